//! How far each bridge's lines run onto solid ground.

use sfcdecomp_geometry::{Bounds, Microns, Region};
use sfcdecomp_support::Bridge;

pub struct Anchored {
    pub bridge: Bridge,
    /// The area of its lines, anchors included.
    pub lines: Region,
    pub bounds: Bounds,
}

/// Bridges that meet on a post grow onto it by turns, a line at a time.
pub fn anchored(bridges: Vec<Bridge>, anchor: Microns, pitch: Microns) -> Vec<Anchored> {
    let bare = |bridge: Bridge| {
        Some(Anchored { bounds: bridge.area.bounds()?.grown(anchor), lines: bridge.area.clone(), bridge })
    };
    let mut all: Vec<Anchored> = bridges.into_iter().filter_map(bare).collect();
    let rivals_of = |own: usize| {
        Vec::from_iter(
            (0..all.len()).filter(|&other| other != own && all[own].bounds.intersects(all[other].bounds)),
        )
    };
    let rivals: Vec<Vec<usize>> = (0..all.len()).map(rivals_of).collect();
    for reach in (pitch..anchor).step_by(pitch as usize).chain([anchor]) {
        for (own, rivals) in
            rivals.iter().enumerate().filter(|(_, rivals)| !rivals.is_empty() || reach == anchor)
        {
            let grown = all[own].bridge.area.offset(reach);
            all[own].lines = rivals.iter().fold(grown, |free, &rival| free.minus(&all[rival].lines));
        }
    }
    all
}

/// Takes the first out of `waiting`, and each further one that keeps twice `reach` from those taken.
pub fn take_apart<'a>(waiting: &mut Vec<&'a Anchored>, reach: Microns) -> Vec<&'a Anchored> {
    let mut apart: Vec<&Anchored> = Vec::new();
    waiting.retain(|&span| {
        let near = span.bounds.grown(2 * reach);
        let must_wait = apart.iter().rev().any(|taken| taken.bounds.intersects(near));
        apart.extend((!must_wait).then_some(span));
        must_wait
    });
    apart
}
