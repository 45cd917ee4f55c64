use crate::point::{Bounds, Point, Vector, nearest_on_segment, segments_cross};
use std::ops::Range;

/// Rounding to micrometres makes a ray that should meet a vertex pass this far from it.
const GRAZE: f64 = 8.0;
/// In micrometres. They keep sums of coordinates from overflowing, and buckets within a hundredth of their place.
const WIDEST_BUCKET: i32 = 20_000;
const WIDEST_MARGIN: i32 = 1 << 29;

/// Segments in square buckets, for finding the ones near a place.
pub struct SegmentIndex {
    segments: Vec<[Point; 2]>,
    grid: Grid,
    /// Bucket `b` holds `members[starts[b]..starts[b + 1]]`.
    starts: Vec<u32>,
    members: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Grid {
    bounds: Bounds,
    /// A bucket's side, and 2^32 over that.
    side: i32,
    per_side: i64,
    width: usize,
}

impl Grid {
    /// Of the nearest bucket.
    #[inline]
    fn column(&self, x: i32) -> usize {
        (((i64::from(x.min(self.bounds.max.x)) - i64::from(self.bounds.min.x)).max(0) * self.per_side) >> 32)
            as usize
    }

    #[inline]
    fn row(&self, y: i32) -> usize {
        (((i64::from(y.min(self.bounds.max.y)) - i64::from(self.bounds.min.y)).max(0) * self.per_side) >> 32)
            as usize
    }

