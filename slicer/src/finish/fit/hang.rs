//! Marks the lines that the layer below does not carry, so that they get less speed and more air.

use sfcdecomp_gcode::{Feature, Move};
use sfcdecomp_geometry::{Microns, Point, SegmentIndex};

use crate::common::Trail;

/// A move is judged in pieces of about this many of its widths.
const PIECE: f64 = 2.0;
/// The steps, in percent of a line's width, in which a wall's hang is told.
const LEVEL: u8 = 25;
/// A hang this far past a step, in steps, counts as the next: too slow is safer than too fast.
const ROUNDS_UP: f64 = 0.3;

/// `ground` is the outline of the layer below. Only with `has_wide_air` can more than the walls hang.
pub fn mark_hanging(trails: &mut [Trail], ground: &SegmentIndex, has_wide_air: bool, bulge: Microns) {
    let level = |at: Point, step: &Move| {
        let bead = f64::from(step.width + bulge);
        let inside = ground.depth(at, bead / 2.0);
        ((0.5 - inside / bead) * f64::from(100 / LEVEL) + 1.0 - ROUNDS_UP) as u8 * LEVEL
    };
    for trail in trails {
        let mut pieces: Vec<(Move, u8, bool)> = Vec::with_capacity(trail.moves.len());
        let mut last_level = None;
        for ([from, to], step) in trail.segments().zip(&trail.moves) {
            let may_hang = match step.feature {
                Feature::OuterWall | Feature::InnerWall | Feature::ThinWall => true,
                Feature::Bridge | Feature::Sparse => false,
                _ => has_wide_air,
            };
            let known = last_level.take();
            if !may_hang {
                pieces.push((*step, 0, true));
                continue;
            }
            let mut before = known.unwrap_or_else(|| level(from, step));
            let half_bead = f64::from(step.width + bulge) / 2.0;
            if before == 0
                && step.feature != Feature::OuterWall
                && !ground.comes_within([from, to], half_bead)
            {
                pieces.push((*step, 0, true));
                last_level = Some(0);
                continue;
            }
            let count =
                f64::from(((from.distance(to) / (PIECE * f64::from(step.width)) + 0.5) as u32).max(1));
            // By its worse end, so that a wall slows down before it leaves the ground.
            pieces.extend((1..=count as u32).map(f64::from).map(|done| {
                let end = from.towards(to, done / count);
                let hang = std::mem::replace(&mut before, level(end, step)).max(before);
                (Move { to: end, ..*step }, hang, done == count)
            }));
            last_level = Some(before);
        }
        if pieces.iter().all(|&(_, hang, _)| hang == 0) {
            continue;
        }
        // A lone piece between two that hang more would only make the speed flutter.
        let hang = |at: usize| pieces.get(at).map_or(0, |piece| piece.1);
        let feature = |at: usize| {
            hanging(pieces[at].0.feature, hang(at).max(hang(at.wrapping_sub(1)).min(hang(at + 1))))
        };
        let ends_move = |&at: &usize| pieces[at].2 || feature(at) != feature(at + 1);
        let marked = |at: usize| Move { feature: feature(at), ..pieces[at].0 };
        trail.moves = (0..pieces.len()).filter(ends_move).map(marked).collect();
    }
}

fn hanging(feature: Feature, percent: u8) -> Feature {
    match (feature, percent) {
        (_, 0) => feature,
        (Feature::OuterWall, _) | (Feature::ThinWall, 75..) => Feature::OuterOverhang(percent),
        (Feature::InnerWall, _) => Feature::InnerOverhang(percent),
        (_, 100) => Feature::Bridge,
        _ => feature,
    }
}
