//! How long steps take on a machine that accelerates evenly and slows for corners.

use std::f64::consts::SQRT_2;

use sfcdecomp_settings::Settings;

use crate::plan::{Action, Step};

impl Step {
    /// Its speed, when nothing may be printed faster than `cap`.
    pub fn speed_under(&self, cap: f64) -> f64 {
        if matches!(self.action, Action::Extrude(_)) { self.speed.min(cap) } else { self.speed }
    }
}

/// The seconds of each step, from rest to rest.
pub fn durations(steps: &[Step], cap: f64, settings: &Settings) -> Vec<f64> {
    let acceleration = settings.acceleration;
    // Squares of speeds change linearly with distance. First, how fast each step may end and still brake.
    let mut exits = vec![0.0; steps.len()];
    for index in (1..steps.len()).rev() {
        let (before, after) = (&steps[index - 1], &steps[index]);
        let cruise = before.speed_under(cap).min(after.speed_under(cap));
        let braking = exits[index] + 2.0 * acceleration * after.length;
        exits[index - 1] = corner(before, after, settings).min(cruise * cruise).min(braking);
    }
    let mut entry: f64 = 0.0;
    let duration = |(step, exit): (&Step, f64)| {
        let (speed, from) = (step.speed_under(cap), entry);
        if step.heading.is_none() {
            return step.length / speed;
        }
        let (start, gain) = (from * from, 2.0 * acceleration * step.length);
        let exit = exit.min(start + gain);
        entry = exit.sqrt();
        let peak = ((start + exit + gain) / 2.0).sqrt().min(speed);
        // Each ramp loses this much against cruising at the peak.
        let lost = |end: f64| (peak - end).powi(2) / (2.0 * acceleration);
        (step.length + lost(from) + lost(entry)) / peak
    };
    steps.iter().zip(exits).map(duration).collect()
}

/// The square of the fastest speed between two steps: the junction deviation model of Klipper and Marlin 2,
/// scaled so that a right angle is taken at `corner_speed`.
fn corner(before: &Step, after: &Step, settings: &Settings) -> f64 {
    let (Some(a), Some(b)) = (before.heading, after.heading) else { return 0.0 };
    let straightness = (0.5 + 0.5 * a.dot(b)).max(0.0).sqrt();
    settings.corner_speed.powi(2) * (SQRT_2 - 1.0) * straightness / (1.0 - straightness).max(1e-12)
}
