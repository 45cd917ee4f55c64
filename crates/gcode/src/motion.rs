//! How long steps take on a machine that accelerates evenly and slows for corners.

use std::f64::consts::SQRT_2;

use sfcdecomp_geometry::Vector;
use sfcdecomp_settings::Settings;

use crate::plan::{Action, Step};

/// The limits of Z or of the extruder, for a step that moves nothing else.
struct Axis {
    speed: Option<f64>,
    /// Without one, it starts and stops at once.
    acceleration: Option<f64>,
    jerk: Option<f64>,
}

impl Axis {
    fn of(step: &Step, settings: &Settings) -> Self {
        if matches!(step.action, Action::Height(_) | Action::NextLayer) {
            let acceleration = settings.max_acceleration_z.map(|limit| limit.min(step.pace.acceleration));
            Self { speed: settings.max_speed_z, acceleration, jerk: settings.max_jerk_z }
        } else {
            let limits = [settings.max_acceleration_e, settings.max_retract_acceleration];
            let acceleration = limits.into_iter().flatten().reduce(f64::min);
            Self { speed: settings.max_speed_e, acceleration, jerk: settings.max_jerk_e }
        }
    }

    /// It jumps to the jerk's speed, and stops from it.
    fn seconds(&self, length: f64, speed: f64) -> f64 {
        let Some(acceleration) = self.acceleration.filter(|_| length > 0.0) else { return length / speed };
        let start = self.jerk.unwrap_or(0.0).min(speed);
        let peak = (start * start + acceleration * length).sqrt().min(speed);
        (length + (peak - start).powi(2) / acceleration) / peak
    }
}

/// What is left of `asked` along `heading`, if neither axis may pass its limit.
fn within(asked: f64, heading: Vector, limits: [Option<f64>; 2]) -> f64 {
    let cut = |asked: f64, share: f64, limit: Option<f64>| match limit {
        Some(limit) if asked * share > limit => limit / share,
        _ => asked,
    };
    cut(cut(asked, heading.x.abs(), limits[0]), heading.y.abs(), limits[1])
}

/// The speed and acceleration that the firmware allows a step.
fn allowed(step: &Step, cap: f64, settings: &Settings) -> (f64, f64) {
    let (speed, acceleration) = (step.pace.speed_under(cap), step.pace.acceleration);
    let Some(heading) = step.heading else {
        return (Axis::of(step, settings).speed.map_or(speed, |limit| speed.min(limit)), acceleration);
    };
    (
        within(speed, heading, [settings.max_speed_x, settings.max_speed_y]),
        within(acceleration, heading, [settings.max_acceleration_x, settings.max_acceleration_y]),
    )
}

/// The seconds of each step, from rest to rest, when nothing is printed faster than `cap`.
pub fn durations(steps: &[Step], cap: f64, settings: &Settings) -> Vec<f64> {
    // Squares of speeds change linearly with distance. First, how fast each step may end and still brake.
    let limits: Vec<(f64, f64)> = steps.iter().map(|step| allowed(step, cap, settings)).collect();
    let mut exits = vec![0.0; steps.len()];
    for index in (1..steps.len()).rev() {
        let (before, after) = (&steps[index - 1], &steps[index]);
        let (speed, acceleration) = limits[index];
        let cruise = limits[index - 1].0.min(speed);
        let braking = exits[index] + 2.0 * acceleration * after.length;
        exits[index - 1] = corner(before, after, settings).min(cruise * cruise).min(braking);
    }
    let mut entry: f64 = 0.0;
    let duration = |((step, exit), (speed, acceleration)): ((&Step, f64), (f64, f64))| {
        let from = entry;
        if step.heading.is_none() {
            return Axis::of(step, settings).seconds(step.length, speed);
        }
        let (start, gain) = (from * from, 2.0 * acceleration * step.length);
        let exit = exit.min(start + gain);
        entry = exit.sqrt();
        let peak = ((start + exit + gain) / 2.0).sqrt().min(speed);
        // Each ramp loses this much against cruising at the peak.
        let lost = ((peak - from).powi(2) + (peak - entry).powi(2)) / (2.0 * acceleration);
        (step.length + lost) / peak
    };
    steps.iter().zip(exits).zip(limits).map(duration).collect()
}

/// The square of the fastest speed between two steps: the junction deviation model of Klipper and Marlin 2,
/// scaled so that a right angle is taken at `corner_speed`.
fn corner(before: &Step, after: &Step, settings: &Settings) -> f64 {
    let (Some(a), Some(b)) = (before.heading, after.heading) else { return 0.0 };
    let straightness = (0.5 + 0.5 * a.dot(b)).max(0.0).sqrt();
    settings.corner_speed.powi(2) * (SQRT_2 - 1.0) * straightness / (1.0 - straightness).max(1e-12)
}
