//! A layer must be solid before the next lands on it: short ones get less speed and more air.

use sfcdecomp_settings::Settings;

use crate::motion::durations;
use crate::plan::Step;

const SEARCH_ROUNDS: usize = 14;

pub struct Cooling {
    /// Nothing is printed faster, in mm/s.
    pub speed_cap: f64,
    /// Each step's seconds under that cap.
    pub durations: Vec<f64>,
    /// In percent.
    pub fan: f64,
    pub bridge_fan: f64,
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
        let (fan, bridge_fan) = match layer_index < settings.fan_off_layers {
            true => (0.0, 0.0),
            false => (fan(seconds, settings), settings.bridge_fan_speed),
        };
        Self { speed_cap, durations: times, fan, bridge_fan: bridge_fan.max(fan) }
    }
}

fn cap_for_min_layer_time(steps: &[Step], settings: &Settings) -> f64 {
    let mut slow = settings.min_speed;
    let mut fast = steps.iter().map(|step| step.speed).fold(slow, f64::max);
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
