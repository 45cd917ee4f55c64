use crate::point::{Microns, Point};
use crate::region::Contour;

/// In square micrometres: what floating point may add to a distance of nothing.
const ROUNDING: f64 = 1e-6;

/// Drops the points that the line can miss by at most `tolerance` (Douglas and Peucker).
pub fn simplify_line(points: &[Point], tolerance: Microns) -> Vec<Point> {
    if points.len() < 3 {
        return points.to_vec();
    }
    let mut kept = vec![points[0]];
    let mut spans = vec![(0, points.len() - 1)];
    while let Some((first, last)) = spans.pop() {
        let (a, b) = (points[first], points[last]);
        let along = b - a;
        let per_length = along * (1.0 / along.dot(along).max(1.0));
        let (mut furthest, mut worst) = (f64::from(tolerance).powi(2) + ROUNDING, None);
        for (at, &point) in (first + 1..).zip(&points[first + 1..last]) {
            let off = (point - a) + along * -(point - a).dot(per_length).clamp(0.0, 1.0);
            if off.dot(off) > furthest {
                (furthest, worst) = (off.dot(off), Some(at));
            }
        }
        match worst {
            Some(worst) => spans.extend([(worst, last), (first, worst)]),
            None => kept.push(b),
        }
    }
    kept
}

/// As [`simplify_line`] for a closed contour; the result does not depend on where it starts.
pub fn simplify_contour(contour: &[Point], tolerance: Microns) -> Contour {
    let Some(start) = (0..contour.len()).min_by_key(|&at| contour[at]) else {
        return Vec::new();
    };
    let mut kept = simplify_line(&[&contour[start..], &contour[..=start]].concat(), tolerance);
    kept.pop();
    kept
}
