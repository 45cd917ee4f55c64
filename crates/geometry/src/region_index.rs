//! A region that is asked many small questions, each of which looks only at what lies near.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::point::{Bounds, Contour, Point, edges, surrounds};
use crate::region::{Region, overlay};

/// So many edges in a row share a box.
const RUN: usize = 16;

pub struct RegionIndex<'a> {
    contours: Vec<Boxed<'a>>,
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
}

struct Boxed<'a> {
    points: &'a [Point],
    /// Round each run. Then round each two of those, and so on up to one round all.
    levels: Vec<Vec<Bounds>>,
}

impl<'a> RegionIndex<'a> {
    pub fn new(region: &'a Region) -> Self {
        let contours: Vec<Boxed> =
            region.contours().filter(|points| !points.is_empty()).map(|points| Boxed::of(points)).collect();
        let entry = |(at, contour): (usize, &Boxed)| {
            GeomWithData::new(envelope(contour.levels[contour.levels.len() - 1][0]).into(), at)
        };
        Self { tree: RTree::bulk_load(contours.iter().enumerate().map(entry).collect()), contours }
    }

    pub fn contains(&self, point: Point) -> bool {
        let near = self.near(Bounds { min: point, max: point });
        near.iter().filter(|contour| surrounds(contour, point)).count() % 2 == 1
    }

    /// Whether `point` lies outside, and further off than `margin`.
    pub fn is_clear_of(&self, point: Point, margin: f64) -> bool {
        let near = self.near(Bounds { min: point, max: point }.grown(margin as i32 + 1));
        near.iter().flat_map(|contour| edges(contour)).all(|edge| point.distance_to(edge) > margin)
            && !self.contains(point)
    }

    /// Whether the box of any contour meets `bounds`.
    pub fn is_near(&self, bounds: Bounds) -> bool {
        self.tree.locate_in_envelope_intersecting(envelope(bounds)).next().is_some()
    }

    pub fn intersection(&self, other: &Region) -> Region {
        let near = other.bounds().map(|bounds| self.near(bounds.grown(2))).unwrap_or_default();
        if near.is_empty() {
            return Region::default();
        }
        overlay(other.contours(), &near, OverlayRule::Intersect, FillRule::NonZero)
    }

    pub fn within(&self, bounds: Bounds) -> Region {
        self.intersection(&Region::enclosed_by([&bounds.contour()]))
    }

    /// Contours that are the region's within `bounds`, and take short cuts elsewhere.
    fn near(&self, bounds: Bounds) -> Vec<Contour> {
        let mut met: Vec<usize> =
            self.tree.locate_in_envelope_intersecting(envelope(bounds)).map(|entry| entry.data).collect();
        met.sort_unstable();
        let abridged = |contour: &Boxed| {
            let mut kept = Vec::new();
            contour.abridge(contour.levels.len() - 1, 0, bounds, &mut kept);
            kept
        };
        met.into_iter().map(|at| abridged(&self.contours[at])).collect()
    }
}

fn envelope(Bounds { min, max }: Bounds) -> AABB<[f64; 2]> {
    AABB::from_corners([min.x, min.y].map(f64::from), [max.x, max.y].map(f64::from))
}

impl<'a> Boxed<'a> {
    fn of(points: &'a [Point]) -> Self {
        let ends = points.iter().step_by(RUN).skip(1).chain(&points[..1]);
        let runs = points
            .chunks(RUN)
            .zip(ends)
            .filter_map(|(run, end)| Bounds::around(run.iter().chain([end]).copied()));
        let pairs = |boxes: &Vec<Bounds>| {
            (boxes.len() > 1)
                .then(|| boxes.chunks(2).map(|pair| pair[0].union(pair[pair.len() - 1])).collect())
        };
        Self { points, levels: std::iter::successors(Some(runs.collect()), pairs).collect() }
    }

    /// Where a stretch's box misses `bounds`, its chord does too, and winds round every point there alike.
    fn abridge(&self, level: usize, at: usize, bounds: Bounds, kept: &mut Contour) {
        let Some(own) = self.levels[level].get(at) else { return };
        let points = &self.points[(at << level) * RUN..];
        if !own.intersects(bounds) {
            kept.push(points[0]);
        } else if level == 0 {
            kept.extend(points.iter().take(RUN));
        } else {
            self.abridge(level - 1, 2 * at, bounds, kept);
            self.abridge(level - 1, 2 * at + 1, bounds, kept);
        }
    }
}
