//! Judges supports from their lines alone.

use std::collections::HashMap;

use sfcdecomp_geometry::{Microns, Point, Region, edges, nearest_on_segment};
use sfcdecomp_support::{Rules, SupportLayer};

const BUCKET: Microns = 1_000;

/// Segments, to be asked what lies within a millimetre of a point.
pub struct Nearby(HashMap<(Microns, Microns), Vec<[Point; 2]>>);

impl Nearby {
    fn new(segments: impl Iterator<Item = [Point; 2]>) -> Self {
        let mut buckets = HashMap::<_, Vec<_>>::new();
        for segment in segments {
            for point in samples(&segment) {
                let bucket =
                    buckets.entry((point.x.div_euclid(BUCKET), point.y.div_euclid(BUCKET))).or_default();
                if bucket.last() != Some(&segment) {
                    bucket.push(segment);
                }
            }
        }
        Self(buckets)
    }

    pub fn lines(layer: &SupportLayer) -> Self {
        Self::new(layer.lines.iter().flat_map(|line| line.points.array_windows().copied()))
    }

    pub fn outline(region: &Region) -> Self {
        Self::new(region.contours().flat_map(|contour| edges(contour)))
    }

    pub fn distance(&self, point: Point) -> f64 {
        let (x, y) = (point.x.div_euclid(BUCKET), point.y.div_euclid(BUCKET));
        let buckets = (0..9).filter_map(|at| self.0.get(&(x + at % 3 - 1, y + at / 3 - 1)));
        let distance = |&[a, b]: &[Point; 2]| point.distance(a.towards(b, nearest_on_segment(point, [a, b])));
        buckets.flatten().map(distance).fold(f64::INFINITY, f64::min)
    }
}

/// Points along a line, at most 0.125 mm apart.
pub fn samples(line: &[Point]) -> Vec<Point> {
    let along = line.array_windows().flat_map(|&[a, b]| {
        let steps = (a.distance(b) / 125.0).ceil() as u32;
        (0..steps).map(move |step| a.towards(b, f64::from(step) / f64::from(steps)))
    });
    along.chain(line.last().copied()).collect()
}

/// Every line keeps off the model, rests at both ends, and between them only spans short, straight gaps.
pub fn faults(sections: &[Region], layers: &[SupportLayer], rules: &Rules) -> Vec<String> {
    let (half_bead, z_gap) = (f64::from(rules.line_spacing) / 2.0, rules.z_gap_layers as usize);
    let outlines: Vec<_> = sections.iter().map(Nearby::outline).collect();
    let near_model = |layer: usize, point, reach| {
        outlines[layer].distance(point) < reach || sections[layer].contains(point)
    };
    let mut faults = Vec::new();
    for (at, layer) in layers.iter().enumerate() {
        let below = Nearby::lines(&layers[at.saturating_sub(1)]);
        // On a slope, a foot is wedged beside the model rather than above it.
        let on_model =
            |point| rules.everywhere && at > z_gap && near_model(at - z_gap - 1, point, 3.0 * half_bead);
        for line in &layer.lines {
            let points = samples(&line.points);
            let mut fault =
                |what: &str, point: Point| faults.push(format!("layer {at}: {what} at {point:?}"));
            if let Some(&point) = points.iter().find(|&&point| outlines[at].distance(point) <= half_bead) {
                fault("touches the model", point);
            }
            for section in &sections[at.saturating_sub(z_gap)..layers.len().min(at + z_gap + 1)] {
                if let Some(&point) = line.points.iter().find(|&&point| section.contains(point)) {
                    fault("is in the model or its z gap", point);
                }
            }
            let rests = |&at: &usize| below.distance(points[at]) <= half_bead || on_model(points[at]);
            let resting: Vec<_> = (0..points.len()).filter(rests).collect();
            if resting.first() != Some(&0) {
                fault("starts in the air", points[0]);
            } else if resting.last() != Some(&(points.len() - 1)) {
                fault("ends in the air", points[points.len() - 1]);
            }
            for &[from, to] in resting.array_windows() {
                let [a, b] = [points[from], points[to]];
                let strays = |point: &Point| (b - a).unit().cross(*point - a).abs() > 2.0 * half_bead;
                if a.distance(b) > f64::from(rules.spacing + rules.line_spacing)
                    || points[from..to].iter().any(strays)
                {
                    fault("hangs in the air", a);
                }
            }
        }
    }
    faults
}

/// A point of each island that has neither the model under it nor a line across the z gap.
pub fn unheld(sections: &[Region], layers: &[SupportLayer], rules: &Rules) -> Vec<(usize, Point)> {
    let mut unheld = Vec::new();
    for at in 1 + rules.z_gap_layers as usize..sections.len() {
        let lines = Nearby::lines(&layers[at - 1 - rules.z_gap_layers as usize]);
        for island in &sections[at].islands {
            let held =
                island.contours[0].iter().any(|&point| lines.distance(point) <= rules.line_spacing.into());
            if !held && Region::from(island.clone()).intersection(&sections[at - 1]).is_empty() {
                unheld.push((at, island.contours[0][0]));
            }
        }
    }
    unheld
}
