//! How much of a layer's printed length lies along a line of the layer below.

use sfcdecomp_gcode::Stroke;
use sfcdecomp_geometry::{Point, Vector};

use crate::cells::Share;

/// Spread evenly over a layer's length. They give its share to within about two points.
const PROBES: usize = 512;
/// A probe lies along a line that passes this near, in micrometres, at up to ten degrees.
const REACH: f64 = 100.0;
const SINE_OF_ANGLE: f64 = 0.17;

/// In micrometres.
pub fn along(strokes: &[Stroke], below: &[Stroke]) -> Share {
    let whole: f64 = lines(strokes).map(|[a, b]| a.distance(b)).sum();
    let step = whole / PROBES as f64;
    // Each probe has its own place within its step, so that no pattern of lines keeps time with them.
    let place = |probe: usize| (probe as f64 + (probe as f64 * 0.618_034).fract()) * step;
    let (mut probes, mut passed): (Vec<(Point, Vector, bool)>, _) = (Vec::with_capacity(PROBES), 0.0);
    for [a, b] in lines(strokes) {
        let length = a.distance(b);
        while place(probes.len()) < passed + length && probes.len() < PROBES {
            probes.push((a.towards(b, (place(probes.len()) - passed) / length), (b - a).unit(), false));
        }
        passed += length;
    }
    probes.sort_unstable_by_key(|probe| probe.0);
    for [a, b] in lines(below) {
        let [left, right] = [a.x.min(b.x) - REACH as i32, a.x.max(b.x) + REACH as i32];
        let [front, back] = [a.y.min(b.y) - REACH as i32, a.y.max(b.y) + REACH as i32];
        let first = probes.partition_point(|probe| probe.0.x < left);
        let beside = probes[first..].iter_mut().take_while(|probe| probe.0.x <= right);
        for (point, heading, is_along) in beside.filter(|probe| (front..=back).contains(&probe.0.y)) {
            *is_along |=
                point.distance_to([a, b]) < REACH && heading.cross((b - a).unit()).abs() < SINE_OF_ANGLE;
        }
    }
    Share { part: (probes.iter().filter(|probe| probe.2).count() as f64 * step) as u64, whole: whole as u64 }
}

fn lines(strokes: &[Stroke]) -> impl Iterator<Item = [Point; 2]> {
    strokes.iter().flat_map(|stroke| {
        stroke.moves.iter().scan(stroke.start, |from, step| Some([std::mem::replace(from, step.to), step.to]))
    })
}
