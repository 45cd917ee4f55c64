//! Which part of an island's inside is solid, which bridges the infill below, and which is sparse.

use sfcdecomp_geometry::{Contour, Island, Lattice, Microns, Region, edges};
use sfcdecomp_proto::Axis;

use crate::common::{Recipe, Sparse};
use crate::sections::Shells;

// In line spacings.
/// A shell that reaches no further than this past the walls is left to them.
const THINNEST_SHELL: f64 = 0.4;
/// A wider one is grown by at least this, so that a ring fits in it.
const LEAST_GROWTH: f64 = 1.1;
/// A shell that grows by no more than this rests on the one below, or on the infill's turns beside that.
const SAFE_ADVANCE: f64 = 1.5;
/// A roof that closes in by less than this a layer never needs a lid.
const STEEP: f64 = 0.5;
/// A pocket that is narrower, or smaller than a square of the second, is filled solid.
const SMALLEST_POCKET: [f64; 2] = [2.5, 5.0];
/// In micrometres: closes the hairlines that rounding leaves between neighbouring areas.
const HAIR: Microns = 15;

#[derive(Default)]
pub struct Inside {
    pub solid: Region,
    /// The first solid layer over infill.
    pub lid: Region,
    pub sparse: Region,
    /// Where the next layer has a lid.
    pub roofed: Region,
}

/// Splits `area`, which lies within the walls.
pub fn split(area: Region, shells: &Shells, recipe: &Recipe) -> Inside {
    let lines = |count: f64| (count * f64::from(recipe.beads.fill)) as Microns;
    let is_cut =
        |before: &Region, after: &Region| before.area() - after.area() > f64::from(lines(0.5)).powi(2);
    let without_pockets = |region: Region| {
        // A corner that was cut off must not come back, and reach into the wall.
        let mut region = region.inset(0, lines(SMALLEST_POCKET[0])).intersection(&region.offset(HAIR));
        region.islands.retain(|pocket| pocket.area() > f64::from(lines(SMALLEST_POCKET[1])).powi(2));
        region
    };
    let hollow = |core: &Region| {
        if !is_cut(&area, core) {
            return without_pockets(area.clone());
        }
        // Far enough to carry the walls of whatever stands on the shell.
        let (growth, thinnest) =
            (lines(LEAST_GROWTH.max(f64::from(recipe.walls) - 0.8)), lines(THINNEST_SHELL) / 2);
        without_pockets(
            area.minus(&area.minus(&core.offset(HAIR)).offset(-thinnest).offset(thinnest + growth)),
        )
    };
    // The solid that has come too far over the hollow below it, with a margin.
    let advance = |below: &Region, above: &Region| {
        below.offset(-lines(SAFE_ADVANCE)).minus(above).opened(lines(0.2)).offset(lines(SAFE_ADVANCE))
    };
    let core_below = shells.near.iter().fold(area.clone(), |core, section| core.intersection(section));
    if core_below.is_empty() {
        return Inside { solid: area, ..Inside::default() };
    }
    let core = core_below.intersection(&shells.roof);
    let mut inside = Inside { sparse: hollow(&core), ..Inside::default() };
    let next_core = core.intersection(&shells.next_roof);
    if is_cut(&core, &next_core) && !core.minus(&shells.next_roof.offset(lines(STEEP))).is_empty() {
        inside.roofed = advance(&inside.sparse, &hollow(&next_core));
    }
    let mut fresh = Region::default();
    if is_cut(&core_below, &core) {
        let below = hollow(&core_below);
        fresh = advance(&below, &inside.sparse).intersection(&below).intersection(&shells.floor);
    }
    let lid = onto_lines(&fresh, &shells.sparse, lines(0.4));
    if !lid.is_empty() {
        inside.sparse = without_pockets(inside.sparse.minus(&lid));
    }
    if is_cut(&area, &inside.sparse) {
        inside.solid = area.minus(&inside.sparse.offset(HAIR));
    }
    if !lid.is_empty() {
        inside.lid = inside.solid.minus(&inside.solid.minus(&lid).inset(0, lines(3.0)).offset(HAIR));
        inside.lid.islands.retain(|part| !Region::from(part.clone()).intersection(&fresh).is_empty());
        inside.solid = inside.solid.minus(&inside.lid.offset(HAIR));
    }
    inside
}

/// Stretches `area` across the lines of the layer below until it reaches one on each side, and `beyond` further.
fn onto_lines(area: &Region, sparse: &Sparse, beyond: Microns) -> Region {
    // Each row of this lattice is the band between two of those lines.
    let heading = if sparse.axis == Axis::X { sparse.lattice.heading.left() } else { sparse.lattice.heading };
    let bands = Lattice { heading, ..sparse.lattice.shifted([0.5; 2]) };
    let margin = f64::from(beyond) / bands.pitch;
    let rectangles = |island: &Island| {
        let mut reaches: Vec<(i32, [f64; 2])> = Vec::new();
        for edge in island.contours.iter().flat_map(|contour| edges(contour)) {
            let [a, b] = edge.map(|end| bands.locate(end));
            for row in a.y.min(b.y).floor() as i32..=a.y.max(b.y).floor() as i32 {
                let x_at = |y: i32| a.x + (b.x - a.x) * ((f64::from(y) - a.y) / (b.y - a.y)).clamp(0.0, 1.0);
                let [p, q] = if a.y == b.y { [a.x, b.x] } else { [x_at(row), x_at(row + 1)] };
                reaches.push((row, [p.min(q), p.max(q)]));
            }
        }
        reaches.sort_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])));
        reaches.dedup_by(|(row, next), (own, reach)| {
            // Between two stretches of the outline, the band is all inside or all outside.
            let between = || island.contains(bands.point(reach[1].midpoint(next[0]), f64::from(*row) + 0.5));
            let joins = row == own && (next[0] <= reach[1] + 4.0 * margin || between());
            reach[1] = if joins { reach[1].max(next[1]) } else { reach[1] };
            joins
        });
        reaches.into_iter().map(|(row, [from, to])| {
            let (low, high) = (f64::from(row) - margin, f64::from(row + 1) + margin);
            [(from, low), (to, low), (to, high), (from, high)].map(|(x, y)| bands.point(x, y)).to_vec()
        })
    };
    Region::enclosed_by(&area.islands.iter().flat_map(rectangles).collect::<Vec<Contour>>())
}
