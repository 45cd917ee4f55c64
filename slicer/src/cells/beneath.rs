use rustc_hash::FxHashMap;
use sfcdecomp_proto::Pixel;

use super::path_cell::PathCell;

/// Cells beneath are looked up by squares of two to this power pixels.
const TILE_BITS: u32 = 4;

/// For each of `cells`, those of `below` with which it shares a pixel.
pub fn overlapping(cells: &[PathCell], below: &[PathCell]) -> Vec<Vec<usize>> {
    let mut by_tile = FxHashMap::<Pixel, Vec<_>>::default();
    for (number, leaf) in
        below.iter().enumerate().flat_map(|(number, cell)| cell.leaves.iter().map(move |leaf| (number, leaf)))
    {
        leaf.tiles(TILE_BITS).for_each(|tile| by_tile.entry(tile).or_default().push((number, leaf)));
    }
    let beneath = |cell: &PathCell| {
        let mut numbers = Vec::new();
        for leaf in &cell.leaves {
            let nearby = leaf.tiles(TILE_BITS).filter_map(|tile| by_tile.get(&tile)).flatten();
            numbers.extend(nearby.filter(|(_, other)| other.overlaps(leaf)).map(|&(number, _)| number));
        }
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    };
    cells.iter().map(beneath).collect()
}
