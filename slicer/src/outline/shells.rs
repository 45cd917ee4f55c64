//! Which part of an island's inside is solid, which bridges the infill below, and which is sparse.

use sfcdecomp_geometry::{Microns, Region, Vector};

use super::lid::{bands, stretched};
use super::surfaces::{Surfaces, clearance, uncovered};
use crate::common::{Recipe, Shells, Slab};

// In line spacings.
/// A shell that reaches no further than this past the walls is left to them.
const THINNEST_SHELL: f64 = 0.4;
/// A shell is grown by at least this, so that a ring fits in it.
const LEAST_GROWTH: f64 = 1.1;
/// A shell that grows by no more than this rests on the one below, or on the infill's turns beside that.
const SAFE_ADVANCE: f64 = 1.5;
/// A roof that closes in by less than this a layer never needs a lid.
const STEEP: f64 = 0.5;
/// A pocket that is narrower, or smaller than a square of the second, is filled solid.
const SMALLEST_POCKET: [f64; 2] = [2.5, 5.0];
/// Solid that is narrower goes to a lid that is as near.
const SCRAP: f64 = 3.0;
/// A lid needs no more of the solid below to end on.
const ANCHOR: f64 = 2.0;
/// In micrometres: closes the hairlines that rounding leaves between neighbouring areas.
const HAIR: Microns = 15;

#[derive(Default)]
pub struct Inside {
    pub solid: Region,
    /// The first solid layer over infill.
    pub lid: Region,
    pub lid_heading: Vector,
    pub sparse: Region,
    /// Where the next layer has a lid.
    pub roofed: Region,
}

/// What the sections round a layer leave of it, and of the layers below and above.
pub struct Cores<'a> {
    pub shells: &'a Shells,
    recipe: &'a Recipe,
    here: Region,
    /// Where the next layer steps back. However narrow that is, its walls need a shell.
    ledges: Region,
    /// Where the roof closes in, what is left one layer up.
    next: Option<Region>,
    /// Where the layer below has no walls and no shell.
    pub hollow_below: Region,
}

impl<'a> Cores<'a> {
    pub fn of(slab: &'a Slab, shells: &'a Shells, surfaces: &Surfaces) -> Self {
        let (recipe, walls) = (&slab.recipe, slab.recipe.walls_depth());
        // Sections often share edges, which makes booleans slow. This shares none, and holds all that the walls leave.
        let start = slab.here.offset(-walls / 12);
        let common = shells.near.iter().fold(start, |core, section| core.intersection(section));
        let [asked_below, asked, asked_above] = &shells.within;
        let within = |core: Region, asked: &Option<Region>| match asked {
            Some(asked) => core.intersection(asked),
            None => core,
        };
        let here = within(common.intersection(&shells.roof), asked);
        // It stops a hair short of `above`, so as to share no edge with a shell.
        let ledges_of = |uncovered: &Region, above: &Region| match shells.has_top
            && recipe.walls > 0
            && !uncovered.is_empty()
        {
            true => uncovered.offset(clearance(recipe)).minus(&above.offset(HAIR)),
            false => Region::default(),
        };
        let ledges = ledges_of(&surfaces.uncovered, &slab.above);
        let mut cores = Self { shells, recipe, here, ledges, next: None, hollow_below: Region::default() };
        let floor = if shells.floor == slab.here { common } else { common.intersection(&shells.floor) };
        let floor = within(floor, asked_below);
        if let Some(below) = slab.below.as_ref().filter(|_| !floor.is_empty()) {
            let ledges = ledges_of(&uncovered(below, &slab.here, recipe), &slab.here);
            cores.hollow_below = cores.hollow(&below.offset_closely(-walls), &floor, &ledges);
        }
        if shells.next_roof != shells.roof
            && !cores.here.minus(&shells.next_roof.offset(cores.lines(STEEP))).is_empty()
        {
            cores.next = Some(cores.here.intersection(&shells.next_roof));
        }
        if asked_above != asked {
            cores.next = Some(within(cores.next.take().unwrap_or_else(|| cores.here.clone()), asked_above));
        }
        cores
    }

    /// Splits `area`, which lies within the walls. A lid keeps off the `top` face where it can.
    pub fn split(&self, area: Region, top: &Region) -> Inside {
        let Some(bounds) = area.bounds() else { return Inside::default() };
        let hollow = |core: &Region| self.hollow(&area, &core.near(bounds), &self.ledges);
        let mut inside = Inside { sparse: hollow(&self.here), ..Inside::default() };
        if let Some(next) = &self.next {
            inside.roofed = self.advance(&inside.sparse, &area.minus(&hollow(next)));
        }
        let is_cut = |sparse: &Region| area.area() - sparse.area() > f64::from(self.lines(0.5)).powi(2);
        if !is_cut(&inside.sparse) {
            return inside;
        }
        let below = self.hollow_below.near(bounds);
        let fresh = self.advance(&below, &area.minus(&inside.sparse.offset(HAIR))).intersection(&below);
        let bands = bands(&fresh, &below, &self.shells.sparse);
        let mut lid = stretched(&fresh, bands, self.lines(0.4));
        inside.lid_heading = -bands.heading.left();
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
            if !top.is_empty() {
                inside.lid = inside.lid.minus(&top.near(bounds).minus(&below.offset(self.lines(ANCHOR))));
            }
            inside.lid.islands.retain(|part| !Region::from(part.clone()).intersection(&fresh).is_empty());
            inside.solid = inside.solid.minus(&inside.lid.offset(HAIR));
        }
        inside
    }

    fn lines(&self, count: f64) -> Microns {
        (count * f64::from(self.recipe.beads.fill)) as Microns
    }

    /// What is left of `area` within a shell round `core`, and beside `ledges`.
    fn hollow(&self, area: &Region, core: &Region, ledges: &Region) -> Region {
        // Far enough to carry the walls of whatever stands on the shell.
        let growth = self.lines(LEAST_GROWTH.max(f64::from(self.recipe.walls) - 0.4));
        let shell = area.offset(-self.lines(THINNEST_SHELL) - HAIR).minus(core);
        let depth = self.recipe.walls_depth().max(growth);
        let ledges = area.bounds().map(|bounds| ledges.near(bounds.grown(2 * depth))).unwrap_or_default();
        if shell.is_empty() && ledges.is_empty() {
            return self.without_pockets(area.clone());
        }
        let shell = if ledges.is_empty() { shell } else { shell.union(&ledges) };
        // What those walls leave too narrow for infill will be solid, and must not stand over a trench.
        let within_walls = self.without_pockets(area.minus(&shell.offset(depth)));
        within_walls.offset(depth - growth).intersection(area)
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
