//! Puts a layer's trails in order, chooses where each loop starts, and plans the travel between.

mod comb;
mod detour;
mod part;
mod seam;
mod tour;

use sfcdecomp_gcode::{Approach, Move, Stroke};
use sfcdecomp_geometry::{Microns, Point, Region};

use crate::trail::Trail;
use comb::Comb;
pub use part::Part;
use seam::Seam;
use tour::{Visit, tour};

/// In a continuous print, a layer that begins this near, in pitches, goes on from the last one.
const LONGEST_LEAD_IN: f64 = 1.5;

/// Routes layer after layer, each from where the last one ended.
pub struct Router {
    pitch: Microns,
    continuous: bool,
    position: Option<Point>,
    /// Where the outer walls of the layer below began.
    seams_below: Vec<Point>,
}

struct Leg<'a> {
    part: usize,
    trail: &'a Trail,
    visit: Visit,
    seam: Option<Seam>,
}

impl Router {
    pub fn new(pitch: Microns, continuous: bool) -> Self {
        Self { pitch, continuous, position: None, seams_below: Vec::new() }
    }

    /// `home` stands for the nozzle's place before anything is printed.
    pub fn route(&mut self, parts: &[Part], overhang: &Region, home: Point) -> Vec<Stroke> {
        let from = self.position.unwrap_or(home);
        let mut legs = legs_in_order(parts, from);
        // The tour's points are rough, so at first each seam looks ahead only to the next part.
        self.place_seams(&mut legs, overhang, from, |leg, later| {
            later.part != leg.part || !later.trail.is_closed()
        });
        self.place_seams(&mut legs, overhang, from, |_, _| true);
        let outer_walls = legs.iter().filter(|leg| leg.trail.is_outer_wall());
        self.seams_below = outer_walls.map(|leg| leg.visit.enter).collect();

        let mut strokes = Vec::new();
        for legs in legs.chunk_by(|a, b| a.part == b.part) {
            let part = &parts[legs[0].part];
            let comb = Comb::new(&part.area, self.pitch);
            for (place, leg) in legs.iter().enumerate() {
                let mut trail = match leg.seam {
                    Some(seam) => leg.trail.begun_at(seam.step, seam.point),
                    None if leg.visit.enter == leg.trail.start => leg.trail.clone(),
                    None => leg.trail.reversed(),
                };
                let inside = self
                    .position
                    .filter(|&from| !part.area.is_empty() && (place > 0 || part.area.contains(from)));
                let via = inside.and_then(|from| comb.way(from, trail.start));
                if let Some(from) = inside.filter(|_| {
                    self.continuous && strokes.is_empty() && via.as_ref().is_some_and(Vec::is_empty)
                }) {
                    self.lead_in(&mut trail, from);
                }
                self.position = Some(trail.end());
                let mut approach = Approach { leaves_part: via.is_none(), via: via.unwrap_or_default() };
                for piece in trail.between_hops() {
                    let approach =
                        std::mem::replace(&mut approach, Approach { leaves_part: false, via: Vec::new() });
                    strokes.push(Stroke {
                        object: part.object,
                        approach,
                        start: piece.start,
                        moves: piece.moves,
                    });
                }
            }
        }
        strokes
    }

    /// The nearest point of the trail is its start, so the way there crosses no line.
    fn lead_in(&self, trail: &mut Trail, from: Point) {
        if (1.0..=LONGEST_LEAD_IN * f64::from(self.pitch)).contains(&from.distance(trail.start)) {
            trail.moves.insert(0, Move { to: trail.start, width: self.pitch / 2, ..trail.moves[0] });
            trail.start = from;
        }
    }

    fn place_seams(
        &self,
        legs: &mut [Leg],
        overhang: &Region,
        mut from: Point,
        is_target: impl Fn(&Leg, &Leg) -> bool,
    ) {
        for at in 0..legs.len() {
            let to =
                legs[at + 1..].iter().find(|later| is_target(&legs[at], later)).map(|next| next.visit.enter);
            let leg = &mut legs[at];
            if leg.trail.is_closed() {
                let seam = match (self.continuous, at) {
                    (true, 0) => Seam::nearest(leg.trail, from),
                    _ => Seam::choose(leg.trail, from, to, &self.seams_below, overhang, self.pitch.into()),
                };
                (leg.seam, leg.visit) = (Some(seam), Visit::at(seam.point));
            }
            from = leg.visit.leave;
        }
    }
}

/// First a tour of the parts, then of each stage within them.
fn legs_in_order(parts: &[Part], mut from: Point) -> Vec<Leg<'_>> {
    let order = tour(from, None, &parts.iter().map(Part::visits).collect::<Vec<_>>());
    let mut legs = Vec::new();
    for (place, &(part, _)) in order.iter().enumerate() {
        let onward = order.get(place + 1).map(|(_, visit)| visit.enter);
        for stage in &parts[part].stages {
            for (trail, visit) in tour(from, onward, &stage.visits()) {
                legs.push(Leg { part, trail: &stage.trails[trail], visit, seam: None });
                from = visit.leave;
            }
        }
    }
    legs
}
