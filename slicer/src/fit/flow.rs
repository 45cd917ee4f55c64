//! Gives each line the plastic for the area nearest to it, and moves it to the middle of that area.
//! So gaps close and crowded lines thin out, whatever made them, and no trail is broken.

use sfcdecomp_gcode::{Feature, Move};
use sfcdecomp_geometry::{Microns, Point, Region, Vector, microns};
use sfcdecomp_settings::Settings;

use super::shift::shift;
use super::territory::{Patch, patch_count, share_out};
use crate::trail::Trail;

// In pitches, or square pitches.
const WIDTHS: [f64; 2] = [0.25, 2.25];
/// The width changes only when the plastic laid so far would be out by more than this.
const DRIFT: f64 = 0.35;
/// Lines within this of the usual width stay where they are.
const USUAL_WIDTH_SLACK: f64 = 0.12;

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
pub fn fit_flow(trails: &mut [Trail], section: &Region, height: Microns, settings: &Settings) -> f64 {
    let pitch = f64::from(microns(settings.line_spacing));
    // A little under the printer's limit, since rounding can shorten a move.
    let widest = 0.95 * 1e6 * settings.cross_section_limit() / (f64::from(height) * settings.flow_ratio);
    let widths = [WIDTHS[0] * pitch, widest.clamp(pitch, WIDTHS[1] * pitch)];
    let segments: Vec<[Point; 2]> = trails.iter().flat_map(Trail::segments).collect();
    let (patches, unreached) = share_out(section, &segments, pitch);
    let mut patches = patches.into_iter();
    let refit = |trail: &mut Trail| {
        let pieces = pieces(trail, &mut patches, pitch);
        trail.moves.clear();
        let mut shifts = Vec::new();
        for run in pieces
            .chunk_by(|a, b| a.feature == b.feature)
            .flat_map(|alike| even_runs(alike, DRIFT * pitch * pitch))
        {
            let [length, area, _] = totals(run);
            let width = (area / length).clamp(widths[0], widths[1]);
            let wished =
                if (width - pitch).abs() < USUAL_WIDTH_SLACK * pitch { 0.0 } else { off_centre(run) };
            for step in run.split_inclusive(|piece| piece.ends_move) {
                let Piece { to, feature, .. } = step[step.len() - 1];
                trail.moves.push(Move { to, width: (width + 0.5) as Microns, feature });
                // The run's figure is the smoother, but a move never goes far against its own.
                let own = 2.0 * off_centre(step);
                shifts.push(wished.clamp(own.min(0.0), own.max(0.0)));
            }
        }
        shifts
    };
    let shifts: Vec<Vec<f64>> = trails.iter_mut().map(refit).collect();
    shift(trails, &shifts, section, pitch);
    if settings.corner_extra_flow > 0.0 {
        trails
            .iter_mut()
            .for_each(|trail| fatten_corners(trail, settings.corner_extra_flow * pitch * pitch, widths[1]));
    }
    unreached
}

/// The two moves at each sharp corner of the fill share the plastic for `extra` more area.
fn fatten_corners(trail: &mut Trail, extra: f64, widest: f64) {
    let runs: Vec<Vector> = trail.segments().map(|[a, b]| b - a).collect();
    for (at, [before, after]) in runs.array_windows().enumerate() {
        if before.unit().dot(after.unit()) < 0.5 && trail.moves[at].feature == Feature::Fill {
            for (step, run) in trail.moves[at..].iter_mut().zip([before, after]) {
                step.width =
                    (f64::from(step.width) + extra / 2.0 / run.length() + 0.5).min(widest) as Microns;
            }
        }
    }
}

/// How far to the left of the line the centre of its area lies.
fn off_centre(run: &[Piece]) -> f64 {
    let [_, area, moment] = totals(run);
    moment / area.max(1.0)
}

fn pieces(trail: &Trail, patches: &mut impl Iterator<Item = Patch>, pitch: f64) -> Vec<Piece> {
    let mut pieces = Vec::new();

    for ([from, to], step) in trail.segments().zip(&trail.moves) {
        let count = patch_count([from, to], pitch);
        let length = from.distance(to) / count as f64;
        pieces.extend((1..=count).zip(&mut *patches).map(|(done, patch)| Piece {
            to: from.towards(to, done as f64 / count as f64),
            length,
            patch,
            feature: step.feature,
            ends_move: done == count,
            may_end_run: done == count || done.min(count - done) >= SHORTEST_SPLIT,
        }));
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
