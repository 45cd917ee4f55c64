//! Puts a layer's trails in order, chooses where each loop starts, and plans the travel between.

mod comb;
mod detour;
mod part;
mod seam;
mod tour;

use sfcdecomp_gcode::{Approach, Move, Stroke};
use sfcdecomp_geometry::{Bounds, Microns, Point, Region, microns};
use sfcdecomp_settings::Settings;

use crate::common::Trail;
use comb::{Comb, SHORT_HOP};
pub use part::Part;
use part::Stage;
use seam::{Seam, Seamer};
use tour::{Visit, tour};

/// In a continuous print, a layer that begins this near, in pitches, goes on from the last one.
const LONGEST_LEAD_IN: f64 = 1.5;

/// An outer wall may be this many times its usual width.
const WIDEST_WALL: f64 = 1.6;
/// In micrometres.
const HAIR: f64 = 50.0;

/// Routes layer after layer, each from where the last one ended.
pub struct Router {
    pitch: Microns,
    continuous: bool,
    position: Option<Point>,
    /// Travel that is not retracted keeps this far from the outline, in micrometres.
    clearance: f64,
    /// The bed, if any of it is excluded.
    printable: Option<Region>,
    seamer: Seamer,
}

struct Leg<'a> {
    part: usize,
    trail: &'a Trail,
    visit: Visit,
    seam: Option<Seam>,
}

impl Router {
    pub fn new(settings: &Settings) -> Self {
        let pitch = microns(settings.line_spacing);
        let outer_wall = settings.outer_wall_width.map_or(pitch, microns);
        Self {
            pitch,
            continuous: settings.continuous,
            position: None,
            printable: (!settings.excluded_region().is_empty()).then(|| settings.printable_region()),
            clearance: if settings.walls > 0 { WIDEST_WALL * f64::from(outer_wall) } else { HAIR },
            seamer: Seamer {
                position: settings.seam_position,
                pitch: pitch.into(),
                layer: 0,
                below: Vec::new(),
            },
        }
    }

    /// `home` stands for the nozzle's place before anything is printed.
    pub fn route(&mut self, mut parts: Vec<Part>, home: Point) -> Vec<Stroke> {
        let from = self.position.unwrap_or(home);
        let mut seams = Vec::new();
        let order = tour(from, None, &parts.iter().map(Part::visits).collect::<Vec<_>>());
        let stages: Vec<Vec<Stage>> =
            parts.iter_mut().map(|part| part.take_stages(&self.seamer, &mut seams)).collect();
        let mut legs = legs_in_order(&order, &stages, from);
        // Walls go first, since their seams are bound; the other loops then start on the way between.
        self.place_seams(&mut legs, from, Trail::is_outer_wall);
        self.place_seams(&mut legs, from, |trail| !trail.is_outer_wall());
        seams.extend(legs.iter().filter(|leg| leg.trail.is_outer_wall()).map(|leg| leg.visit.enter));
        seams.sort_unstable();
        (self.seamer.below, self.seamer.layer) = (seams, self.seamer.layer + 1);

        let over_the_bed = self.printable.as_ref().map(|bed| Comb::new(bed, 2.0 * HAIR));
        let mut strokes = Vec::new();
        for legs in legs.chunk_by(|a, b| a.part == b.part) {
            let part = &parts[legs[0].part];
            let comb = Comb::new(&part.area, self.clearance);
            for (place, leg) in legs.iter().enumerate() {
                let mut trail = match leg.seam {
                    Some(seam) => leg.trail.begun_at(seam.step, seam.point),
                    None if leg.visit.enter == leg.trail.start => leg.trail.clone(),
                    None => leg.trail.reversed(),
                };
                let inside = self
                    .position
                    .filter(|&from| !part.area.is_empty() && (place > 0 || part.area.contains(from)));
                // A layer's first travel also passes over the walls of the one below, which the comb cannot see.
                let via = inside
                    .filter(|from| !strokes.is_empty() || from.distance(trail.start) < SHORT_HOP)
                    .and_then(|from| comb.way(from, trail.start));
                if let Some(from) = inside.filter(|_| {
                    self.continuous && strokes.is_empty() && via.as_ref().is_some_and(Vec::is_empty)
                }) {
                    self.lead_in(&mut trail, from);
                }
                let from = self.position.replace(trail.end());
                let round_excluded = || over_the_bed.as_ref()?.way(from?, trail.start);
                let mut approach = Approach {
                    leaves_part: via.is_none(),
                    via: via.or_else(round_excluded).unwrap_or_default(),
                };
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

    fn place_seams(&self, legs: &mut [Leg], mut from: Point, is_due: impl Fn(&Trail) -> bool) {
        let mut target = 0;
        for at in 0..legs.len() {
            // The tour's points on other loops are rough, so a seam looks ahead past those of its part.
            let is_rough =
                |later: &Leg| later.part == legs[at].part && later.seam.is_none() && later.trail.is_closed();
            while target <= at || legs.get(target).is_some_and(is_rough) {
                target += 1;
            }
            let to = legs.get(target).map(|next| next.visit.enter);
            let leg = &mut legs[at];
            if leg.trail.is_closed() && is_due(leg.trail) {
                let seam = match (self.continuous, at) {
                    (true, 0) => Seam::nearest(leg.trail, from),
                    _ => self.seamer.choose(leg.trail, from, to),
                };
                (leg.seam, leg.visit) = (Some(seam), Visit::at(seam.point));
            }
            from = leg.visit.leave;
        }
    }
}

/// Within the parts' `order`, a tour of each stage.
fn legs_in_order<'a>(order: &[(usize, Visit)], stages: &'a [Vec<Stage>], mut from: Point) -> Vec<Leg<'a>> {
    let mut legs = Vec::new();
    for (place, &(part, _)) in order.iter().enumerate() {
        let onward = order.get(place + 1).map(|(_, visit)| visit.enter);
        for stage in &stages[part] {
            for (trail, visit) in tour(from, onward, &stage.visits()) {
                legs.push(Leg { part, trail: &stage.trails[trail], visit, seam: None });
                from = visit.leave;
            }
        }
    }
    legs
}

/// Those of the sorted `points` that lie in `bounds`.
fn within(points: &[Point], bounds: Bounds) -> impl Iterator<Item = Point> {
    let [first, end] = [bounds.min.x, bounds.max.x + 1].map(|x| points.partition_point(|point| point.x < x));
    points[first..end].iter().copied().filter(move |&point| bounds.contains(point))
}
