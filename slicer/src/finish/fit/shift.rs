//! Slides moves sideways, as far as they can go without crossing another line or the outline.

use sfcdecomp_gcode::{Feature, Move};
use sfcdecomp_geometry::{Point, Region, SegmentIndex, Vector, segments_cross};

use crate::common::{CORNER, Trail};
use crate::finish::footing::Footing;

/// In pitches.
const LONGEST_SHIFT: f64 = 0.45;
const STIFFNESS: f64 = 0.1;

/// `shifts` says how far to the left each move of each trail would like to be.
pub fn shift(trails: &mut [Trail], shifts: &[Vec<f64>], section: &Region, footing: &Footing, pitch: f64) {
    let points = |trail: &Trail| (0..=trail.moves.len()).map(|vertex| trail.point(vertex)).collect();
    let mut original: Vec<Vec<Point>> = trails.iter().map(points).collect();
    let wished = |(trail, shifts): (&Trail, &Vec<f64>)| {
        (0..=trail.moves.len()).map(|vertex| settle(trail, shifts, vertex, footing, pitch)).collect()
    };
    let mut moved: Vec<Vec<Point>> = trails.iter().zip(shifts).map(wished).collect();
    // The outline joins in as lines that never move.
    for lines in [&mut original, &mut moved] {
        lines.extend(section.contours().map(|contour| [contour, &contour[..1]].concat()));
    }
    undo_crossings(&mut moved, &original, pitch);
    for (trail, points) in trails.iter_mut().zip(moved) {
        let moves = std::mem::replace(trail, Trail::at(points[0])).moves;
        moves.into_iter().zip(&points[1..]).for_each(|(step, &to)| trail.push(Move { to, ..step }));
    }
}

/// A vertex settles between the wishes of its two moves by least squares, the longer move having
/// the greater say. A corner of the fill that would hang goes to its footing instead.
fn settle(trail: &Trail, shifts: &[f64], vertex: usize, footing: &Footing, pitch: f64) -> Point {
    let count = trail.moves.len();
    let around = if trail.is_closed() {
        if vertex == 0 || vertex == count { [count - 1, 0] } else { [vertex - 1, vertex] }
    } else {
        [vertex.max(1) - 1, vertex.min(count - 1)]
    };
    let features = around.map(|step| trail.moves[step].feature);
    let rested = |point: Point| {
        let arms = [trail.point(around[0]) - point, trail.point(around[1] + 1) - point];
        let is_hidden =
            |feature: &Feature| matches!(feature, Feature::Sparse | Feature::Bridge | Feature::Fill);
        let is_corner =
            || around[0] != around[1] && -arms[0].dot(arms[1]) < CORNER * arms[0].length() * arms[1].length();
        match footing.is_needed() && features.iter().all(is_hidden) && is_corner() {
            true => footing.rested(point),
            false => point,
        }
    };
    if around.iter().all(|&step| shifts[step] == 0.0) {
        return rested(trail.point(vertex));
    }
    let (mut xx, mut xy, mut yy, mut pull) = (STIFFNESS * pitch, 0.0, STIFFNESS * pitch, Vector::default());
    for step in around {
        let along = trail.point(step + 1) - trail.point(step);
        let (left, say) = (along.unit().left(), along.length());
        (xx, xy, yy) = (xx + say * left.x * left.x, xy + say * left.x * left.y, yy + say * left.y * left.y);
        pull = pull + left * (say * shifts[step]);
    }
    let by = Vector::new(yy * pull.x - xy * pull.y, xx * pull.y - xy * pull.x) * (1.0 / (xx * yy - xy * xy));
    rested(trail.point(vertex) + by * (LONGEST_SHIFT * pitch / by.length()).min(1.0))
}

/// Puts the ends of crossing segments back as in `original`, until no moved segment crosses any.
fn undo_crossings(lines: &mut [Vec<Point>], original: &[Vec<Point>], pitch: f64) {
    let places: Vec<(usize, usize)> = lines
        .iter()
        .enumerate()
        .flat_map(|(line, points)| (1..points.len()).map(move |end| (line, end)))
        .collect();
    let segment = |lines: &[Vec<Point>], id: usize| {
        [lines[places[id].0][places[id].1 - 1], lines[places[id].0][places[id].1]]
    };
    // The index of the original serves throughout, if it is searched as far as lines have moved. At first, each
    // pair need only be found by the one that moved further.
    let index = SegmentIndex::new((0..places.len()).map(|id| segment(original, id)), 3.0 * pitch);
    let distance = |id: usize| {
        let ([a, b], [c, d]) = (segment(lines, id), segment(original, id));
        (a != c || b != d).then(|| (id, a.distance(c).max(b.distance(d))))
    };
    let mut suspects: Vec<(usize, f64)> = (0..places.len()).filter_map(distance).collect();
    let furthest = suspects.iter().map(|&(_, moved)| moved).fold(0.0, f64::max);
    while let Some((id, margin)) = suspects.pop() {
        let ours = segment(lines, id);
        let mut crossed = Vec::new();
        index
            .near(ours, margin)
            .for_each(|other| crossed.extend(segments_cross(ours, segment(lines, other)).then_some(other)));
        for id in crossed.into_iter().flat_map(|other| [id, other]) {
            let (line, end) = places[id];
            let last = lines[line].len() - 1;
            let is_closed = original[line][0] == original[line][last];
            let twin = (is_closed && (end == 1 || end == last)).then_some([0, last]);
            for vertex in [end - 1, end].into_iter().chain(twin.into_iter().flatten()) {
                if std::mem::replace(&mut lines[line][vertex], original[line][vertex])
                    != original[line][vertex]
                {
                    let first = id + 1 - end;
                    let beside = first + vertex.max(1) - 1..first + (vertex + 1).min(last);
                    suspects.extend(beside.map(|id| (id, furthest)));
                }
            }
        }
    }
}
