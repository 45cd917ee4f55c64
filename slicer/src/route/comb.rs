//! Travel that stays inside an island, where oozing does no harm and no retraction is needed.

use std::cell::OnceCell;

use sfcdecomp_geometry::{Microns, Point, Region, SegmentIndex, edges, simplify_contour};

/// A way inside may be this many times the straight distance, and this many micrometres more.
/// Past that, retracting and going straight is quicker.
const LONGEST_DETOUR: (f64, f64) = (2.0, 10_000.0);
const MOST_WAYPOINTS: usize = 400;

pub struct Comb<'a> {
    area: &'a Region,
    pitch: Microns,
    outline: SegmentIndex,
    waypoints: OnceCell<Vec<Point>>,
}

impl<'a> Comb<'a> {
    pub fn new(area: &'a Region, pitch: Microns) -> Self {
        let outline = SegmentIndex::new(area.edges(), 8.0 * f64::from(pitch));
        Self { area, pitch, outline, waypoints: OnceCell::new() }
    }

    /// A shortest way bends only at inward corners; these lie one line inside them.
    fn waypoints(&self) -> &[Point] {
        self.waypoints.get_or_init(|| {
            let mut waypoints = Vec::new();
            for contour in self.area.contours().map(|contour| simplify_contour(contour, self.pitch / 2)) {
                for ([a, corner], &c) in edges(&contour).zip(contour.iter().cycle().skip(2)) {
                    let (before, after) = ((corner - a).unit(), (c - corner).unit());
                    let inward = (before.left() + after.left() + before + -after).unit();
                    waypoints.extend(
                        (before.cross(after) <= 0.0).then(|| corner + inward * f64::from(self.pitch)),
                    );
                }
            }
            waypoints
        })
    }

    /// The bends of a way between two points of the island, by A*, if there is a short one.
    pub fn way(&self, from: Point, to: Point) -> Option<Vec<Point>> {
        if !self.outline.crosses([from, to]) {
            return Some(Vec::new());
        }
        let limit = from.distance(to) * LONGEST_DETOUR.0 + LONGEST_DETOUR.1;
        let through = |point: &Point| from.distance(*point) + point.distance(to);
        let mut points: Vec<Point> =
            self.waypoints().iter().copied().filter(|point| through(point) < limit).collect();
        points.sort_by_key(|point| through(point) as u64);
        points.truncate(MOST_WAYPOINTS);
        points.extend([to, from]);
        let (goal, start) = (points.len() - 2, points.len() - 1);

        let mut lengths = vec![f64::INFINITY; points.len()];
        let mut previous = vec![start; points.len()];
        let mut open: Vec<usize> = (0..start).collect();
        let mut at = start;
        lengths[start] = 0.0;
        while at != goal {
            for &next in &open {
                let length = lengths[at] + points[at].distance(points[next]);
                if length < lengths[next]
                    && length + points[next].distance(to) < limit
                    && !self.outline.crosses([points[at], points[next]])
                {
                    (lengths[next], previous[next]) = (length, at);
                }
            }
            let reached = open.iter().enumerate().filter(|&(_, &next)| lengths[next].is_finite());
            let (place, _) =
                reached.min_by_key(|&(_, &next)| (lengths[next] + points[next].distance(to)) as u64)?;
            at = open.swap_remove(place);
        }
        let bends = std::iter::successors(Some(previous[goal]), |&bend| Some(previous[bend]))
            .take_while(|&bend| bend != start);
        let mut way: Vec<Point> = bends.map(|bend| points[bend]).collect();
        way.reverse();
        Some(way)
    }
}
