//! From strokes to the steps that the machine takes, each with its pace.
//!
//! Firmware skips the moves of a cancelled object. So a retraction and its return lie within one object's label,
//! or, around a layer change, both outside all labels.

use std::ops::RangeInclusive;

use sfcdecomp_geometry::{Microns, Point, Vector, microns, millimetres};
use sfcdecomp_settings::Settings;

use crate::layer::{Layer, Move, Stroke};
use crate::pace::{Pace, runs};

const WIPE_SHARE_OF_TRAVEL_SPEED: f64 = 0.8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    Travel(Point),
    Extrude(Move),
    Height(Microns),
    /// The rise to the layer, with all that marks it.
    NextLayer,
    /// Until so many millimetres of filament are drawn back.
    Retract(f64),
    /// The same, on the way to a point.
    Wipe(Point, f64),
    Unretract,
    Object(Option<usize>),
}

#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub action: Action,
    /// In mm, of the path or of filament.
    pub length: f64,
    /// Of length 1 for a move in the plane; any other step starts and ends at rest.
    pub heading: Option<Vector>,
    pub pace: Pace,
}

pub struct Planner<'a> {
    settings: &'a Settings,
    /// Whose speeds each object's lines take, where those are not the job's.
    pub paces: Vec<&'a Settings>,
    hop_heights: RangeInclusive<f64>,
    /// None until the first stroke, to which the start sequence travels.
    position: Option<Point>,
    top: Microns,
    is_retracted: bool,
    /// The way back along the last stroke, as far as a wipe goes.
    trail: Vec<Point>,
    ended_outside: bool,
    steps: Vec<Step>,
}

