//! Where a closed trail starts and ends.

use sfcdecomp_gcode::{Feature, Move};
use sfcdecomp_geometry::{Bounds, Point, Region, nearest_on_segment};

use crate::trail::Trail;

// What a tidy seam is worth, in micrometres of travel.
const ABOVE_THE_LAST: f64 = 3_000.0;
const IN_A_CORNER: f64 = 1_000.0;
const ON_SOLID_GROUND: f64 = 30_000.0;
const OUT_OF_SIGHT: f64 = 50_000.0;
/// A seam this near a vertex, in pitches, goes to the vertex rather than leave a tiny move.
pub const SNAP: f64 = 0.3;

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
    pub fn choose(
        trail: &Trail,
        from: Point,
        to: Option<Point>,
        seams_below: &[Point],
        overhang: &Region,
        pitch: f64,
    ) -> Self {
        let is_visible = trail.is_outer_wall();
        let below = if is_visible { seam_beneath(trail, seams_below, 2.0 * pitch) } else { None };
        let cost = |seam: Self| {
            let travel = from.distance(seam.point) + to.map_or(0.0, |to| seam.point.distance(to));
            let drift = below.map_or(0.0, |below| (2.0 * below.distance(seam.point)).min(ABOVE_THE_LAST));
            let corner = if is_visible && seam.is_in_a_corner(trail) { IN_A_CORNER } else { 0.0 };
            travel + drift - corner + if is_visible || seam.is_hidden(trail) { 0.0 } else { OUT_OF_SIGHT }
        };
        let targets: Vec<Point> = [Some(from), to, below].into_iter().flatten().collect();
        let seam = Self::cheapest(trail, &targets, SNAP * pitch, cost);
        if !overhang.contains(seam.point) {
            return seam;
        }
        // The test is dear, so only a seam that would start in the air pays for it.
        Self::cheapest(trail, &targets, SNAP * pitch, |seam| {
            cost(seam) + if overhang.contains(seam.point) { ON_SOLID_GROUND } else { 0.0 }
        })
    }

    /// On no bridge, outer wall, hop or lead to a wall, nor at the end of one.
    fn is_hidden(self, trail: &Trail) -> bool {
        let count = trail.moves.len();
        let is_plain =
            |step: &Move| step.width > 0 && !matches!(step.feature, Feature::Bridge | Feature::OuterWall);
        [count - 1, 0, 1].iter().all(|ahead| is_plain(&trail.moves[(self.step + ahead) % count]))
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

fn seam_beneath(trail: &Trail, seams_below: &[Point], reach: f64) -> Option<Point> {
    let bounds = Bounds::around(trail.moves.iter().map(|step| step.to))?.grown(reach as i32);
    let is_close =
        |&below: &Point| bounds.contains(below) && Seam::nearest(trail, below).point.distance(below) < reach;
    seams_below.iter().copied().find(is_close)
}
