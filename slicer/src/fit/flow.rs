//! Gives each line the plastic for the area nearest to it, and moves it to the middle of that area.
//! So gaps close and crowded lines thin out, whatever made them, and no trail is broken.

use sfcdecomp_gcode::{Feature, Move};
use sfcdecomp_geometry::{Microns, Point, Region, Vector};

use super::territory::{Patch, patch_count, share_out};
use crate::trail::Trail;

// In pitches, or square pitches.
const WIDTHS: [f64; 2] = [0.25, 2.0];
/// The width changes only when the plastic laid so far would be out by more than this.
const DRIFT: f64 = 0.35;
/// Lines within this of the usual width stay where they are.
const USUAL_WIDTH_SLACK: f64 = 0.12;
const LONGEST_SHIFT: f64 = 0.45;
/// A move is never split into parts of fewer patches.
const SHORTEST_SPLIT: usize = 3;

/// About one pitch of a trail.
struct Piece {
    to: Point,
    length: f64,
    patch: Patch,
    feature: Feature,
    ends_move: bool,
    may_end_run: bool,
}

/// Refits `trails`, which cover `section`, and returns the area that none of them reaches.
/// Each sharp corner of the fill gets `corner_extra` of one pixel's plastic on top.
pub fn fit_flow(trails: &mut [Trail], section: &Region, pitch: Microns, corner_extra: f64) -> f64 {
    let pitch = f64::from(pitch);
    let segments: Vec<[Point; 2]> = trails.iter().flat_map(Trail::segments).collect();
    let (patches, unreached) = share_out(section, &segments, pitch);
    let mut patches = patches.into_iter();
    for trail in trails {
        let pieces = pieces(trail, &mut patches, pitch, corner_extra);
        let mut refitted = Trail::at(trail.start);
        let mut shifts = Vec::new();
        for run in pieces
            .chunk_by(|a, b| a.feature == b.feature)
            .flat_map(|alike| even_runs(alike, DRIFT * pitch * pitch))
        {
            let [length, area, moment] = totals(run);
            let width = (area / length).clamp(WIDTHS[0] * pitch, WIDTHS[1] * pitch);
            let is_usual = (width - pitch).abs() < USUAL_WIDTH_SLACK * pitch;
            let shift = if is_usual {
                0.0
            } else {
                (moment / area.max(1.0)).clamp(-LONGEST_SHIFT * pitch, LONGEST_SHIFT * pitch)
            };
            for (_, piece) in
                run.iter().enumerate().filter(|&(at, piece)| piece.ends_move || at + 1 == run.len())
            {
                refitted.moves.push(Move {
                    to: piece.to,
                    width: (width + 0.5) as Microns,
                    feature: piece.feature,
                });
                shifts.push(shift);
            }
        }
        *trail = shifted(&refitted, &shifts, pitch);
    }
    unreached
}

fn pieces(
    trail: &Trail,
    patches: &mut impl Iterator<Item = Patch>,
    pitch: f64,
    corner_extra: f64,
) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut heading = None;
    for ([from, to], step) in trail.segments().zip(&trail.moves) {
        let count = patch_count([from, to], pitch);
        let (first, length) = (pieces.len(), from.distance(to) / count as f64);
        pieces.extend((1..=count).zip(&mut *patches).map(|(done, patch)| Piece {
            to: from.towards(to, done as f64 / count as f64),
            length,
            patch,
            feature: step.feature,
            ends_move: done == count,
            may_end_run: done == count || done.min(count - done) >= SHORTEST_SPLIT,
        }));
        let onward = (to - from).unit();
        if heading.replace(onward).is_some_and(|before| before.dot(onward) < 0.5)
            && step.feature == Feature::Fill
        {
            pieces[first - 1..=first]
                .iter_mut()
                .for_each(|piece| piece.patch.area += corner_extra * pitch * pitch / 2.0);
        }
    }
    pieces
}

/// Length, area and moment.
fn totals(run: &[Piece]) -> [f64; 3] {
    run.iter().fold([0.0; 3], |sum, piece| {
        [sum[0] + piece.length, sum[1] + piece.patch.area, sum[2] + piece.patch.moment]
    })
}

/// Splits `pieces` where an even width would be furthest out, until it is never out by `drift`.
fn even_runs(pieces: &[Piece], drift: f64) -> Vec<&[Piece]> {
    let mut runs = Vec::new();
    let mut waiting = vec![pieces];
    while let Some(run) = waiting.pop() {
        let [length, area, _] = totals(run);
        let (mut owed, mut worst, mut split) = (0.0, drift, None);
        for (at, piece) in run[..run.len() - 1].iter().enumerate() {
            owed += piece.patch.area - piece.length * (area / length);
            // Changing the width at a corner is free; elsewhere it adds a move.
            let urgency = f64::abs(owed) * if piece.ends_move { 1.0 } else { 0.7 };
            if piece.may_end_run && urgency > worst {
                (worst, split) = (urgency, Some(at + 1));
            }
        }
        match split {
            Some(at) => waiting.extend([&run[at..], &run[..at]]),
            None => runs.push(run),
        }
    }
    runs
}

/// Each move wants to slide left by its shift. A vertex settles between the wishes of its two
/// moves by least squares, the longer move having the greater say.
fn shifted(trail: &Trail, shifts: &[f64], pitch: f64) -> Trail {
    let count = trail.moves.len();
    let moved = |vertex: usize| {
        let around = if trail.is_closed() {
            [(vertex + count - 1) % count, vertex % count]
        } else {
            [vertex.max(1) - 1, vertex.min(count - 1)]
        };
        if around.iter().all(|&step| shifts[step] == 0.0) {
            return trail.point(vertex);
        }
        let stiffness = 0.1 * pitch;
        let (mut xx, mut xy, mut yy, mut pull) = (stiffness, 0.0, stiffness, Vector::default());
        for step in around {
            let along = trail.point(step + 1) - trail.point(step);
            let (left, say) = (along.unit().left(), along.length());
            (xx, xy, yy) =
                (xx + say * left.x * left.x, xy + say * left.x * left.y, yy + say * left.y * left.y);
            pull = pull + left * (say * shifts[step]);
        }
        let by =
            Vector::new(yy * pull.x - xy * pull.y, xx * pull.y - xy * pull.x) * (1.0 / (xx * yy - xy * xy));
        trail.point(vertex) + by * (LONGEST_SHIFT * pitch / by.length()).min(1.0)
    };
    let mut result = Trail::at(moved(0));
    trail.moves.iter().enumerate().for_each(|(at, step)| result.push(Move { to: moved(at + 1), ..*step }));
    result
}
