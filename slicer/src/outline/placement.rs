//! Where a zone's grid lies.

use sfcdecomp_geometry::{Lattice, Microns, Point, Region, Span, Vector};
use sfcdecomp_proto::Axis;

use crate::common::{Recipe, block_runs};

/// Successive layers of `fast` lie at 90 degrees, give or take twice the largest of these.
const TILTS: [f64; 7] = [0.0, 15.0, -15.0, 7.5, -7.5, 22.5, -22.5];
/// The ways in which pixels can pair into blocks.
const PHASES: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 1.0], [0.0, 1.0], [1.0, 0.0]];
/// For each effort, how many phases are tried upright, and how many tilts in how many phases.
const PLACEMENTS: [[usize; 3]; 5] = [[1, 0, 0], [2, 2, 1], [4, 6, 1], [4, 6, 2], [4, 6, 4]];
/// For each effort, how many of them are solved: those that an estimate likes best.
const SOLVED: [usize; 5] = [1, 1, 3, 8, 28];
/// Straight lines may close up or spread by this share, so that they fill their face evenly.
const STRETCH: f64 = 0.04;

fn upright(pitch: Microns) -> Lattice {
    Lattice { origin: Point::default(), heading: Vector::new(1.0, 0.0), pitch: pitch.into() }
}

/// The placements that are worth solving.
pub fn for_cells(area: &Region, pitch: Microns, recipe: &Recipe) -> Vec<Lattice> {
    let upright = upright(pitch).shifted([if recipe.is_staggered { -0.5 } else { 0.0 }; 2]);
    let effort = usize::from(recipe.effort).clamp(1, PLACEMENTS.len()) - 1;
    let [phases, tilts, tilted_phases] = PLACEMENTS[effort];
    let tilted = |&degrees: &f64| {
        let (sin, cos) = libm::sincos(degrees.to_radians());
        let phases = &PHASES[..if degrees == 0.0 { phases } else { tilted_phases }];
        phases.iter().map(move |&phase| Lattice { heading: Vector::new(cos, sin), ..upright }.shifted(phase))
    };
    let mut placements: Vec<Lattice> = TILTS[..=tilts].iter().flat_map(tilted).collect();
    if let Some(strip_cost) = recipe.strip_cost.filter(|_| placements.len() > SOLVED[effort]) {
        placements
            .sort_by_cached_key(|&lattice| (estimate(area, lattice, recipe.axis, strip_cost) * 1e3) as u64);
        placements.truncate(SOLVED[effort]);
    }
    placements
}

/// Each run of blocks along `axis` costs a strip's turns, or else its blocks run crosswise.
fn estimate(area: &Region, lattice: Lattice, axis: Axis, strip_cost: f64) -> f64 {
    let heading = if axis == Axis::X { lattice.heading } else { lattice.heading.left() };
    let cost = |run: &Span| strip_cost.min(run.columns.len() as f64);
    block_runs(area, &Lattice { heading, ..lattice }).iter().map(cost).sum()
}

/// Moved and stretched so that an even number of lines reaches from edge to edge.
pub fn for_lines(area: &Region, pitch: Microns, heading: Vector) -> Lattice {
    let lattice = Lattice { heading, ..upright(pitch) };
    let rows = || area.contours().flatten().map(|&point| lattice.locate(point).y);
    let (first, last) = (rows().fold(f64::MAX, f64::min), rows().fold(f64::MIN, f64::max));
    let gaps = 2.0 * ((last - first) / 2.0).floor() + 1.0;
    // A hair narrow, so that rounding cannot put the first or last line outside.
    let stretch = ((last - first - 0.02) / gaps).clamp(1.0 - STRETCH, 1.0 + STRETCH);
    let first_line = (first + last - gaps * stretch) / 2.0;
    Lattice { pitch: lattice.pitch * stretch, ..lattice.shifted([0.0, first_line - stretch / 2.0]) }
}
