//! Gives each line the plastic for the area nearest to it, and moves it to the middle of that area.
//! So gaps close and crowded lines thin out, whatever made them, and no trail is broken.

use sfcdecomp_gcode::{Feature, Move};
use sfcdecomp_geometry::{Microns, Point, Vector};
use sfcdecomp_settings::Preset;

use super::shift::shift;
use super::stretch::{Core, Stretch};
use super::territory::{Claim, Patch, patch_count, share_out};
use crate::common::{Beads, Recipe, Trail};
use crate::finish::footing::Footing;
use crate::outline::IslandOutline;

// In a line's usual widths, or square pitches.
const WIDTHS: [f64; 2] = [0.25, 1.75];
/// The `paper` preset has no rim, so its lines must close the gap between pixels and outline.
const STAIRCASE_WIDTHS: [f64; 2] = [0.25, 2.25];
const EVEN_WIDTHS: [f64; 2] = [0.78, 1.22];
/// What is seen keeps an even width.
const OUTER_WALL_WIDTHS: [f64; 2] = [0.78, 1.45];
const FACE_WIDTHS: [f64; 2] = [0.95, 1.05];
/// An outer wall within this of its usual width keeps that exactly, and so its size.
const OUTER_WALL_SLACK: f64 = 0.05;
/// From one piece to the next, it widens by at most this share.
const OUTER_WALL_STEP: f64 = 0.2;
/// The width changes only when the plastic laid so far would be out by more than this.
const DRIFT: f64 = 0.35;
/// Lines within this of the usual width stay where they are.
const USUAL_WIDTH_SLACK: f64 = 0.12;

/// The share of their width that hidden lines may give up for plastic that is laid elsewhere.
const MOST_TAKEN_BACK: f64 = 0.05;

const SHORTEST_SLIDING_LOOP: f64 = 6.0;

/// A move is never split into shorter parts, in pitches.
const SHORTEST_SPLIT: f64 = 2.6;

/// About one pitch of a trail, or a whole stretch that is not measured.
struct Piece {
    to: Point,
    length: f64,
    patch: Patch,
    usual: f64,
    feature: Feature,
    ends_move: bool,
    may_end_run: bool,
}

/// Refits `trails`, which cover `island` but for its hollow, and returns the area that none of them reaches.
pub fn fit_flow(
    trails: &mut [Trail],
    island: &IslandOutline,
    core: &Core,
    footing: &Footing,
    recipe: &Recipe,
) -> f64 {
    let Beads { outer_wall, wall, fill, top, bulge, .. } = recipe.beads;
    // Every line must be able to reach its own width.
    let pitch = f64::from(fill.max(outer_wall.max(wall).max(top) * 2 / 3));
    let (bulge, widest) = (f64::from(bulge), recipe.widest);
    let fill_widths = match recipe.preset {
        Preset::Paper => STAIRCASE_WIDTHS,
        _ if recipe.is_even => EVEN_WIDTHS,
        _ => WIDTHS,
    };
    let claim = |&Stretch { ends, step, .. }: &Stretch| Claim {
        ends,
        width: step.width.into(),
        margin: if step.feature == Feature::OuterWall && recipe.walls > 0 { bulge / 2.0 } else { 0.0 },
        is_firm: matches!(step.feature, Feature::OuterWall | Feature::TopFill | Feature::Bridge),
    };
    let stretches: Vec<Vec<Stretch>> = trails.iter().map(|trail| core.stretches(trail)).collect();
    let claims: Vec<Claim> =
        stretches.iter().flatten().filter(|stretch| stretch.is_measured).map(claim).collect();
    let (patches, unreached) =
        share_out(&island.section.minus(&island.hollow).minus(&core.area), &core.fringe, &claims, pitch);
    let (mut patches, mut surplus) = (patches.into_iter(), 0.0);
    let refit = |(trail, stretches): (&mut Trail, &Vec<Stretch>)| {
        let pieces = pieces(stretches, &mut patches, pitch);
        // A tiny loop that slid outwards would grow much longer, and lay that much more.
        let may_slide = !trail.is_closed() || totals(&pieces)[0] > SHORTEST_SLIDING_LOOP * pitch;
        // For each piece, its width and how far to the left it would like to be.
        let mut fits: Vec<[f64; 2]> = Vec::with_capacity(pieces.len());
        for alike in pieces.chunk_by(|a, b| (a.feature, a.usual) == (b.feature, b.usual)) {
            let first = fits.len();
            for run in even_runs(alike, DRIFT * pitch * pitch) {
                let width = width_of(run, bulge, fill_widths).min(widest.max(run[0].usual));
                if run[0].feature == Feature::TopFill {
                    let [length, area, _] = totals(run);
                    surplus += width * length - area;
                }
                let is_usual = (width / run[0].usual - 1.0).abs() < USUAL_WIDTH_SLACK;
                fits.resize(
                    fits.len() + run.len(),
                    [width, if is_usual || !may_slide { 0.0 } else { off_centre(run) }],
                );
            }
            if alike[0].feature == Feature::OuterWall {
                taper(alike, &mut fits[first..], pitch);
            }
        }
        trail.moves.clear();
        let (mut shifts, mut first) = (Vec::new(), 0);
        for (at, piece) in pieces.iter().enumerate() {
            let [width, wished] = fits[at];
            if piece.ends_move || fits[at + 1][0] != width {
                trail.moves.push(Move {
                    to: piece.to,
                    width: (width + 0.5) as Microns,
                    feature: piece.feature,
                });
                // The run's figure is the smoother, but a move never goes far against its own.
                let own = 2.0 * off_centre(&pieces[std::mem::replace(&mut first, at + 1)..=at]);
                shifts.push(wished.clamp(own.min(0.0), own.max(0.0)));
            }
        }
        shifts
    };
    let shifts: Vec<Vec<f64>> = trails.iter_mut().zip(&stretches).map(refit).collect();
    shift(trails, &shifts, &island.section, footing, pitch);
    // Top lines keep their width even where they crowd.
    take_back(trails, surplus);
    if recipe.corner_extra_flow > 0.0 {
        let (extra, widest) =
            (recipe.corner_extra_flow * pitch * pitch, widest.clamp(pitch, fill_widths[1] * pitch));
        trails.iter_mut().for_each(|trail| fatten_corners(trail, extra, widest));
    }
    unreached
}