    /// Row by row, all within `margin` of the segment.
    #[inline]
    fn buckets(self, [a, b]: [Point; 2], margin: i32) -> impl Iterator<Item = Range<usize>> {
        let reach = Bounds::between(a, b).grown(margin);
        let (left, right, first) =
            (self.column(reach.min.x), self.column(reach.max.x), self.row(reach.min.y));
        let end = if reach.intersects(self.bounds) { self.row(reach.max.y) + 1 } else { first };
        let is_slim = (end - first <= 2) | (right - left < 2) | (a.y == b.y);
        (first..end).map(move |row| {
            let (mut left, mut right) = (left, right);
            if !is_slim {
                let (side, slope) = (f64::from(self.side), (b - a).x / (b - a).y);
                let middle = f64::from(a.x) + slope * ((self.bounds.min - a).y + (row as f64 + 0.5) * side);
                // With some to spare for rounding.
                let half = slope.abs() * (0.51 * side + f64::from(margin)) + f64::from(margin) + 1.0;
                left = self.column((middle - half) as i32).clamp(left, right);
                right = self.column((middle + half) as i32).clamp(left, right);
            }
            row * self.width + left..row * self.width + right + 1
        })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Hit {
    pub segment: usize,
    /// How far along that segment, from 0 to 1.
    pub share: f64,
    pub distance: f64,
}

impl SegmentIndex {
    /// `bucket` is a side in micrometres, best about the length of a query.
    pub fn new(segments: impl IntoIterator<Item = [Point; 2]>, bucket: f64) -> Self {
        let mut all = Vec::with_capacity(256);
        segments.into_iter().for_each(|segment| all.push(segment));
        Self::of(all, bucket)
    }

    fn of(segments: Vec<[Point; 2]>, bucket: f64) -> Self {
        let bounds = Bounds::around(segments.as_flattened().iter().copied())
            .unwrap_or(Bounds::between(Point::default(), Point::default()));
        let side = (bucket as i32).clamp(1, WIDEST_BUCKET);
        let mut grid = Grid { bounds, side, per_side: (1 << 32) / i64::from(side), width: 0 };
        grid.width = grid.column(bounds.max.x) + 1;
        let mut starts = vec![0u32; grid.width * (grid.row(bounds.max.y) + 1) + 1];
        let mut entries: Vec<[u32; 2]> = Vec::with_capacity(3 * segments.len());
        for (id, &segment) in (0..).zip(&segments) {
            for row in grid.buckets(segment, 0) {
                for bucket in row {
                    starts[bucket] += 1;
                    entries.push([bucket as u32, id]);
                }
            }
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut members = vec![0; entries.len()];
        for [bucket, id] in entries {
            let start = &mut starts[bucket as usize];
            *start -= 1;
            members[*start as usize] = id;
        }
        Self { segments, grid, starts, members }
    }

    #[inline]
    pub fn segments(&self) -> &[[Point; 2]] {
        &self.segments
    }

    #[inline]
    fn members(&self, buckets: Range<usize>) -> &[u32] {
        &self.members[self.starts[buckets.start] as usize..self.starts[buckets.end] as usize]
    }

    /// Every segment within `margin` of `segment`, with repeats and some that lie further off.
    #[inline]
    pub fn near(&self, segment: [Point; 2], margin: f64) -> impl Iterator<Item = usize> + '_ {
        let rows = self.grid.buckets(segment, (margin as i32).min(WIDEST_MARGIN) + 1);
        rows.flat_map(|row| self.members(row)).map(|&id| id as usize)
    }

    pub fn crosses(&self, segment: [Point; 2]) -> bool {
        self.near(segment, 1.0).any(|id| segments_cross(self.segments[id], segment))
    }

    /// Whether any segment comes nearer to `segment` than `margin`.
    pub fn comes_within(&self, segment: [Point; 2], margin: f64) -> bool {
        let reach = Bounds::between(segment[0], segment[1]).grown((margin as i32).min(WIDEST_MARGIN) + 1);
        let ends_near = |ends: [Point; 2], line| ends.iter().any(|end| end.distance_to(line) < margin);
        self.near(segment, margin).map(|id| self.segments[id]).any(|other| {
            reach.intersects(Bounds::between(other[0], other[1]))
                && (segments_cross(other, segment) || ends_near(other, segment) || ends_near(segment, other))
        })
    }

    /// For the edges of a region: how far inside it `point` lies, from `-reach` to `reach`.
    pub fn depth(&self, point: Point, reach: f64) -> f64 {
        let (mut nearest, mut inward) = (reach * reach, 0.0);
        self.near([point; 2], reach).for_each(|id| {
            let [a, b] = self.segments[id];
            let share = nearest_on_segment(point, [a, b]);
            let away = (point - a) + (a - b) * share;
            if away.dot(away) < nearest {
                // Beside an edge, its side tells; past a corner it may not.
                (nearest, inward) = (away.dot(away), (b - a).cross(away) * share * (1.0 - share));
            }
        });
        let is_inside = if inward == 0.0 { self.encloses(point) } else { inward > 0.0 };
        nearest.sqrt() * if is_inside { 1.0 } else { -1.0 }
    }

    /// For the edges of a region. The nearest edge that a level ray meets tells which side it is on.
    pub fn encloses(&self, point: Point) -> bool {
        let grid = &self.grid;
        if !grid.bounds.contains(point) {
            return false;
        }
        let row = grid.row(point.y) * grid.width;
        let (mut nearest, mut is_inside) = (f64::INFINITY, false);
        for column in grid.column(point.x)..grid.width {
            for &id in self.members(row + column..row + column + 1) {
                let [a, b] = self.segments[id as usize];
                if (a.y <= point.y) != (b.y <= point.y) {
                    // Half a micrometre up, the ray meets no vertex.
                    let (a, b) = (a - point, b - point);
                    let ahead = a.x + (b.x - a.x) * (0.5 - a.y) / (b.y - a.y);
                    if (0.0..nearest).contains(&ahead) {
                        (nearest, is_inside) = (ahead, b.y > a.y);
                    }
                }
            }
            if nearest.is_finite() && grid.column(point.x + nearest as i32 + 1) <= column {
                break;
            }
        }
        is_inside
    }

    /// The first segment that a ray meets within `reach`, apart from those that it starts on.
    pub fn cast(&self, from: Point, direction: Vector, reach: f64) -> Option<Hit> {
        let hit = |segment: usize| {
            let (a, b) = (self.segments[segment][0] - from, self.segments[segment][1] - from);
            let (side_a, side_b) = (direction.cross(a), direction.cross(b));
            if (side_a > GRAZE) & (side_b > GRAZE) | (side_a < -GRAZE) & (side_b < -GRAZE) {
                return None;
            }
            let (along_a, along_b) = (direction.dot(a), direction.dot(b));
            let is_in_line = (side_a - side_b).abs() <= GRAZE;
            let share = if is_in_line {
                f64::from(along_b < along_a)
            } else {
                (side_a / (side_a - side_b)).clamp(0.0, 1.0)
            };
            let distance = along_a + (along_b - along_a) * share;
            (GRAZE..=reach).contains(&distance).then_some(Hit { segment, share, distance })
        };
        let mut first: Option<Hit> = None;
        self.near([from, from + direction * reach], GRAZE).for_each(|segment| {
            if let Some(hit) =
                hit(segment).filter(|hit| first.is_none_or(|first| hit.distance < first.distance))
            {
                first = Some(hit);
            }
        });
        first
    }
}
