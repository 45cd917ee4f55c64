//! The exclude area, as a test of single moves.

use sfcdecomp_geometry::{Bounds, Microns, Point, Region};
use sfcdecomp_settings::Settings;

/// The area's edge is not in it, and nor is what rounding puts just past the edge.
const TOLERANCE: Microns = 5;

pub struct KeepOut {
    region: Region,
    /// Spares most moves the test against every edge.
    surely_clear: Option<Bounds>,
}

impl KeepOut {
    pub fn new(settings: &Settings) -> Self {
        let region = settings.excluded_region().offset(-TOLERANCE);
        Self { region, surely_clear: settings.clear_rectangles().first().copied() }
    }

    /// Whether any of the straight way lies in the area.
    pub fn blocks(&self, from: Point, to: Point) -> bool {
        let holds = |Bounds { min, max }: Bounds, Point { x, y }: Point| {
            (min.x..=max.x).contains(&x) && (min.y..=max.y).contains(&y)
        };
        if self.region.is_empty()
            || self.surely_clear.is_some_and(|clear| holds(clear, from) && holds(clear, to))
        {
            return false;
        }
        let parts =
            |[a, b]: [Point; 2], [c, d]: [Point; 2]| (b - a).cross(c - a) * (b - a).cross(d - a) < 0.0;
        [from, from + (to - from) * 0.5, to].iter().any(|&point| self.region.contains(point))
            || self.region.edges().any(|edge| parts(edge, [from, to]) && parts([from, to], edge))
    }
}
