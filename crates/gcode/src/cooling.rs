//! A layer must be solid before the next lands on it: short ones get less speed and more air, as does all that hangs.

use sfcdecomp_settings::Settings;

use crate::layer::Feature;
use crate::motion::durations;
use crate::plan::{Action, Step};

const SEARCH_ROUNDS: usize = 14;
/// A fan needs about this long to change its speed, so it is not lowered for less.
const FAN_SECONDS: f64 = 2.0;

pub struct Cooling {
    /// Nothing is printed faster, in mm/s.
    pub speed_cap: f64,
    /// Each step's seconds under that cap.
    pub durations: Vec<f64>,
    /// Each step's fan, in percent.
    pub fans: Vec<f64>,
}

impl Cooling {
    pub fn of(steps: &[Step], layer_index: u32, settings: &Settings) -> Self {
        let mut speed_cap = f64::INFINITY;
        let mut times = durations(steps, speed_cap, settings);
        let seconds: f64 = times.iter().sum();
        if seconds < settings.min_layer_time {
            speed_cap = cap_for_min_layer_time(steps, settings);
            times = durations(steps, speed_cap, settings);
        }
        let (usual, share) = (fan(seconds, settings), share_of_fan(layer_index, settings));
        let needed = |step: &Step| match step.action {
            Action::Extrude(line) => share * usual.max(own_fan(line.feature, settings)),
            _ => share * usual,
        };
        let fans = steadied(steps.iter().map(needed).collect(), &times);
        Self { speed_cap, durations: times, fans }
    }
}

fn share_of_fan(layer_index: u32, settings: &Settings) -> f64 {
    let since_off = (layer_index + 1).saturating_sub(settings.fan_off_layers);
    let ramp = settings.full_fan_layer.saturating_sub(settings.fan_off_layers).max(1);
    f64::from(since_off.min(ramp)) / f64::from(ramp)
}

fn own_fan(feature: Feature, settings: &Settings) -> f64 {
    let stated = match feature.quarters_on_air() {
        0 if feature == Feature::Bridge => None,
        0 => return 0.0,
        1 => return settings.overhang_fan_speed_25.unwrap_or(0.0),
        2 => settings.overhang_fan_speed_50,
        3 => settings.overhang_fan_speed_75,
        _ => settings.overhang_fan_speed_100,
    };
    stated.unwrap_or(settings.bridge_fan_speed)
}

/// Keeps the fan up where it would soon be raised again.
fn steadied(mut fans: Vec<f64>, durations: &[f64]) -> Vec<f64> {
    let (mut raised, mut since) = (0, 0.0);
    for index in 1..fans.len() {
        if fans[index] > fans[index - 1] && since < FAN_SECONDS {
            let level = fans[index].min(fans[raised]);
            fans[raised..index].iter_mut().for_each(|fan| *fan = fan.max(level));
        }
        if fans[index] >= fans[raised] || since >= FAN_SECONDS {
            (raised, since) = (index, 0.0);
        } else {
            since += durations[index];
        }
    }
    fans
}

fn cap_for_min_layer_time(steps: &[Step], settings: &Settings) -> f64 {
    let mut slow = settings.min_speed;
    let mut fast = steps.iter().map(|step| step.pace.speed).fold(slow, f64::max);
    for _ in 0..SEARCH_ROUNDS {
        let cap = slow.midpoint(fast);
        let is_long_enough = durations(steps, cap, settings).iter().sum::<f64>() >= settings.min_layer_time;
        *(if is_long_enough { &mut slow } else { &mut fast }) = cap;
    }
    slow
}

fn fan(seconds: f64, settings: &Settings) -> f64 {
    let ramp = (settings.short_layer_time - settings.min_layer_time).max(1e-9);
    let length = ((seconds - settings.min_layer_time) / ramp).clamp(0.0, 1.0);
    settings.short_layer_fan_speed + (settings.fan_speed - settings.short_layer_fan_speed) * length
}
