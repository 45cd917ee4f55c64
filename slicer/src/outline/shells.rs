//! Which part of an island's inside is solid, which bridges the infill below, and which is sparse.

use sfcdecomp_geometry::{Contour, Island, Lattice, Microns, Region, edges};
use sfcdecomp_proto::Axis;

use crate::common::{Recipe, Sparse};
use crate::sections::{Shells, Slab};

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
/// Solid that is narrower goes to a lid that is as near.
const SCRAP: f64 = 3.0;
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

/// What the sections round a layer leave of it, and of the layers below and above.
pub struct Cores<'a> {
    pub shells: &'a Shells,
    recipe: &'a Recipe,
    here: Region,
    /// Where the roof closes in, what is left one layer up.
    next: Option<Region>,
    /// Where the layer below has no walls and no shell.
    pub hollow_below: Region,
}

impl<'a> Cores<'a> {
    pub fn of(slab: &'a Slab, shells: &'a Shells) -> Self {
        let (recipe, walls) = (&slab.recipe, slab.recipe.walls_depth());
        // Sections often share edges, which makes booleans slow. This shares none, and holds all that the walls leave.
        let start = slab.here.offset(-walls / 12);
        let common = shells.near.iter().fold(start, |core, section| core.intersection(section));
        let here = common.intersection(&shells.roof);
        let mut cores = Self { shells, recipe, here, next: None, hollow_below: Region::default() };
        let floor = if shells.floor == slab.here { common } else { common.intersection(&shells.floor) };
        if let Some(below) = slab.below.as_ref().filter(|_| !floor.is_empty()) {
            cores.hollow_below = cores.hollow(&below.offset_closely(-walls), &floor);
        }
        if shells.next_roof != shells.roof
            && !cores.here.minus(&shells.next_roof.offset(cores.lines(STEEP))).is_empty()
        {
            cores.next = Some(cores.here.intersection(&shells.next_roof));
        }
        cores
    }

    /// Splits `area`, which lies within the walls.
    pub fn split(&self, area: Region) -> Inside {
        let Some(bounds) = area.bounds() else { return Inside::default() };
        let mut inside = Inside { sparse: self.hollow(&area, &self.here.near(bounds)), ..Inside::default() };
        if let Some(next) = &self.next {
            inside.roofed =
                self.advance(&inside.sparse, &area.minus(&self.hollow(&area, &next.near(bounds))));
        }
        let is_cut = |sparse: &Region| area.area() - sparse.area() > f64::from(self.lines(0.5)).powi(2);
        if !is_cut(&inside.sparse) {
            return inside;
        }
        let below = self.hollow_below.near(bounds);
        let fresh = self.advance(&below, &area.minus(&inside.sparse.offset(HAIR))).intersection(&below);
        let mut lid = onto_lines(&fresh, &self.shells.sparse, self.lines(0.4));
        if !lid.is_empty() {
            let sparse = self.without_pockets(inside.sparse.minus(&lid));
            // The pockets that it cuts off lie over infill too.
            lid = lid.union(&inside.sparse.minus(&sparse.offset(HAIR)).offset(2 * HAIR));
            inside.sparse = sparse;
        }
        inside.solid = area.minus(&inside.sparse.offset(HAIR));
        if !lid.is_empty() {
            // It takes in the scraps beside it, but not a long strip of shell, which a ring follows better.
            let rest = inside.solid.minus(&lid);
            let mut scraps = rest.minus(&rest.inset(0, self.lines(SCRAP)).offset(HAIR));
            scraps = scraps.intersection(&lid.offset(self.lines(SCRAP)));
            inside.lid = inside.solid.intersection(&lid.union(&scraps.offset(HAIR)));
            inside.lid.islands.retain(|part| !Region::from(part.clone()).intersection(&fresh).is_empty());
            inside.solid = inside.solid.minus(&inside.lid.offset(HAIR));
        }
        inside
    }

    fn lines(&self, count: f64) -> Microns {
        (count * f64::from(self.recipe.beads.fill)) as Microns
    }

    /// What is left of `area` within a shell round `core`.
    fn hollow(&self, area: &Region, core: &Region) -> Region {
        // Far enough to carry the walls of whatever stands on the shell.
        let growth = self.lines(LEAST_GROWTH.max(f64::from(self.recipe.walls) - 0.8));
        let thinnest = self.lines(THINNEST_SHELL) / 2;
        let shell = area.minus(core).offset(-thinnest - HAIR / 2).offset(thinnest + growth);
        self.without_pockets(area.minus(&shell))
    }

    fn without_pockets(&self, region: Region) -> Region {
        // A corner that was cut off must not come back, and reach into the wall.
        let mut region = region.inset(0, self.lines(SMALLEST_POCKET[0])).intersection(&region.offset(HAIR));
        region.islands.retain(|pocket| pocket.area() > f64::from(self.lines(SMALLEST_POCKET[1])).powi(2));
        region
    }

    /// The solid that has come too far over the hollow below it, with a margin.
    fn advance(&self, below: &Region, solid: &Region) -> Region {
        let safe = self.lines(SAFE_ADVANCE);
        below.offset(-safe).intersection(solid).opened(self.lines(0.2)).offset(safe)
    }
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
