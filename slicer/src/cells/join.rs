//! Joining leaves into cells, and moving their ends to shorten idle moves (sections 4.1.2 and 4.1.3).

use sfcdecomp_proto::Pixel;

use super::curve::Leaf;
use crate::common::{colour, distance};

/// Runs of leaves, each of which starts next to where the last one ended.
pub fn join(leaves: &[Leaf], max_area: usize) -> Vec<Vec<Leaf>> {
    let mut cells: Vec<Vec<Leaf>> = Vec::new();
    let mut area = 0;
    for &leaf in leaves {
        area += leaf.area();
        match cells.last_mut() {
            Some(cell) if area <= max_area && distance(cell[cell.len() - 1].exit, leaf.entry) == 1 => {
                cell.push(leaf)
            }
            _ => {
                cells.push(vec![leaf]);
                area = leaf.area();
            }
        }
    }
    cells
}

pub fn shorten_idle_moves(cells: &mut [Vec<Leaf>]) {
    for next in 1..cells.len() {
        let (earlier, later) = cells.split_at_mut(next);
        let (Some(from), Some(to)) = (earlier[next - 1].last_mut(), later[0].first_mut()) else { continue };
        if distance(from.exit, to.entry) > 1 {
            let entries = other_ends(to, to.entry, to.exit);
            let exits = other_ends(from, from.exit, from.entry);
            let pairs = exits.iter().flat_map(|&exit| entries.iter().map(move |&entry| (exit, entry)));
            (from.exit, to.entry) =
                pairs.min_by_key(|&(exit, entry)| distance(exit, entry)).unwrap_or((from.exit, to.entry));
        }
    }
}

/// The rim pixels that can stand in for `end` and still leave a route to `fixed`: those of its
/// colour, and in the odd squares of a Peano curve only the corners.
fn other_ends(leaf: &Leaf, end: Pixel, fixed: Pixel) -> Vec<Pixel> {
    let rims = |pixel: Pixel| {
        (0..2).filter(|&k| pixel[k] == leaf.min[k] || pixel[k] == leaf.min[k] + leaf.side - 1).count()
    };
    let will_do = |&pixel: &Pixel| colour(pixel) == colour(end) && rims(pixel) > (leaf.side % 2) as usize;
    leaf.pixels().filter(will_do).filter(|&pixel| pixel != fixed || pixel == end).collect()
}
