use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Point, Region, Vector, edges};

use super::tour::Visit;
use super::{detour::take_in, seam::Seamer};
use crate::common::{Trail, is_outer};
use crate::finish::FinishedIsland;

/// A loop is toured as about this many points; its exact start is chosen afterwards.
const POINTS_A_LOOP: usize = 24;

/// Trails that are printed together: an island, or a line of support.
pub struct Part {
    pub object: Option<usize>,
    /// Where the nozzle may travel without retracting.
    pub area: Region,
    trails: Vec<Trail>,
    /// The `paper` preset's fill.
    in_order: Vec<Trail>,
}

/// Trails that may be printed in any order.
pub struct Stage {
    pub trails: Vec<Trail>,
    reversible: bool,
}

impl Part {
    /// `shift` leads from the object's frame to the bed.
    pub fn island(object: usize, island: &FinishedIsland, shift: Vector) -> Option<Self> {
        let moved = |trails: &[Trail]| trails.iter().map(|trail| trail.moved(shift)).collect();
        (island.trails.len() + island.in_order.len() > 0).then(|| Self {
            object: Some(object),
            area: island.section.mapped(|point| point + shift),
            trails: moved(&island.trails),
            in_order: moved(&island.in_order),
        })
    }

    pub fn loose(object: Option<usize>, trail: Trail) -> Option<Self> {
        let area = Region::default();
        (!trail.moves.is_empty()).then(|| Self { object, area, trails: vec![trail], in_order: Vec::new() })
    }

    /// The inside first and the outline last, so that walls have something to hold on to. What
    /// is left comes between, on the way across. The `paper` preset's fill follows. The seams of the
    /// holes that are printed in passing go into `seams`.
    pub(super) fn take_stages(&mut self, seamer: &Seamer, seams: &mut Vec<Point>) -> Vec<Stage> {
        let is_outside = |trail: &Trail| {
            trail.moves.iter().all(|step| is_outer(step.feature) || step.feature == Feature::ThinWall)
        };
        let (mut outside, mut inside): (Vec<_>, Vec<_>) = self.trails.drain(..).partition(is_outside);
        let leftmost = |trail: &Trail| trail.moves.iter().map(|step| step.to).min();
        let outline =
            (0..outside.len()).filter(|&at| outside[at].is_closed()).min_by_key(|&at| leftmost(&outside[at]));
        let last = outline.map(|at| outside.remove(at));
        // The paper's walls stay as they are.
        if self.in_order.is_empty() {
            outside = take_in(&mut inside, outside, last.as_ref(), seamer, seams);
        }
        let longest = (0..inside.len()).max_by_key(|&at| inside[at].length() as u64);
        let first = longest.map(|at| inside.remove(at));
        inside.append(&mut outside);

        let free = [Vec::from_iter(first), inside, Vec::from_iter(last)]
            .map(|trails| Stage { trails, reversible: true });
        let fixed = self.in_order.drain(..).map(|trail| Stage { trails: vec![trail], reversible: false });
        free.into_iter().chain(fixed).filter(|stage| !stage.trails.is_empty()).collect()
    }

    pub(super) fn visits(&self) -> Vec<Visit> {
        match self.area.contours().next() {
            Some(outline) => sampled(edges(outline)),
            None => ways(&self.trails[0], true),
        }
    }
}

impl Stage {
    /// For each trail, the ways to print it.
    pub(super) fn visits(&self) -> Vec<Vec<Visit>> {
        self.trails.iter().map(|trail| ways(trail, self.reversible)).collect()
    }
}

fn ways(trail: &Trail, reversible: bool) -> Vec<Visit> {
    let forward = Visit { enter: trail.start, leave: trail.end() };
    match (trail.is_closed(), reversible) {
        (true, _) => sampled(trail.segments()),
        (false, true) => vec![forward, forward.reversed()],
        (false, false) => vec![forward],
    }
}

/// Points at even distances round a loop.
fn sampled(segments: impl Iterator<Item = [Point; 2]>) -> Vec<Visit> {
    let segments: Vec<_> = segments.map(|[a, b]| (a, b, a.distance(b))).collect();
    let step = segments.iter().map(|&(_, _, length)| length).sum::<f64>() / POINTS_A_LOOP as f64;
    let mut visits = Vec::with_capacity(POINTS_A_LOOP + 1);
    let mut ahead = 0.0;
    for (a, b, length) in segments {
        while ahead < length {
            visits.push(Visit::at(a.towards(b, ahead / length)));
            ahead += step;
        }
        ahead -= length;
    }
    visits
}
