//! Single lines down the middle of parts that are too thin for a wall.

use sfcdecomp_geometry::{Island, Microns, Point, Region, SegmentIndex, edges, simplify_line};

/// The rest are in line spacings. Anything thinner is not printed, and is reported.
const THINNEST: f64 = 0.25;
const THICKEST: f64 = 1.6;
/// Beside a wall, a shorter line is left to the wall's flow.
const SHORTEST: f64 = 2.0;
const SAMPLE_STEP: f64 = 0.4;

/// `wall` is the area whose outline is the centre of the outer wall.
pub fn centre_lines(section: &Region, wall: &Region, pitch: Microns) -> Vec<Vec<Point>> {
    let spacing = f64::from(pitch);
    let uncovered = section.minus(&wall.offset(pitch / 2 + pitch / 16));
    let mut lines = Vec::new();
    for part in uncovered.islands.iter().filter(|part| part.area() > (THINNEST * spacing).powi(2) * 2.0) {
        let chords = chords_across(part, spacing);
        let is_long = |line: &Vec<Point>| {
            line.array_windows().map(|[a, b]| a.distance(*b)).sum::<f64>() >= SHORTEST * spacing
        };
        lines.extend(chains(&chords, spacing).into_iter().filter(is_long));
        if wall.is_empty() && lines.is_empty() {
            // A speck, such as the tip of a peak, gets one short dab.
            let longest =
                chords.iter().flatten().max_by(|[a, b], [c, d]| a.distance(*b).total_cmp(&c.distance(*d)));
            lines.extend(longest.map(|&[a, b]| vec![a.towards(b, 0.25), a.towards(b, 0.75)]));
        }
    }
    lines
}

/// From points along the outline, straight across to a later edge, so that each stretch of the
/// part is crossed from one side only. `None` where there is no such chord of a printable width.
fn chords_across(part: &Island, spacing: f64) -> Vec<Option<[Point; 2]>> {
    let outline = SegmentIndex::new(part.contours.iter().flat_map(|contour| edges(contour)), 4.0 * spacing);
    let mut chords = Vec::new();
    for (edge, &[a, b]) in outline.segments().iter().enumerate() {
        let inward = (b - a).unit().left();
        let samples = (a.distance(b) / (SAMPLE_STEP * spacing)).ceil();
        chords.extend((0..samples as u32).map(|k| {
            let from = a.towards(b, (f64::from(k) + 0.5) / samples);
            let hit = outline.cast(from, inward, THICKEST * spacing)?;
            let [c, d] = outline.segments()[hit.segment];
            let faces_us = (d - c).unit().left().dot(inward) < -0.45;
            (hit.segment > edge && faces_us && hit.distance >= THINNEST * spacing)
                .then(|| [from, from + inward * hit.distance])
        }));
    }
    chords
}

/// The chords' midpoints, broken into lines wherever they jump.
fn chains(chords: &[Option<[Point; 2]>], spacing: f64) -> Vec<Vec<Point>> {
    let middles: Vec<Point> = chords.iter().flatten().map(|&[a, b]| a.towards(b, 0.5)).collect();
    let lines = middles.chunk_by(|a, b| a.distance(*b) < 1.5 * spacing);
    lines.map(|line| simplify_line(line, (spacing / 16.0) as Microns)).collect()
}
