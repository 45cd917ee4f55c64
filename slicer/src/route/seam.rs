//! Where a closed trail starts and ends.

use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Point, nearest_on_segment};

use crate::trail::Trail;

// What a tidy seam is worth, in micrometres of travel.
const ABOVE_THE_LAST: f64 = 3_000.0;
const IN_A_CORNER: f64 = 1_000.0;
const NOT_ON_A_BRIDGE: f64 = 50_000.0;
/// A seam this near a vertex, in pitches, goes to the vertex rather than leave a tiny move.
const SNAP: f64 = 0.3;

#[derive(Debug, Clone, Copy)]
pub struct Seam {
    /// The move on which it lies.
    pub step: usize,
    pub point: Point,
}

impl Seam {
    pub fn nearest(trail: &Trail, to: Point) -> Self {
        Self::cheapest(trail, &[to], 0.0, |seam| seam.point.distance(to))
    }

    /// On the way from `from` to `to`. An outer wall also seeks a corner, and a seam below.
    pub fn choose(trail: &Trail, from: Point, to: Option<Point>, seams_below: &[Point], pitch: f64) -> Self {
        let is_visible = trail.moves.iter().all(|step| step.feature == Feature::OuterWall);
        let bounds = sfcdecomp_geometry::Bounds::around(trail.moves.iter().map(|step| step.to))
            .map(|b| b.grown(2 * pitch as i32));
        let is_close = |below: &Point| {
            bounds.is_some_and(|b| b.contains(*below))
                && Self::nearest(trail, *below).point.distance(*below) < 2.0 * pitch
        };
        let below = if is_visible { seams_below.iter().copied().find(is_close) } else { None };
        let cost = |seam: Self| {
            let travel = from.distance(seam.point) + to.map_or(0.0, |to| seam.point.distance(to));
            let drift = below.map_or(0.0, |below| (2.0 * below.distance(seam.point)).min(ABOVE_THE_LAST));
            let corner = if is_visible && seam.is_in_a_corner(trail) { IN_A_CORNER } else { 0.0 };
            travel + drift - corner
                + if trail.moves[seam.step].feature == Feature::Bridge { NOT_ON_A_BRIDGE } else { 0.0 }
        };
        let targets: Vec<Point> = [Some(from), to, below].into_iter().flatten().collect();
        Self::cheapest(trail, &targets, SNAP * pitch, cost)
    }

    /// Tries each vertex, and the points nearest to `targets` that lie more than `snap` from one.
    fn cheapest(trail: &Trail, targets: &[Point], snap: f64, cost: impl Fn(Self) -> f64) -> Self {
        let mut best = (f64::INFINITY, Self { step: 0, point: trail.start });
        for (step, [a, b]) in trail.segments().enumerate() {
            let feet = targets
                .iter()
                .map(|&target| nearest_on_segment(target, [a, b]))
                .filter(|&share| 0.0 < share && share < 1.0);
            let feet = feet
                .map(|share| a.towards(b, share))
                .filter(|foot| foot.distance(a).min(foot.distance(b)) > snap);
            for seam in feet.chain([a]).map(|point| Self { step, point }) {
                let cost = cost(seam);
                if cost < best.0 {
                    best = (cost, seam);
                }
            }
        }
        best.1
    }

    fn is_in_a_corner(self, trail: &Trail) -> bool {
        let before = trail.point((self.step + trail.moves.len() - 1) % trail.moves.len());
        self.point == trail.point(self.step)
            && (self.point - before).unit().dot((trail.point(self.step + 1) - self.point).unit()) < 0.7
    }
}
