//! The shape of the bed.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use sfcdecomp_geometry::{Bounds, Contour, Microns, Point, Region, edges, microns, signed_area};

use crate::table::Settings;

/// Profiles round the corners of a circular bed, which dents it by a few micrometres.
const DENT: f64 = 20.0;
/// Where the front and back of an inner rectangle are tried.
const LEVELS: Microns = 100;

impl Settings {
    /// The corners of the convex bed, anticlockwise.
    pub fn bed_outline(&self) -> Contour {
        let mut outline = contour(&self.bed_shape);
        if signed_area(&outline) < 0.0 {
            outline.reverse();
        }
        outline
    }

    /// Where on the bed the nozzle must not go.
    pub fn excluded_region(&self) -> Region {
        let corners = contour(&self.exclude_area);
        match listed_rectangles(&corners) {
            Some(rectangles) => Region::enclosed_by(&rectangles),
            None => Region::oddly_enclosed_by([&corners]),
        }
    }

    /// The bed without what is excluded.
    pub fn printable_region(&self) -> Region {
        Region::enclosed_by([&self.bed_outline()]).minus(&self.excluded_region())
    }

    /// Upright rectangles within [`bed`](Self::bed) that keep clear of what is excluded, the largest first.
    pub fn clear_rectangles(&self) -> Vec<Bounds> {
        let (bed, excluded) = (self.bed(), self.excluded_region());
        let corners = excluded.contours().flatten().map(|corner| corner.y.clamp(bed.min.y, bed.max.y));
        let levels = BTreeSet::from_iter(corners.chain([bed.min.y, bed.max.y]));
        let mut rectangles = Vec::new();
        for &front in &levels {
            for &back in levels.range(front + 1..) {
                let strip = Bounds { min: Point::new(bed.min.x, front), max: Point::new(bed.max.x, back) };
                rectangles.extend(clear_parts(strip, &excluded));
            }
        }
        rectangles.sort_by_key(|rectangle| Reverse(area(rectangle)));
        rectangles
    }

    /// The G-code's X and Y for a point on the bed.
    pub fn commanded(&self, Point { x, y }: Point) -> Point {
        Point::new(x - microns(self.extruder_offset_x), y - microns(self.extruder_offset_y))
    }

    /// The edge counts as on the bed.
    pub fn bed_contains(&self, point: Point) -> bool {
        encloses(&self.bed_outline(), point, 0.0)
    }

    /// The smallest upright rectangle around the bed.
    pub fn bed_extent(&self) -> Bounds {
        Bounds::around(self.bed_outline()).unwrap_or(Bounds { min: Point::default(), max: Point::default() })
    }

    /// The largest upright rectangle on the bed, to within a percent.
    pub fn bed(&self) -> Bounds {
        let (outline, Bounds { min, max }) = (self.bed_outline(), self.bed_extent());
        let levels = (0..=LEVELS).map(|level| min.y + (max.y - min.y) * level / LEVELS);
        let rows: Vec<Bounds> = levels.filter_map(|y| row(&outline, y)).collect();
        let between = |front: &Bounds, back: &Bounds| Bounds {
            min: Point::new(front.min.x.max(back.min.x), front.min.y),
            max: Point::new(front.max.x.min(back.max.x), back.max.y),
        };
        let all = (0..rows.len()).flat_map(|front| (front..rows.len()).map(move |back| (front, back)));
        all.map(|(front, back)| between(&rows[front], &rows[back]))
            .max_by_key(area)
            .unwrap_or(Bounds { min, max })
    }

    pub(crate) fn bed_is_convex(&self) -> bool {
        let outline = self.bed_outline();
        signed_area(&outline) > 0.0 && outline.iter().all(|&corner| encloses(&outline, corner, DENT))
    }
}

fn contour(corners: &[[f64; 2]]) -> Contour {
    corners.iter().map(|&[x, y]| Point::new(microns(x), microns(y))).collect()
}

/// Bambu Studio and its forks list upright rectangles, four corners each. As one polygon, the lines between them
/// may enclose the middle of the bed. A rectangle within another is that one's hole, so those are no such list.
fn listed_rectangles(corners: &[Point]) -> Option<Vec<Contour>> {
    let rectangle = |four: &[Point]| {
        let is_upright = edges(four).all(|[a, b]| a.x == b.x || a.y == b.y);
        let bounds = Bounds::around(four.iter().copied())?;
        (four.len() == 4 && is_upright && bounds.contour().iter().all(|it| four.contains(it)))
            .then_some(bounds)
    };
    let all: Vec<Bounds> = corners.chunks(4).map(rectangle).collect::<Option<_>>()?;
    let is_hole = |inner: &Bounds| {
        let holds = |outer: &Bounds| outer != inner && outer.contains(inner.min) && outer.contains(inner.max);
        area(inner) > 0 && all.iter().any(holds)
    };
    (!all.iter().any(is_hole)).then(|| all.iter().filter(|it| area(it) > 0).map(|it| it.contour()).collect())
}

fn area(Bounds { min, max }: &Bounds) -> i64 {
    i64::from(max.x - min.x) * i64::from(max.y - min.y)
}

/// The parts of a strip, each of its whole depth, that lie outside `excluded`.
fn clear_parts(Bounds { min, max }: Bounds, excluded: &Region) -> Vec<Bounds> {
    let inside = excluded.edges().filter(|[a, b]| a.y.max(b.y) > min.y && a.y.min(b.y) < max.y);
    let mut spans: Vec<_> = inside.map(|[a, b]| (a.x.min(b.x), a.x.max(b.x))).collect();
    spans.push((max.x, max.x));
    spans.sort_unstable();
    let (mut parts, mut left) = (Vec::new(), min.x);
    for (from, to) in spans {
        let part = Bounds { min: Point::new(left, min.y), max: Point::new(from.min(max.x), max.y) };
        if part.max.x > left && !excluded.contains(part.centre()) {
            parts.push(part);
        }
        left = left.max(to);
    }
    parts
}

fn encloses(convex: &[Point], point: Point, slack: f64) -> bool {
    edges(convex).all(|[a, b]| (b - a).cross(point - a) >= -slack * a.distance(b))
}

/// The part of the line at `y` that is inside.
fn row(convex: &[Point], y: Microns) -> Option<Bounds> {
    let crossing = edges(convex).filter(|[a, b]| a.y != b.y && (a.y.min(b.y)..=a.y.max(b.y)).contains(&y));
    let xs = crossing.map(|[a, b]| f64::from(a.x) + (b - a).x * f64::from(y - a.y) / (b - a).y);
    let (left, right) = xs.map(|x| (x, x)).reduce(|(left, right), (x, _)| (left.min(x), right.max(x)))?;
    Some(Bounds { min: Point::new(left.ceil() as Microns, y), max: Point::new(right.floor() as Microns, y) })
}
