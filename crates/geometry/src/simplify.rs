use crate::point::{Contour, Microns, Point};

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

/// Without the points that only rounding keeps off a straight edge. A prism's sections differ by
/// nothing else: such points are where the diagonals of its sides are cut.
pub(crate) fn without_kinks(contour: &[Point]) -> Contour {
    const KINK: f64 = 1.5;
    let count = contour.len();
    let is_corner = |&at: &usize| {
        let ends = [
            contour[at.checked_sub(1).unwrap_or(count - 1)],
            contour[if at + 1 == count { 0 } else { at + 1 }],
        ];
        contour[at].distance_to(ends) > KINK
    };
    let corners: Vec<usize> = (0..count).filter(is_corner).collect();
    // Along a fine curve every point is such a one, and those must stay.
    let mut kept = Vec::with_capacity(corners.len());
    for (at, &from) in corners.iter().enumerate() {
        let to = corners.get(at + 1).copied().unwrap_or(corners[0] + count);
        let between = (from + 1..to).map(|k| contour[k % count]);
        let is_straight =
            between.clone().all(|point| point.distance_to([contour[from], contour[to % count]]) <= KINK);
        kept.push(contour[from]);
        kept.extend(between.filter(|_| !is_straight));
    }
    if corners.is_empty() { contour.to_vec() } else { kept }
}
