//! How fast each feature is printed, how hard it accelerates, and how much it extrudes.

use std::f64::consts::TAU;

use sfcdecomp_geometry::{Microns, millimetres};
use sfcdecomp_settings::Settings;

use crate::layer::{Feature, Layer, Move, Stroke};

/// However much a short layer is slowed, a wall that hangs need not fall below this share of the others' speed.
const LEAST_HANGING_SHARE: f64 = 0.3;
/// The ends of a loop are no further apart, with the step from the wall beside it, in micrometres.
const LOOP_GAP: f64 = 1_500.0;

#[derive(Debug, Clone, Copy)]
pub struct Pace {
    /// In mm/s.
    pub speed: f64,
    /// In mm/s².
    pub acceleration: f64,
    /// How much of a short layer's speed cap it may use. None if it is never slowed.
    pub share_of_cap: Option<f64>,
}

impl Pace {
    pub fn of_line(line: Move, fastest: f64, layer: &Layer, settings: &Settings) -> Self {
        let mut resting = resting_speed(line.feature, settings)
            .min(fastest)
            .min(settings.max_flow / line_section(line, layer.height, settings));
        let mut acceleration = own_acceleration(line.feature, settings);
        if layer.index == 0 {
            resting = resting.min(settings.first_layer_speed);
            acceleration = settings.first_layer_acceleration.or(acceleration);
        }
        let on_air = line.feature.quarters_on_air();
        let speed = resting.min(hanging_speed(on_air, resting, settings));
        Self {
            speed,
            acceleration: in_force(acceleration, settings.max_acceleration, settings),
            share_of_cap: Some(if on_air < 2 { 1.0 } else { (speed / resting).max(LEAST_HANGING_SHARE) }),
        }
    }

    /// Of a move that prints nothing.
    pub fn idle(speed: f64, settings: &Settings) -> Self {
        let limit = settings.travel_acceleration_limit();
        Self {
            speed,
            acceleration: in_force(settings.travel_acceleration, limit, settings),
            share_of_cap: None,
        }
    }

    /// Its speed, when nothing may be printed faster than `cap`.
    pub fn speed_under(&self, cap: f64) -> f64 {
        self.share_of_cap.map_or(self.speed, |share| self.speed.min(cap * share))
    }
}

/// The runs of a stroke's moves, each with the speed that it keeps below for being a small loop.
pub fn runs<'a>(stroke: &'a Stroke, settings: &'a Settings) -> impl Iterator<Item = (&'a [Move], f64)> {
    let wall = |next: &Move| match next.feature {
        Feature::OuterWall | Feature::OuterOverhang(_) => Some(Feature::OuterWall),
        Feature::InnerWall | Feature::InnerOverhang(_) => Some(Feature::InnerWall),
        _ => None,
    };
    let mut end = stroke.start;
    stroke.moves.chunk_by(move |a, b| wall(a) == wall(b)).map(move |run| {
        let start = std::mem::replace(&mut end, run[run.len() - 1].to);
        let is_small_loop = |_: &f64| {
            let starts = [start].into_iter().chain(run.iter().map(|next| next.to));
            let length = || starts.zip(run).map(|(from, next)| from.distance(next.to)).sum::<f64>();
            wall(&run[0]).is_some()
                && start.distance(end) <= LOOP_GAP
                && millimetres(length()) <= TAU * settings.small_loop_radius
        };
        (run, settings.small_loop_speed.filter(is_small_loop).unwrap_or(f64::INFINITY))
    })
}

impl Feature {
    /// From 0 to 4.
    pub(crate) fn quarters_on_air(self) -> u8 {
        match self {
            Self::OuterOverhang(percent) | Self::InnerOverhang(percent) => (percent.min(100) + 12) / 25,
            _ => 0,
        }
    }

    pub(crate) fn mostly_hangs(self) -> bool {
        self.quarters_on_air() > 2
    }

    pub(crate) fn is_outside(self) -> bool {
        matches!(self, Self::OuterWall | Self::OuterOverhang(_) | Self::ThinWall)
    }
}

/// In mm².
pub fn cross_section(width: Microns, height: Microns, settings: &Settings) -> f64 {
    f64::from(width) * f64::from(height) * 1e-6 * settings.flow_ratio
}

/// In mm².
pub fn line_section(line: Move, height: Microns, settings: &Settings) -> f64 {
    let ratio = if line.feature == Feature::Bridge { settings.bridge_flow_ratio } else { 1.0 };
    cross_section(line.width, height, settings) * ratio
}

fn resting_speed(feature: Feature, settings: &Settings) -> f64 {
    match feature {
        Feature::OuterWall | Feature::OuterOverhang(_) => settings.outer_wall_speed,
        Feature::ThinWall => settings.thin_wall_speed.unwrap_or(settings.outer_wall_speed),
        Feature::InnerWall | Feature::InnerOverhang(_) | Feature::Skirt | Feature::Brim => {
            settings.wall_speed
        }
        Feature::Fill => settings.fill_speed,
        Feature::Sparse => settings.sparse_speed,
        Feature::TopFill => settings.top_fill_speed,
        Feature::Bridge => settings.bridge_speed,
        Feature::Support => settings.support_speed,
        Feature::SupportInterface => settings.support_interface_speed.unwrap_or(settings.support_speed),
    }
}

fn hanging_speed(quarters_on_air: u8, resting: f64, settings: &Settings) -> f64 {
    match quarters_on_air {
        0 => resting,
        1 => settings.overhang_speed_25.unwrap_or(resting),
        2 => settings.overhang_speed_50.unwrap_or(resting.midpoint(settings.bridge_speed)),
        3 => settings.overhang_speed_75.unwrap_or(settings.bridge_speed),
        _ => settings.overhang_speed_100.unwrap_or(settings.bridge_speed),
    }
}

fn own_acceleration(feature: Feature, settings: &Settings) -> Option<f64> {
    let resting = match feature {
        Feature::OuterWall | Feature::OuterOverhang(_) | Feature::ThinWall => {
            settings.outer_wall_acceleration.or(settings.wall_acceleration)
        }
        Feature::InnerWall | Feature::InnerOverhang(_) => settings.wall_acceleration,
        Feature::Fill => settings.fill_acceleration,
        Feature::Sparse => settings.sparse_acceleration.or(settings.fill_acceleration),
        Feature::TopFill => settings.top_fill_acceleration.or(settings.fill_acceleration),
        Feature::Bridge => settings.bridge_acceleration.or(settings.fill_acceleration),
        Feature::Skirt | Feature::Brim | Feature::Support | Feature::SupportInterface => None,
    };
    settings.bridge_acceleration.filter(|_| feature.mostly_hangs()).or(resting)
}

fn in_force(own: Option<f64>, limit: Option<f64>, settings: &Settings) -> f64 {
    let asked = own.filter(|_| settings.send_acceleration).unwrap_or(settings.acceleration);
    limit.map_or(asked, |limit| asked.min(limit))
}
