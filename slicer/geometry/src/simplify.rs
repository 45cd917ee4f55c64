use crate::point::{Microns, Point, nearest_on_segment};
use crate::region::Contour;

/// Drops the points that the line can miss by at most `tolerance` (Douglas and Peucker).
pub fn simplify_line(points: &[Point], tolerance: Microns) -> Vec<Point> {
    if points.len() < 3 {
        return points.to_vec();
    }
    let mut kept = vec![points[0]];
    let mut spans = vec![(0, points.len() - 1)];
    while let Some((first, last)) = spans.pop() {
        let (a, b) = (points[first], points[last]);
        let miss = |at: usize| {
            let off = (points[at] - a) + (a - b) * nearest_on_segment(points[at], [a, b]);
            (off.dot(off), at)
        };
        match (first + 1..last).map(miss).max_by(|p, q| p.0.total_cmp(&q.0)) {
            Some((squared, worst)) if squared > f64::from(tolerance).powi(2) => {
                spans.extend([(worst, last), (first, worst)])
            }
            _ => kept.push(b),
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