impl<'a> Planner<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            settings,
            paces: Vec::new(),
            hop_heights: settings.hop_heights(),
            position: None,
            top: 0,
            is_retracted: true,
            trail: Vec::new(),
            ended_outside: false,
            steps: Vec::new(),
        }
    }

    /// The steps from the end of the last layer to the end of `layer`. `stops` if it begins with an interruption.
    pub fn plan(&mut self, layer: &Layer, stops: bool) -> Vec<Step> {
        let strokes = || layer.strokes.iter().filter(|stroke| stroke.prints());
        self.steps.reserve(strokes().map(|stroke| stroke.moves.len() + 8).sum());
        self.change_layer(layer.top, strokes().next(), stops);
        let mut object = None;
        for stroke in strokes() {
            if stroke.object != object {
                object = stroke.object;
                self.rest(Action::Object(object), 0.0, 1.0);
            }
            self.approach(stroke, self.leaves_for(stroke));
            let own = object.and_then(|object| self.paces.get(object).copied()).unwrap_or(self.settings);
            for (run, fastest) in runs(stroke, own) {
                run.iter().for_each(|&next| self.extrude(next, Pace::of_line(next, fastest, layer, own)));
            }
            self.remember(stroke);
        }
        if object.is_some() {
            self.rest(Action::Object(None), 0.0, 1.0);
        }
        std::mem::take(&mut self.steps)
    }

    /// A nozzle that waits under pressure for Z leaves a blob, which shows on an outer wall.
    fn change_layer(&mut self, top: Microns, first: Option<&Stroke>, stops: bool) {
        let settings = self.settings;
        let leaves = first.is_some_and(|stroke| self.leaves_for(stroke));
        let goes_straight_on = settings.continuous && first.map(|stroke| stroke.start) == self.position;
        let would_show = self.ended_outside && !goes_straight_on;
        let is_asked = settings.retract_layer_change && !goes_straight_on;
        if stops || leaves || would_show || is_asked {
            self.retract(settings.wipe || would_show && settings.retract_length == 0.0);
        }
        let rise = millimetres(top - std::mem::replace(&mut self.top, top)).abs();
        self.rest(Action::NextLayer, rise, settings.z_speed);
        if let Some(stroke) = first.filter(|_| self.is_retracted) {
            self.approach(stroke, leaves);
        }
    }

    fn leaves_for(&self, stroke: &Stroke) -> bool {
        self.position.filter(|&from| from != stroke.start && stroke.approach.leaves_part).is_some_and(
            |from| {
                let starts = [from].into_iter().chain(stroke.way_in());
                let length: f64 = starts.zip(stroke.way_in()).map(|(a, b)| a.distance(b)).sum();
                millimetres(length) >= self.settings.retract_min_travel
            },
        )
    }

    fn approach(&mut self, stroke: &Stroke, leaves: bool) {
        let (settings, top) = (self.settings, self.top);
        let hops = leaves && self.hop_heights.contains(&millimetres(top + microns(settings.z_offset)));
        let hop = if hops { microns(settings.z_hop).min(ceiling(settings) - top) } else { 0 };
        if leaves {
            self.retract(settings.wipe);
        }
        if hop > 0 {
            self.rest(Action::Height(top + hop), millimetres(hop), settings.z_speed);
        }
        if *self.position.get_or_insert(stroke.start) != stroke.start {
            stroke.way_in().for_each(|to| self.travel(to));
        }
        if hop > 0 {
            self.rest(Action::Height(top), millimetres(hop), settings.z_speed);
        }
        if std::mem::take(&mut self.is_retracted) && settings.retract_length > 0.0 {
            self.rest(Action::Unretract, settings.retract_length, settings.unretract_speed);
        }
    }

    /// What a wipe has no time for, at the speed of retractions, is drawn back before it.
    fn retract(&mut self, wipes: bool) {
        if std::mem::replace(&mut self.is_retracted, true) {
            return;
        }
        let (settings, trail) = (self.settings, std::mem::take(&mut self.trail));
        let way = if wipes { millimetres(sfcdecomp_geometry::length(&trail)) } else { 0.0 };
        let share_of_wipe = if way > 0.0 { (way / settings.wipe_distance).min(1.0) } else { 0.0 };
        let during = settings.retract_length * (1.0 - settings.retract_before_wipe / 100.0) * share_of_wipe;
        let mut drawn = settings.retract_length - during;
        if drawn > 0.0 {
            self.rest(Action::Retract(drawn), drawn, settings.retract_speed);
        }
        if way > 0.0 {
            let fastest = WIPE_SHARE_OF_TRAVEL_SPEED * settings.travel_speed;
            let pace = Pace::idle(fastest.min(settings.retract_speed * way / during), settings);
            for &[from, to] in trail.array_windows() {
                drawn += during * millimetres(from.distance(to)) / way;
                self.advance(Action::Wipe(to, drawn), to, pace);
            }
        }
    }

    fn remember(&mut self, stroke: &Stroke) {
        self.ended_outside = stroke.moves.last().is_some_and(|last| last.feature.is_outside());
        self.trail.clear();
        let mut left = f64::from(microns(self.settings.wipe_distance));
        for point in stroke.moves.iter().rev().map(|next| next.to).chain([stroke.start]) {
            let from = self.trail.last().copied().unwrap_or(point);
            let distance = from.distance(point);
            if distance > left {
                return self.trail.push(from.towards(point, left / distance));
            }
            left -= distance;
            self.trail.push(point);
        }
    }

    fn travel(&mut self, to: Point) {
        self.advance(Action::Travel(to), to, Pace::idle(self.settings.travel_speed, self.settings));
    }

    fn extrude(&mut self, next: Move, pace: Pace) {
        if next.width <= 0 {
            return self.travel(next.to);
        }
        self.advance(Action::Extrude(next), next.to, pace);
    }

    fn advance(&mut self, action: Action, to: Point, pace: Pace) {
        let Some(from) = self.position.replace(to).filter(|&from| from != to) else { return };
        let distance = from.distance(to);
        let (length, heading) = (millimetres(distance), (to - from) * distance.recip());
        match self.steps.last_mut() {
            Some(last) if last.continues_as(action, heading) => {
                last.action = action;
                last.length += length;
            }
            _ => self.steps.push(Step { action, length, heading: Some(heading), pace }),
        }
    }

    fn rest(&mut self, action: Action, length: f64, speed: f64) {
        self.steps.push(Step { action, length, heading: None, pace: Pace::idle(speed, self.settings) });
    }
}

impl Step {
    /// Firmware looks only some moves ahead, so a straight line in pieces would be slow.
    fn continues_as(&self, action: Action, heading: Vector) -> bool {
        let is_alike = match (self.action, action) {
            (Action::Extrude(a), Action::Extrude(b)) => (a.width, a.feature) == (b.width, b.feature),
            (a, b) => matches!((a, b), (Action::Travel(_), Action::Travel(_))),
        };
        is_alike && self.heading.is_some_and(|own| own.dot(heading) > 0.0 && own.cross(heading).abs() < 1e-9)
    }
}

impl Stroke {
    pub(crate) fn prints(&self) -> bool {
        self.moves.iter().any(|next| next.to != self.start)
    }

    fn way_in(&self) -> impl Iterator<Item = Point> {
        self.approach.via.iter().copied().chain([self.start])
    }
}

/// The greatest height above the bed that the nozzle can reach.
pub fn ceiling(settings: &Settings) -> Microns {
    microns(settings.max_height) - microns(settings.z_offset).max(0)
}
