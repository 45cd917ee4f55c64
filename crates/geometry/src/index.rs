use crate::lattice::Lattice;
use crate::point::{Bounds, Point, Vector, segments_cross};

/// Rounding to micrometres makes a ray that should meet a vertex pass this far from it.
const GRAZE: f64 = 8.0;

/// Segments in square buckets, for finding the ones near a place.
pub struct SegmentIndex {
    segments: Vec<[Point; 2]>,
    lattice: Lattice,
    size: [i32; 2],
    /// Bucket `b` holds `members[starts[b]..starts[b + 1]]`.
    starts: Vec<u32>,
    members: Vec<u32>,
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
        let segments: Vec<[Point; 2]> = segments.into_iter().collect();
        let Bounds { min, max } = Bounds::around(segments.iter().flatten().copied())
            .unwrap_or(Bounds { min: Point::default(), max: Point::default() });
        let lattice = Lattice { origin: min, heading: Vector::new(1.0, 0.0), pitch: bucket };
        let far = lattice.locate(max);
        let size = [far.x as i32 + 1, far.y as i32 + 1];
        let starts = vec![0; (size[0] * size[1]) as usize + 1];
        let mut index = Self { segments, lattice, size, starts, members: Vec::new() };
        let mut entries = Vec::new();
        for (id, &segment) in (0..).zip(&index.segments) {
            entries.extend(index.buckets(segment, 0.0).flatten().map(|bucket| (bucket, id)));
        }
        entries.iter().for_each(|&(bucket, _)| index.starts[bucket] += 1);
        let mut total = 0;
        for start in &mut index.starts {
            total += *start;
            *start = total;
        }
        index.members = vec![0; entries.len()];
        for (bucket, id) in entries {
            index.starts[bucket] -= 1;
            index.members[index.starts[bucket] as usize] = id;
        }
        index
    }

    pub fn segments(&self) -> &[[Point; 2]] {
        &self.segments
    }

    fn buckets(
        &self,
        segment: [Point; 2],
        margin: f64,
    ) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let [width, height] = self.size;
        let spans = self.lattice.touched(segment, margin / self.lattice.pitch);
        spans.filter(move |span| (0..height).contains(&span.row)).map(move |span| {
            let bucket = |column: i32| (span.row * width + column.clamp(0, width)) as usize;
            bucket(span.columns.start)..bucket(span.columns.end)
        })
    }

    /// Every segment within `margin` of `segment`, with repeats and some that lie further off.
    pub fn near(&self, segment: [Point; 2], margin: f64) -> impl Iterator<Item = usize> + '_ {
        self.buckets(segment, margin)
            .flat_map(|row| &self.members[self.starts[row.start] as usize..self.starts[row.end] as usize])
            .map(|&id| id as usize)
    }

    pub fn crosses(&self, segment: [Point; 2]) -> bool {
        self.near(segment, 1.0).any(|id| segments_cross(self.segments[id], segment))
    }

    /// Whether any segment comes nearer to `segment` than `margin`.
    pub fn comes_within(&self, segment: [Point; 2], margin: f64) -> bool {
        let ends_near = |ends: [Point; 2], line| ends.iter().any(|end| end.distance_to(line) < margin);
        self.near(segment, margin).map(|id| self.segments[id]).any(|other| {
            segments_cross(other, segment) || ends_near(other, segment) || ends_near(segment, other)
        })
    }

    /// For the edges of a region: how far inside it `point` lies, from `-reach` to `reach`.
    pub fn depth(&self, point: Point, reach: f64) -> f64 {
        let distances = self.near([point; 2], reach).map(|id| point.distance_to(self.segments[id]));
        distances.fold(reach, f64::min) * if self.encloses(point) { 1.0 } else { -1.0 }
    }

    /// For the edges of a region. The nearest edge that a level ray meets tells which side it is on.
    pub fn encloses(&self, point: Point) -> bool {
        let (at, [width, height]) = (self.lattice.locate(point), self.size);
        if at.x < 0.0 || at.y < 0.0 || at.x >= width.into() || at.y >= height.into() {
            return false;
        }
        let (column, row) = (at.x as i32, at.y as i32);
        let (mut nearest, mut is_inside) = (f64::INFINITY, false);
        // Half a micrometre up, the ray meets no vertex.
        for bucket in (column..width).map(|column| (row * width + column) as usize) {
            for &id in &self.members[self.starts[bucket] as usize..self.starts[bucket + 1] as usize] {
                let [a, b] = self.segments[id as usize].map(|end| end - point);
                let ahead = a.x + (b.x - a.x) * (0.5 - a.y) / (b.y - a.y);
                if (a.y < 0.5) != (b.y < 0.5) && (0.0..nearest).contains(&ahead) {
                    (nearest, is_inside) = (ahead, b.y > a.y);
                }
            }
            if nearest / self.lattice.pitch + at.x < (bucket as i32 - row * width + 1).into() {
                break;
            }
        }
        is_inside
    }

    /// The first segment that a ray meets within `reach`, apart from those that it starts on.
    pub fn cast(&self, from: Point, direction: Vector, reach: f64) -> Option<Hit> {
        let hit = |segment: usize| {
            let [a, b] = self.segments[segment].map(|end| end - from);
            let (side_a, side_b) = (direction.cross(a), direction.cross(b));
            if side_a.min(side_b) > GRAZE || side_a.max(side_b) < -GRAZE {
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
        self.near([from, from + direction * reach], GRAZE)
            .filter_map(hit)
            .min_by(|p, q| p.distance.total_cmp(&q.distance))
    }
}
