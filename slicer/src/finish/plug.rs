//! Short lines in the pinholes and slivers that the beads leave where the part is seen.

use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{
    Bounds, Lattice, Microns, Point, Region, RegionIndex, Vector, length, simplify_line,
};
use sfcdecomp_proto::Pixel;

use super::fit::take_back;
use crate::common::{Beads, Raster, Recipe, Trail};

const SAMPLES_A_PITCH: f64 = 8.0;
/// In pitches. Samples are held for a square this wide at a time, however large the island is.
const TILE: Microns = 256;
/// In pitches. A sample is bare if it lies so far from every bead, so a gap must be twice as wide to count.
const CLEARANCE: f64 = 0.15;
/// A gap with fewer is left open: the beads round it squeeze it shut.
const FEWEST_SAMPLES: usize = 4;
/// In pitches too.
const WIDTHS: [f64; 2] = [0.5, 1.2];
/// The bed flattens the first layer's beads, which closes shorter gaps.
const SHORTEST_ON_BED: f64 = 1.5;

/// Adds a line for each gap that `trails` leave in `seen`, ahead of them.
pub fn plug_gaps(trails: &mut Vec<Trail>, seen: &Region, recipe: &Recipe) {
    let mut plugs: Vec<Trail> =
        tiles(seen, recipe.beads.fill).flat_map(|tile| plugs(trails, &tile, recipe.beads)).collect();
    plugs.retain(|plug| !recipe.is_even || plug.length() > SHORTEST_ON_BED * f64::from(recipe.beads.fill));
    // Flow has given the gaps' plastic to other lines already.
    let moves = plugs.iter().flat_map(|plug| plug.segments().zip(&plug.moves));
    take_back(trails, moves.map(|([a, b], step)| a.distance(b) * f64::from(step.width)).sum());
    trails.splice(..0, plugs);
}

/// They lie a little apart, so that the plugs of a gap that is cut in two do not overlap.
fn tiles(seen: &Region, pitch: Microns) -> impl Iterator<Item = Region> {
    let (side, index) = (TILE * pitch, RegionIndex::new(seen));
    let corners = seen.bounds().into_iter().flat_map(move |Bounds { min, max }| {
        let [columns, rows] =
            [min.x - pitch..max.x, min.y - pitch..max.y].map(|along| along.step_by(side as usize));
        rows.flat_map(move |y| columns.clone().map(move |x| Point::new(x, y)))
    });
    let tile = move |min: Point| {
        index.within(Bounds { min, max: Point::new(min.x + side, min.y + side) }.grown(-pitch / 6))
    };
    corners.map(tile).filter(|tile| !tile.is_empty())
}

fn plugs(trails: &[Trail], seen: &Region, beads: Beads) -> Vec<Trail> {
    let pitch = f64::from(beads.fill);
    let lattice =
        Lattice { origin: Point::default(), heading: Vector::new(1.0, 0.0), pitch: pitch / SAMPLES_A_PITCH };
    let mut bare = Raster::centres_inside(seen, &lattice);
    for trail in trails {
        for (ends, step) in trail.segments().zip(&trail.moves) {
            cover(&mut bare, lattice, ends, f64::from(step.width + beads.bulge) / 2.0 + CLEARANCE * pitch);
        }
    }
    let mut plugs = Vec::new();
    for row in bare.min[1]..bare.min[1] + bare.size[1] {
        while let Some(column) = bare.row(row).iter().position(|&is_bare| is_bare) {
            let first = [bare.min[0] + column as i32, row];
            plugs.extend(plug(&mut bare, first, lattice, beads));
        }
    }
    plugs
}

