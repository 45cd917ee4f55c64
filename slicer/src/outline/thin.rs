//! Single lines down the middle of parts that are too thin for a wall.

use std::cell::LazyCell;

use sfcdecomp_geometry::{
    Microns, Point, Region, SegmentIndex, edges, length, nearest_on_segment, segments_cross, simplify_line,
};

/// The rest are in line spacings. Anything thinner is not printed, and is reported.
const THINNEST: f64 = 0.25;
const THICKEST: f64 = 1.9;
/// Beside a wall, a shorter line is left to the wall's flow.
const SHORTEST: f64 = 2.0;
const SHORTEST_NECK: f64 = 0.7;
/// The diagonal under which a part has no length to follow.
const SPECK: f64 = 2.8;
const SAMPLE_STEP: f64 = 0.4;
/// At a junction an end runs on to a line that is this near, and stops this short of its middle.
const WIDEST_JUNCTION: f64 = 2.8;
const JOINT: f64 = 0.45;

/// `wall` is the area whose outline is the centre of a ring, which covers `reach` beyond that.
pub fn centre_lines(section: &Region, wall: &Region, reach: Microns, pitch: Microns) -> Vec<Vec<Point>> {
    let spacing = f64::from(pitch);
    let uncovered = section.minus(&wall.offset(reach + pitch / 16));
    let ring = LazyCell::new(|| SegmentIndex::new(wall.edges(), 6.0 * spacing));
    let sides = LazyCell::new(|| SegmentIndex::new(section.edges(), 6.0 * spacing));
    let mut lines = Vec::new();
    for part in uncovered.islands.iter().filter(|part| part.area() > (THINNEST * spacing).powi(2) * 2.0) {
        let outline =
            SegmentIndex::new(part.contours.iter().flat_map(|contour| edges(contour)), 4.0 * spacing);
        let mut chords = chords_across(&outline, spacing);
        // In a short neck some run from ring to ring, and would lay its line crosswise.
        chords.retain(|ends| ends.iter().any(|&end| sides.comes_within([end; 2], spacing / 16.0)));
        let is_speck = part.bounds().is_some_and(|all| all.min.distance(all.max) < SPECK * spacing);
        if !(is_speck && wall.is_empty()) {
            let chains = without_crossings(chains(&chords, spacing), &outline);
            let meets_wall = |end: Point| ring.comes_within([end; 2], f64::from(reach) + spacing / 2.0);
            // However short, a line through a neck is all that holds its two sides together.
            let is_needed = |line: &Vec<Point>| match length(line) / spacing {
                SHORTEST.. => true,
                SHORTEST_NECK.. => meets_wall(line[0]) && meets_wall(line[line.len() - 1]),
                _ => false,
            };
            lines.extend(chains.into_iter().filter(is_needed));
        }
        if wall.is_empty() && lines.is_empty() {
            // A speck, such as a pin or the tip of a peak, gets one short dab.
            let longest = chords.iter().max_by(|[a, b], [c, d]| a.distance(*b).total_cmp(&c.distance(*d)));
            lines.extend(longest.map(|&[a, b]| vec![a.towards(b, 0.15), a.towards(b, 0.85)]));
        }
    }
    if !lines.is_empty() {
        close_junctions(&mut lines, &ring, &sides, spacing);
    }
    lines
}

/// Chords find no middle where the sides part, so lines stop short there. Each end runs on to the nearest line ahead.
fn close_junctions(lines: &mut [Vec<Point>], ring: &SegmentIndex, sides: &SegmentIndex, spacing: f64) {
    let laid = SegmentIndex::new(lines.iter().flat_map(|line| line.array_windows().copied()), 6.0 * spacing);
    let (reach, mut joints) = (WIDEST_JUNCTION * spacing, Vec::<[Point; 2]>::new());
    for line in lines {
        for _ in 0..2 {
            line.reverse();
            let [first, .., end] = line[..] else { continue };
            // The very last step may be crooked.
            let before =
                line.iter().copied().rfind(|point| point.distance(end) > spacing / 2.0).unwrap_or(first);
            let nearest_on = |[a, b]: [Point; 2]| a.towards(b, nearest_on_segment(end, [a, b]));
            let near = [ring, &laid]
                .into_iter()
                .flat_map(|all| all.near([end; 2], reach).map(|id| all.segments()[id]));
            let ahead = near.map(nearest_on).filter(|&to| (to - end).unit().dot((end - before).unit()) > 0.6);
            let Some(to) = ahead.min_by_key(|&to| (end.distance(to) as Microns, to)) else { continue };
            let joint = [end, to + (end - to).unit() * (JOINT * spacing)];
            let is_clear = ![ring, &laid].iter().any(|all| all.crosses(joint))
                && !sides.crosses([end, to])
                && !joints.iter().any(|&other| segments_cross(joint, other));
            if is_clear && ((JOINT + 0.2) * spacing..reach).contains(&end.distance(to)) {
                line.push(joint[1]);
                joints.push(joint);
            }
        }
    }
}

/// From points along the outline, straight across to a later edge, so that each stretch of the
/// part is crossed from one side only. Only chords of a printable width are given.
fn chords_across(outline: &SegmentIndex, spacing: f64) -> Vec<[Point; 2]> {
    let mut chords = Vec::new();
    for (edge, &[a, b]) in outline.segments().iter().enumerate() {
        let inward = (b - a).unit().left();
        let samples = (a.distance(b) / (SAMPLE_STEP * spacing)).ceil();
        chords.extend((0..samples as u32).filter_map(|k| {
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

/// The chords' midpoints, broken into lines wherever they jump or the chords swing round.
fn chains(chords: &[[Point; 2]], spacing: f64) -> Vec<Vec<Point>> {
    let middle = |&[a, b]: &[Point; 2]| a.towards(b, 0.5);
    let heading = |&[a, b]: &[Point; 2]| (b - a).unit();
    let runs = chords
        .chunk_by(|p, q| middle(p).distance(middle(q)) < 1.5 * spacing && heading(p).dot(heading(q)) > 0.5);
    runs.map(|run| simplify_line(&run.iter().map(middle).collect::<Vec<_>>(), (spacing / 16.0) as Microns))
        .collect()
}

/// At a junction, a chain may cut a corner of the outline or run across a longer one. It breaks there.
fn without_crossings(mut lines: Vec<Vec<Point>>, outline: &SegmentIndex) -> Vec<Vec<Point>> {
    lines.sort_by(|a, b| length(b).total_cmp(&length(a)));
    let mut laid: Vec<[Point; 2]> = Vec::new();
    let mut kept = Vec::new();
    for line in lines {
        let mut piece = vec![line[0]];
        for &segment in line.array_windows() {
            if outline.crosses(segment) || laid.iter().any(|&other| segments_cross(segment, other)) {
                kept.push(std::mem::take(&mut piece));
            } else {
                laid.push(segment);
            }
            piece.push(segment[1]);
        }
        kept.push(piece);
    }
    kept
}
