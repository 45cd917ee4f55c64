//! Deep inside a zone, each pixel holds one pitch of line, so nothing needs measuring there. Moves are cut into
//! stretches where they enter that core, and the work follows an island's border rather than its area.

use sfcdecomp_gcode::{Feature, Move};
use sfcdecomp_geometry::{Microns, Point, Region, SegmentIndex};

use crate::common::Trail;

// In pitches.
/// Turns and splices reach no further into a zone.
const RAGGED_DEPTH: f64 = 2.5;
/// A line whose area reaches this near the core cannot be measured.
const FRINGE: f64 = 0.75;
/// A core must have this much area for each pitch of its outline, or finding it costs more than it saves.
const LEAST_BREADTH: f64 = 4.0;

pub struct Core {
    pub area: Region,
    pub fringe: Region,
    outline: SegmentIndex,
}

/// A move, or a part of one.
pub struct Stretch {
    pub ends: [Point; 2],
    pub step: Move,
    /// Where the whole move starts.
    pub origin: Point,
    /// Otherwise it keeps its width.
    pub is_measured: bool,
}

impl Core {
    /// Of a zone whose closed routes pass each pixel once.
    pub fn of(zone: &Region, pitch: f64) -> Self {
        let is_broad =
            |island: &Region| island.area() > (LEAST_BREADTH + RAGGED_DEPTH) * pitch * island.perimeter();
        let broad =
            zone.islands.iter().cloned().map(Region::from).filter(is_broad).flat_map(|region| region.islands);
        let rough = Region { islands: broad.collect() }.simplified((pitch / 2.0) as Microns);
        let area = rough.offset(-((RAGGED_DEPTH + FRINGE) * pitch) as Microns);
        let fringe = area.offset((FRINGE * pitch) as Microns).minus(&area);
        Self { outline: SegmentIndex::new(area.edges(), 16.0 * pitch), area, fringe }
    }

    pub fn stretches(&self, trail: &Trail) -> Vec<Stretch> {
        let (mut stretches, mut shares) = (Vec::with_capacity(trail.moves.len()), Vec::new());
        for ([origin, to], &step) in trail.segments().zip(&trail.moves) {
            if step.feature != Feature::Fill || self.area.is_empty() {
                stretches.push(Stretch {
                    ends: [origin, to],
                    step,
                    origin,
                    is_measured: step.feature != Feature::Sparse,
                });
                continue;
            }
            self.outline.near([origin, to], 0.0).for_each(|id| {
                let [a, b] = self.outline.segments()[id];
                let [before, after] = [origin, to].map(|end| (b - a).cross(end - a));
                // One that passes through a corner counts too.
                let is_met = before * after < 0.0
                    && (to - origin).cross(a - origin) * (to - origin).cross(b - origin) <= 0.0;
                shares.extend(is_met.then(|| before / (before - after)));
            });
            shares.sort_by(f64::total_cmp);
            let mut from = origin;
            for end in shares.drain(..).map(|share| origin.towards(to, share)).chain([to]) {
                let ends = [std::mem::replace(&mut from, end), end];
                if ends[0] != end {
                    stretches.push(Stretch {
                        ends,
                        step,
                        origin,
                        is_measured: !self.outline.encloses(ends[0].towards(end, 0.5)),
                    });
                }
            }
        }
        stretches
    }
}
