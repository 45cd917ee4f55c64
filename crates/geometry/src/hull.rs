use crate::point::Contour;
use crate::point::{Point, Vector};

/// Anticlockwise, by Andrew's monotone chain.
pub fn convex_hull(points: impl IntoIterator<Item = Point>) -> Contour {
    let mut points = Vec::from_iter(points);
    points.sort_unstable();
    points.dedup();
    let mut hull = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for &point in &points {
            while let [.., a, b] = hull[start..]
                && Vector::cross(b - a, point - a) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    hull
}