/// Thins the inner walls and the plain fill evenly, by the plastic for `area`.
pub fn take_back(trails: &mut [Trail], area: f64) {
    if area <= 0.0 {
        return;
    }
    let is_hidden = |step: &Move| matches!(step.feature, Feature::Fill | Feature::InnerWall);
    let moves = trails.iter().flat_map(|trail| trail.segments().zip(&trail.moves));
    let hidden =
        moves.filter(|(_, step)| is_hidden(step)).map(|([a, b], step)| a.distance(b) * f64::from(step.width));
    let share = (area / hidden.sum::<f64>().max(1.0)).min(MOST_TAKEN_BACK);
    for step in trails.iter_mut().flat_map(|trail| &mut trail.moves).filter(|step| is_hidden(step)) {
        step.width -= (share * f64::from(step.width)) as Microns;
    }
}

fn width_of(run: &[Piece], bulge: f64, fill_widths: [f64; 2]) -> f64 {
    let ([length, area, _], usual) = (totals(run), run[0].usual);
    let share = area / length / usual;
    let within = |share: f64, [least, most]: [f64; 2]| usual * share.clamp(least, most);
    match run[0].feature {
        Feature::OuterWall if (share - 1.0).abs() < OUTER_WALL_SLACK => usual,
        Feature::OuterWall => within(share, OUTER_WALL_WIDTHS),
        Feature::TopFill | Feature::Bridge => within(share, FACE_WIDTHS),
        // Both its sides bulge, as far as the nozzle shapes it.
        Feature::ThinWall => within(share - bulge / usual * (2.0 * share - 1.5).clamp(0.0, 1.0), WIDTHS),
        _ => within(share, fill_widths),
    }
}

/// Turns each jump in width into a ramp.
fn taper(pieces: &[Piece], fits: &mut [[f64; 2]], pitch: f64) {
    let steps = 1..pieces.len();
    for (from, to) in steps.clone().map(|at| (at - 1, at)).chain(steps.rev().map(|at| (at, at - 1))) {
        // A tiny piece is no step of the ramp.
        let step = if pieces[to].length < pitch / 4.0 { 0.0 } else { OUTER_WALL_STEP };
        fits[to][0] = fits[to][0].min(fits[from][0] * (1.0 + step));
    }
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

fn pieces(stretches: &[Stretch], patches: &mut impl Iterator<Item = Patch>, pitch: f64) -> Vec<Piece> {
    let count = |stretch: &Stretch| if stretch.is_measured { patch_count(stretch.ends, pitch) } else { 1 };
    let mut pieces = Vec::with_capacity(stretches.iter().map(count).sum());
    for stretch @ &Stretch { ends: [from, to], step, origin, is_measured } in stretches {
        let (count, usual) = (count(stretch), f64::from(step.width));
        let (length, [before, after]) =
            (from.distance(to) / count as f64, [origin.distance(from), to.distance(step.to)]);
        pieces.extend((1..=count).map(|done| {
            let ends_move = done == count && to == step.to;
            let to_nearer_end = (before + done as f64 * length).min(after + (count - done) as f64 * length);
            Piece {
                to: from.towards(to, done as f64 / count as f64),
                length,
                patch: is_measured
                    .then(|| patches.next())
                    .flatten()
                    .unwrap_or(Patch { area: length * usual, moment: 0.0 }),
                usual,
                feature: step.feature,
                ends_move,
                may_end_run: ends_move || to_nearer_end >= SHORTEST_SPLIT * pitch,
            }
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
    // Before each piece: the length and the area so far, and the worth of a split there.
    let (mut sums, mut sum) = (Vec::with_capacity(pieces.len() + 1), [0.0; 3]);
    sums.push(sum);
    sums.extend(pieces.iter().map(|piece| {
        // Changing the width at a corner is free; elsewhere it adds a move.
        let worth = if piece.ends_move { 1.0 } else { 0.7 * f64::from(piece.may_end_run) };
        sum = [sum[0] + piece.length, sum[1] + piece.patch.area, worth];
        sum
    }));
    let (mut runs, mut waiting) = (Vec::new(), vec![(0, pieces.len())]);
    while let Some((first, end)) = waiting.pop() {
        let ([from, before, _], [to, after, _]) = (sums[first], sums[end]);
        let (width, mut worst, mut split) = ((after - before) / (to - from), drift, None);
        for (at, [length, area, worth]) in (first + 1..).zip(&sums[first + 1..end]) {
            let urgency = (area - before - (length - from) * width).abs() * worth;
            if urgency > worst {
                (worst, split) = (urgency, Some(at));
            }
        }
        match split {
            Some(at) => waiting.extend([(at, end), (first, at)]),
            None => runs.push(&pieces[first..end]),
        }
    }
    runs
}
