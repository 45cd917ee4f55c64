//! How much of a layer's printed length lies along a line of the layer below.

use sfcdecomp_gcode::Stroke;
use sfcdecomp_geometry::{Point, Vector};

use crate::cells::Share;

/// Spread evenly over a layer's length. They give its share to within about three points.
const PROBES: usize = 256;
/// A probe lies along a line that passes this near, in micrometres, at up to ten degrees.
const REACH: f64 = 100.0;
const SINE_OF_ANGLE: f64 = 0.17;
const COLUMN: usize = 256;

/// In micrometres.
pub fn along(strokes: &[Stroke], below: &[Stroke]) -> Share {
    let whole: f64 = lines(strokes).map(|[a, b]| a.distance(b)).sum();
    let step = whole / PROBES as f64;
    // Each probe has its own place within its step, so that no pattern of lines keeps time with them.
    let place = |probe: usize| (probe as f64 + (probe * 157 % PROBES) as f64 / PROBES as f64) * step;
    let (mut probes, mut passed, mut next): (Vec<(Point, Vector)>, _, _) =
        (Vec::with_capacity(PROBES), 0.0, 0.0);
    lines(strokes).for_each(|[a, b]| {
        let length = a.distance(b);
        while next < passed + length && probes.len() < PROBES {
            probes.push((a.towards(b, (next - passed) / length), (b - a) * (1.0 / length)));
            next = place(probes.len());
        }
        passed += length;
    });
    probes.sort_unstable_by_key(|probe| probe.0);
    // A table spares each line the search for the probes beside it.
    let left = probes.first().map_or(0, |probe| probe.0.x);
    let column = |x: i32| (x - left).max(0) as usize / COLUMN;
    let mut firsts = Vec::new();
    probes.iter().enumerate().for_each(|(at, probe)| firsts.resize(column(probe.0.x) + 1, at));
    let first = |column: usize| firsts.get(column).copied().unwrap_or(probes.len());
    let mut is_along = vec![false; probes.len()];
    lines(below).for_each(|[a, b]| {
        let beside =
            first(column(a.x.min(b.x) - REACH as i32))..first(column(a.x.max(b.x) + REACH as i32) + 1);
        let (run, length) = (b - a, a.distance(b));
        for (&(point, heading), is_along) in probes[beside.clone()].iter().zip(&mut is_along[beside]) {
            if (run.cross(point - a).abs() < REACH * length)
                & (heading.cross(run).abs() < SINE_OF_ANGLE * length)
            {
                *is_along |= point.distance_to([a, b]) < REACH;
            }
        }
    });
    Share { part: (is_along.iter().filter(|&&is| is).count() as f64 * step) as u64, whole: whole as u64 }
}

fn lines(strokes: &[Stroke]) -> impl Iterator<Item = [Point; 2]> {
    strokes.iter().flat_map(|stroke| {
        stroke.moves.iter().scan(stroke.start, |from, step| Some([std::mem::replace(from, step.to), step.to]))
    })
}
