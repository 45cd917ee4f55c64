//! Travel that stays inside an island and clear of its outer walls, where oozing does no harm and no retraction is needed.

use std::cell::OnceCell;

use sfcdecomp_geometry::{Bounds, Microns, Point, Region, SegmentIndex, edges, simplify_contour};

use super::within;

/// A way inside may be this many times the straight distance, and this many micrometres more.
/// Past that, retracting and going straight is quicker.
const LONGEST_DETOUR: (f64, f64) = (2.0, 10_000.0);
const MOST_WAYPOINTS: usize = 60;

/// In micrometres. A travel needs this much at each end to get clear of a wall, and twice it is a mere hop.
const RUN_UP: f64 = 950.0;
pub const SHORT_HOP: f64 = 2.0 * RUN_UP;

pub struct Comb<'a> {
    area: &'a Region,
    clearance: f64,
    outline: OnceCell<SegmentIndex>,
    waypoints: OnceCell<Vec<Point>>,
}

impl<'a> Comb<'a> {
    pub fn new(area: &'a Region, clearance: f64) -> Self {
        Self { area, clearance, outline: OnceCell::new(), waypoints: OnceCell::new() }
    }

    /// `ends` says which ends of `segment` are those of the whole travel.
    fn is_clear(&self, [a, b]: [Point; 2], ends: [bool; 2]) -> bool {
        let outline = self.outline.get_or_init(|| SegmentIndex::new(self.area.edges(), 2.0 * SHORT_HOP));
        let [head, tail] = ends.map(|is_end| f64::from(is_end) * RUN_UP / a.distance(b));
        !outline.comes_within([a, b], 1.0)
            && (head + tail >= 1.0
                || !outline.comes_within([a.towards(b, head), b.towards(a, tail)], self.clearance))
    }

    /// A shortest way bends only at inward corners; these lie well inside them.
    fn waypoints(&self) -> &[Point] {
        let rough = |contour| simplify_contour(contour, (self.clearance / 4.0) as Microns);
        self.waypoints.get_or_init(|| {
            let mut waypoints = Vec::new();
            for contour in self.area.contours().map(Vec::as_slice).map(rough) {
                for ([a, corner], &c) in edges(&contour).zip(contour.iter().cycle().skip(2)) {
                    let (before, after) = ((corner - a).unit(), (c - corner).unit());
                    let inward = (before.left() + after.left() + before + -after).unit();
                    waypoints.extend(
                        (before.cross(after) <= 0.0).then(|| corner + inward * (1.8 * self.clearance)),
                    );
                }
            }
            waypoints.sort_unstable();
            waypoints
        })
    }

    /// The bends of a way between two points of the island, by A*, if there is a short one.
    pub fn way(&self, from: Point, to: Point) -> Option<Vec<Point>> {
        if self.is_clear([from, to], [true; 2]) {
            return Some(Vec::new());
        }
        let limit = from.distance(to) * LONGEST_DETOUR.0 + LONGEST_DETOUR.1;
        let through = |point: &Point| from.distance(*point) + point.distance(to);
        let middle = from.towards(to, 0.5);
        let reach = Bounds { min: middle, max: middle }.grown((limit / 2.0) as Microns + 1);
        let mut points: Vec<Point> =
            within(self.waypoints(), reach).filter(|point| through(point) < limit).collect();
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
                    && self.is_clear([points[at], points[next]], [at == start, next == goal])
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
