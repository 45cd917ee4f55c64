//! Which of many contours wind round which of many points.

use crate::crossing::side;
use crate::point::{Bounds, Point, edges};

/// Points, sorted so that a contour meets only those that are level with it.
pub struct Probes {
    from_south: Vec<Probe>,
    /// Those in the box of the latest contour.
    within: Vec<Probe>,
}

#[derive(Clone, Copy)]
pub struct Probe {
    /// Its place among the points as they were given.
    pub id: usize,
    pub winding: i32,
    point: Point,
}

impl Probes {
    pub fn new(points: impl Iterator<Item = Point>) -> Self {
        let mut from_south: Vec<Probe> =
            points.enumerate().map(|(id, point)| Probe { id, winding: 0, point }).collect();
        from_south.sort_unstable_by_key(|probe| probe.point.y);
        Self { from_south, within: Vec::new() }
    }

    /// The `wanted` points that `contour` winds round. It is walked once, however many they are.
    pub fn wound_by(&mut self, contour: &[Point], wanted: impl Fn(usize) -> bool) -> &[Probe] {
        let Self { from_south, within } = self;
        within.clear();
        let Some(bounds) = Bounds::around(contour.iter().copied()) else { return within };
        let level = &from_south[from_south.partition_point(|probe| probe.point.y < bounds.min.y)..];
        let level = level.iter().take_while(|probe| probe.point.y <= bounds.max.y);
        within.extend(level.filter(|probe| bounds.contains(probe.point) && wanted(probe.id)));
        if within.is_empty() {
            return within;
        }
        // So many of them lie south of the corner that the walk has reached.
        let mut passed = within.partition_point(|probe| probe.point.y < contour[0].y);
        for [a, b] in edges(contour) {
            while let Some(probe) = within.get_mut(passed).filter(|probe| probe.point.y < b.y) {
                probe.winding += i32::from(side(a, b, probe.point) > 0);
                passed += 1;
            }
            while let Some(probe) = within[..passed].last_mut().filter(|probe| probe.point.y >= b.y) {
                probe.winding -= i32::from(side(a, b, probe.point) < 0);
                passed -= 1;
            }
        }
        within.retain(|probe| probe.winding != 0);
        within
    }
}
