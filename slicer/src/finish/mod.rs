//! A task: from an outline and its zones' routes to the trails that are printed.

mod fit;
mod footing;
mod plug;
mod stitch;

use serde::{Deserialize, Serialize};
use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Bounds, Contour, Microns, Region, SegmentIndex, girth};
use sfcdecomp_settings::Preset;

use crate::common::{Pattern, Recipe, Ring, Routes, SparseZone, Trail, Zone};
use crate::outline::{IslandOutline, NARROWEST_RING, Outline, rings_of};
use fit::{Core, fit_flow, mark_hanging, project};
use footing::Footing;
use plug::plug_gaps;
use stitch::stitch;

/// A lone loop of fill that is shorter than this, in pitches, is left to its neighbours' flow.
const SHORTEST_LONE_LOOP: f64 = 4.0;
/// In line widths. Sparse lines keep their width, so they must not crowd.
const NARROWEST_SPARSE_RING: f64 = 0.7;
/// The side of a square. A smaller scrap of a strip is all turns, and carries nothing.
const SMALLEST_SPARSE_RING: f64 = 3.2;
/// In micrometres: wider than any setting can make a line.
const WIDEST_LINE: Microns = 10_000;

/// One object's trails in one layer, not yet in order.
#[derive(Default, Serialize, Deserialize)]
pub struct Finished {
    pub islands: Vec<FinishedIsland>,
    /// In square micrometres.
    pub too_thin: f64,
    pub unsupported: f64,
    /// How many islands start in the air.
    pub floating: usize,
}

#[derive(Serialize, Deserialize)]
pub struct FinishedIsland {
    pub section: Region,
    pub trails: Vec<Trail>,
    /// The `paper` preset's fill, which keeps its order.
    pub in_order: Vec<Trail>,
}

pub fn finish(zones: &[Zone], outline: Outline, routes: &[Routes]) -> Finished {
    let Outline { recipe, islands, ground: below, hollows_below, has_wide_air, unsupported, floating } =
        outline;
    let ground =
        below.as_ref().map(|below| SegmentIndex::new(below.edges(), 4.0 * f64::from(recipe.beads.fill)));
    let footing = Footing::new(&hollows_below, &recipe);
    let mut finished = Finished { unsupported, floating, ..Finished::default() };
    let mut fills = zones.iter().zip(routes).peekable();
    for (number, mut island) in islands.into_iter().enumerate() {
        let (mut in_order, mut gridded) = (Vec::new(), &Region::default());
        while let Some((zone, routes)) = fills.next_if(|(zone, _)| zone.island == number) {
            match routes {
                Routes::Open(lattice, strokes) => in_order.extend(project(strokes, &zone.area, lattice)),
                Routes::Closed(loops) => {
                    island.rings.extend(cut_to(zone, loops, &recipe));
                    gridded = if matches!(zone.pattern, Pattern::Cells(_)) { &zone.area } else { gridded };
                }
            }
        }

        let mut trails = joined(&mut island, &footing, &recipe);
        let ordered = in_order.len();
        trails.append(&mut in_order);
        let core = Core::of(gridded, recipe.beads.fill.into());
        finished.too_thin += fit_flow(&mut trails, &island, &core, &footing, &recipe);
        plug_gaps(&mut trails, &island.seen, &recipe);
        if let Some(ground) = &ground {
            mark_hanging(&mut trails, ground, has_wide_air, recipe.beads.bulge);
        }
        let mut in_order = trails.split_off(trails.len() - ordered);
        for trails in [&mut trails, &mut in_order] {
            trails.retain(|trail| !trail.moves.is_empty());
        }
        finished.islands.push(FinishedIsland { section: island.section, trails, in_order });
    }
    finished
}

impl Finished {
    /// Whether it can be the result for an object within `bounds`.
    pub fn is_sound(&self, bounds: Bounds) -> bool {
        let is_sound = |trail: &Trail| {
            let mut moves = trail.moves.iter();
            !trail.moves.is_empty()
                && bounds.contains(trail.start)
                && moves.all(|step| bounds.contains(step.to) && (0..WIDEST_LINE).contains(&step.width))
        };
        self.islands.iter().all(|island| island.trails.iter().chain(&island.in_order).all(is_sound))
    }
}

/// The island's rings, stitched where they may be, and its single lines.
fn joined(island: &mut IslandOutline, footing: &Footing, recipe: &Recipe) -> Vec<Trail> {
    let (beads, pitch) = (recipe.beads, f64::from(recipe.beads.fill));
    let is_stitched = |ring: &Ring| match ring.feature {
        Feature::OuterWall => recipe.continuous,
        Feature::InnerWall => recipe.preset != Preset::Paper,
        _ => true,
    };
    let (stitched, alone): (Vec<_>, Vec<_>) = island.rings.drain(..).partition(is_stitched);
    let mut trails: Vec<Trail> =
        alone.iter().map(|ring| Trail::round(&ring.points, ring.width, ring.feature)).collect();
    trails.extend(
        island.thin_lines.iter().map(|line| Trail::through(line, beads.outer_wall, Feature::ThinWall)),
    );
    trails.extend(island.gap_lines.iter().map(|line| Trail::through(line, beads.wall, Feature::InnerWall)));
    if !stitched.is_empty() {
        let obstacles = island.section.edges().chain(trails.iter().flat_map(Trail::segments));
        let joined = stitch(&stitched, &SegmentIndex::new(obstacles, 6.0 * pitch), island, footing, recipe);
        let has_neighbours = !alone.is_empty() || joined.len() > 1;
        let is_scrap =
            |trail: &Trail| trail.length() < SHORTEST_LONE_LOOP * pitch && !trail.has(Feature::OuterWall);
        trails.extend(joined.into_iter().filter(|trail| !(has_neighbours && is_scrap(trail))));
    }
    trails.retain(|trail| !trail.moves.is_empty());
    trails
}

/// Cuts closed routes to the zone. Where one leaves it, it follows the zone's outline instead,
/// so the grid's staircase never reaches the part and no route is broken.
fn cut_to(zone: &Zone, routes: &[Contour], recipe: &Recipe) -> Vec<Ring> {
    let mut inside = zone.area.oddly_within(routes);
    let widths = |count: f64| (count * f64::from(zone.width)) as Microns;
    if let Pattern::Sparse(SparseZone { sparse, roofed, .. }) = &zone.pattern {
        let [side, narrowest] =
            [SMALLEST_SPARSE_RING, NARROWEST_SPARSE_RING].map(|count| f64::from(widths(count)));
        // Even a small scrap carries the turns of a lid, or of tours.
        let (side, narrowest) = match !roofed.is_empty() || recipe.preset == Preset::Weave {
            true => (narrowest, 0.6 * narrowest),
            false => (side.min(0.65 * sparse.lattice.pitch), narrowest),
        };
        inside.islands.retain(|strip| {
            strip.area() > side * side && 2.0 * strip.area() > narrowest * girth(&strip.contours[0])
        });
    } else {
        inside = inside.inset(0, widths(NARROWEST_RING));
    }
    rings_of(&inside, zone.depth, zone.feature, zone.width)
}