/// Clears the samples within `reach` of a move.
fn cover(bare: &mut Raster<bool>, lattice: Lattice, ends: [Point; 2], reach: f64) {
    let corner = Vector::new(f64::from(bare.min[0]) + 0.5, 0.5);
    let ([a, b], reach) = (ends.map(|end| lattice.locate(end) + -corner), reach / lattice.pitch);
    if a.x.max(b.x) + reach < 0.0 || a.x.min(b.x) - reach > f64::from(bare.size[0]) {
        return;
    }
    let aside = (b + -a).unit().left() * reach;
    let first = ((a.y.min(b.y) - reach).ceil() as i32).max(bare.min[1]);
    for row in first..((a.y.max(b.y) + reach).ceil() as i32).min(bare.min[1] + bare.size[1]) {
        // Where the row meets the bead's round ends, and its two sides.
        let (y, mut left, mut right) = (f64::from(row), f64::MAX, f64::MIN);
        for (end, side) in [(a, a + aside), (b, a + -aside)] {
            let (half, share) = ((reach * reach - (y - end.y).powi(2)).sqrt(), (y - side.y) / (b.y - a.y));
            let on_side = (0.0..=1.0).contains(&share).then_some(side.x + share * (b.x - a.x));
            for x in [end.x - half, end.x + half].into_iter().chain(on_side).filter(|x| !x.is_nan()) {
                (left, right) = (left.min(x), right.max(x));
            }
        }
        let samples = bare.row_mut(row);
        let [from, to] = [left, right].map(|x| (x.ceil() as usize).min(samples.len()));
        samples[from.min(to)..to].fill(false);
    }
}

/// Takes the gap round `first` out of `bare`, and runs through it from end to end.
fn plug(bare: &mut Raster<bool>, first: Pixel, lattice: Lattice, beads: Beads) -> Option<Trail> {
    let gap = flood(bare, first);
    let samples = gap.iter().map(Vec::len).sum::<usize>();
    if samples < FEWEST_SAMPLES {
        return None;
    }
    gap.iter().flatten().for_each(|&sample| bare.set(sample, true));
    let fronts = flood(bare, gap.last()?[0]);
    let mut line = simplify_line(&middle_line(&fronts, lattice), (1.5 * lattice.pitch) as Microns);
    let pitch = f64::from(beads.fill);
    let breadth = samples as f64 * lattice.pitch.powi(2) / (length(&line) + lattice.pitch);
    for _ in 0..2 {
        line.reverse();
        let [.., before, end] = &mut line[..] else { return None };
        *end = *end + (*end - *before).unit() * (CLEARANCE * pitch);
    }
    let width = (breadth + 2.0 * CLEARANCE * pitch + f64::from(beads.bulge))
        .clamp(WIDTHS[0] * pitch, WIDTHS[1] * pitch);
    Some(Trail::through(&line, width as Microns, Feature::InnerWall))
}

/// Takes out the bare samples that are joined to `first`, and groups them by the steps that lead there.
fn flood(bare: &mut Raster<bool>, first: Pixel) -> Vec<Vec<Pixel>> {
    bare.set(first, false);
    let next = |front: &Vec<Pixel>| {
        let around = front.iter().flat_map(|&[x, y]| (0..9).map(move |k| [x + k % 3 - 1, y + k / 3 - 1]));
        let is_taken = |&sample: &Pixel| bare.get(sample).then(|| bare.set(sample, false)).is_some();
        Some(Vec::from_iter(around.filter(is_taken))).filter(|front| !front.is_empty())
    };
    std::iter::successors(Some(vec![first]), next).collect()
}

/// From the last front back to the first, by neighbouring samples, so that it keeps to one branch of a fork.
fn middle_line(fronts: &[Vec<Pixel>], lattice: Lattice) -> Vec<Point> {
    let mut last: Option<Pixel> = None;
    let step = |front: &Vec<Pixel>| {
        let within = |steps: u32| {
            let is_near = move |sample: &Pixel| {
                last.is_none_or(|last| (0..2).all(|k| last[k].abs_diff(sample[k]) <= steps))
            };
            front.iter().copied().filter(is_near)
        };
        let middle =
            Bounds::around(within(SAMPLES_A_PITCH as u32).map(|sample| lattice.centre(sample)))?.centre();
        last = within(1).min_by_key(|&sample| lattice.centre(sample).distance(middle) as Microns);
        last.map(|sample| lattice.centre(sample))
    };
    fronts.iter().rev().map_while(step).collect()
}
