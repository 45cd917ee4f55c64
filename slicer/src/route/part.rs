use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Microns, Point, Region, edges};

use super::detour::take_in;
use super::tour::Visit;
use crate::trail::Trail;

/// A loop is toured as about this many points; its exact start is chosen afterwards.
const POINTS_A_LOOP: usize = 24;

/// Trails that are printed together: an island, or a line of support.
pub struct Part {
    pub object: Option<usize>,
    /// Where the nozzle may travel without retracting.
    pub area: Region,
    pub stages: Vec<Stage>,
}

/// Trails that may be printed in any order.
pub struct Stage {
    pub trails: Vec<Trail>,
    reversible: bool,
}

impl Part {
    /// The inside first and the outline last, so that walls have something to hold on to. What
    /// is left comes between, on the way across. The `paper` preset's fill follows, `in_order`.
    pub fn island(
        object: usize,
        area: Region,
        trails: Vec<Trail>,
        in_order: Vec<Trail>,
        pitch: Microns,
    ) -> Option<Self> {
        let is_outside = |trail: &Trail| {
            trail.moves.iter().all(|step| matches!(step.feature, Feature::OuterWall | Feature::ThinWall))
        };
        let (mut outside, mut inside): (Vec<_>, Vec<_>) = trails.into_iter().partition(is_outside);
        let leftmost = |trail: &Trail| trail.moves.iter().map(|step| step.to).min();
        let outline =
            (0..outside.len()).filter(|&at| outside[at].is_closed()).min_by_key(|&at| leftmost(&outside[at]));
        let last = outline.map(|at| outside.remove(at));
        // The paper's walls stay as they are.
        if in_order.is_empty() {
            outside = take_in(&mut inside, outside, pitch);
        }
        let longest = (0..inside.len()).max_by_key(|&at| inside[at].length() as u64);
        let first = longest.map(|at| inside.remove(at));
        inside.append(&mut outside);

        let free = [Vec::from_iter(first), inside, Vec::from_iter(last)]
            .map(|trails| Stage { trails, reversible: true });
        let fixed = in_order.into_iter().map(|trail| Stage { trails: vec![trail], reversible: false });
        let stages: Vec<Stage> =
            free.into_iter().chain(fixed).filter(|stage| !stage.trails.is_empty()).collect();
        (!stages.is_empty()).then_some(Self { object: Some(object), area, stages })
    }

    pub fn loose(trail: Trail) -> Option<Self> {
        let stage = (!trail.moves.is_empty()).then(|| Stage { trails: vec![trail], reversible: true })?;
        Some(Self { object: None, area: Region::default(), stages: vec![stage] })
    }

    pub(super) fn visits(&self) -> Vec<Visit> {
        match self.area.contours().next() {
            Some(outline) => sampled(edges(outline)),
            None => self.stages[0].visits().concat(),
        }
    }
}

impl Stage {
    /// For each trail, the ways to print it.
    pub(super) fn visits(&self) -> Vec<Vec<Visit>> {
        let ways = |trail: &Trail| {
            let forward = Visit { enter: trail.start, leave: trail.end() };
            match (trail.is_closed(), self.reversible) {
                (true, _) => sampled(trail.segments()),
                (false, true) => vec![forward, forward.reversed()],
                (false, false) => vec![forward],
            }
        };
        self.trails.iter().map(ways).collect()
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
