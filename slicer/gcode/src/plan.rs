//! From strokes to the steps that the machine takes, each with its speed.

use sfcdecomp_geometry::{Microns, Point, Vector, microns, millimetres};
use sfcdecomp_settings::Settings;

use crate::layer::{Feature, Layer, Move, Stroke};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    Travel(Point),
    Extrude(Move),
    Height(Microns),
    Retract,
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
    /// In mm/s.
    pub speed: f64,
}

pub struct Planner<'a> {
    settings: &'a Settings,
    /// None until the first stroke, to which the start sequence travels.
    position: Option<Point>,
    pub steps: Vec<Step>,
}

impl<'a> Planner<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self { settings, position: None, steps: Vec::new() }
    }

    /// Replaces `steps` by those of `layer`, at whose height the nozzle is.
    pub fn plan(&mut self, layer: &Layer) {
        self.steps.clear();
        let mut object = None;
        for stroke in layer.strokes.iter().filter(|stroke| stroke.prints()) {
            // A retraction and its return stay within one label, so that a cancelled object skips both.
            if stroke.object != object {
                object = stroke.object;
                self.rest(Action::Object(object), 0.0, 1.0);
            }
            self.approach(stroke, layer.top);
            for &next in &stroke.moves {
                self.extrude(next, layer);
            }
        }
        if object.is_some() {
            self.rest(Action::Object(None), 0.0, 1.0);
        }
    }

    fn approach(&mut self, stroke: &Stroke, top: Microns) {
        let settings = self.settings;
        let from = *self.position.get_or_insert(stroke.start);
        if from == stroke.start {
            return;
        }
        let path = || stroke.approach.via.iter().copied().chain([stroke.start]);
        let length: f64 = [from].into_iter().chain(path()).zip(path()).map(|(a, b)| a.distance(b)).sum();
        let leaves = stroke.approach.leaves_part && millimetres(length) >= settings.retract_min_travel;
        let retracts = leaves && settings.retract_length > 0.0;
        let hop = if leaves { microns(settings.z_hop).min(ceiling(settings) - top) } else { 0 };
        if retracts {
            self.rest(Action::Retract, settings.retract_length, settings.retract_speed);
        }
        if hop > 0 {
            self.rest(Action::Height(top + hop), millimetres(hop), settings.z_speed);
        }
        for to in path() {
            self.advance(Action::Travel(to), to, settings.travel_speed);
        }
        if hop > 0 {
            self.rest(Action::Height(top), millimetres(hop), settings.z_speed);
        }
        if retracts {
            self.rest(Action::Unretract, settings.retract_length, settings.unretract_speed);
        }
    }

    fn extrude(&mut self, next: Move, layer: &Layer) {
        let settings = self.settings;
        if next.width <= 0 {
            return self.advance(Action::Travel(next.to), next.to, settings.travel_speed);
        }
        let mut speed = feature_speed(next.feature, settings);
        if layer.index == 0 {
            speed = speed.min(settings.first_layer_speed);
        }
        let melted = settings.max_flow / cross_section(next.width, layer.height, settings);
        self.advance(Action::Extrude(next), next.to, speed.min(melted));
    }

    fn advance(&mut self, action: Action, to: Point, speed: f64) {
        let Some(from) = self.position.replace(to).filter(|&from| from != to) else { return };
        let distance = from.distance(to);
        let (length, heading) = (millimetres(distance), (to - from) * distance.recip());
        match self.steps.last_mut() {
            Some(last) if last.continues_as(action, heading) => {
                last.action = action;
                last.length += length;
            }
            _ => self.steps.push(Step { action, length, heading: Some(heading), speed }),
        }
    }

    fn rest(&mut self, action: Action, length: f64, speed: f64) {
        self.steps.push(Step { action, length, heading: None, speed });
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
}

/// The greatest height above the bed that the nozzle can reach.
pub fn ceiling(settings: &Settings) -> Microns {
    microns(settings.max_height) - microns(settings.z_offset).max(0)
}

/// In mm².
pub fn cross_section(width: Microns, height: Microns, settings: &Settings) -> f64 {
    f64::from(width) * f64::from(height) * 1e-6 * settings.flow_ratio
}

fn feature_speed(feature: Feature, settings: &Settings) -> f64 {
    match feature {
        Feature::OuterWall | Feature::OuterOverhang(_) | Feature::ThinWall => settings.outer_wall_speed,
        Feature::InnerWall | Feature::InnerOverhang(_) | Feature::Skirt | Feature::Brim => {
            settings.wall_speed
        }
        Feature::Fill => settings.fill_speed,
        Feature::TopFill => settings.top_fill_speed,
        Feature::Bridge => settings.bridge_speed,
        Feature::Support | Feature::SupportInterface => settings.support_speed,
    }
}
