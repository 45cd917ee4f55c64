//! From the settings to what the geometry reads of them.

use std::f64::consts::FRAC_PI_4;

use serde::Serialize;
use sfcdecomp_geometry::{Microns, microns};
use sfcdecomp_proto::Axis;
use sfcdecomp_settings::{EdgeWeights, Overlap, Preset, Settings};
use sfcdecomp_support::Rules;

use crate::common::{Beads, Recipe, SHUNNED};

/// The paper's weight for an edge that repeats the layer below, to seek it.
const SOUGHT: f64 = 0.5;
/// The rim lies this far out and in by turns, in line spacings, so that it does not repeat the one below.
const RIM_STAGGER: f64 = 0.16;

impl Recipe {
    pub fn of_layer(
        index: usize,
        height: Microns,
        walls: u32,
        rules: Rules,
        has_field: bool,
        settings: &Settings,
    ) -> Self {
        let Settings { preset, overlap, .. } = *settings;
        let beads = Beads::of_layer(index, height, settings);
        // A rim that moved would change the flow of the wall beside it, so that must be an inner one.
        let staggers = preset != Preset::Paper && overlap == Overlap::Min;
        let rim_shift = if staggers && walls > 1 { [-RIM_STAGGER, RIM_STAGGER][index % 2] } else { 0.0 };
        let is_plain = !has_field && settings.edge_weights == EdgeWeights::Uniform && overlap == Overlap::Min;
        let alpha = TurnPrice::of(settings).alpha(settings.line_spacing).max(0.01);
        let plugs_gaps = settings.straight_skin && preset != Preset::Paper && !settings.continuous;
        Self {
            beads,
            // A little under the limit, since rounding can shorten a move.
            widest: 0.95 * 1e6 * settings.cross_section_limit() / (f64::from(height) * settings.flow_ratio),
            walls,
            preset,
            continuous: settings.continuous,
            corner_extra_flow: settings.corner_extra_flow,
            is_zigzag: index == 0 && settings.zigzag_first_layer,
            is_even: index == 0 && plugs_gaps,
            plugs_gaps,
            straight_skin: settings.straight_skin,
            straight_bridges: settings.straight_bridges,
            rules,
            axis: layer_axis(settings, index),
            is_staggered: staggers && index % 2 == 1,
            rim_shift: (rim_shift * f64::from(beads.fill)) as Microns,
            // Lines can only repeat the layer below on the same grid.
            effort: if preset == Preset::Fast && overlap != Overlap::Max { settings.effort } else { 1 },
            strip_cost: is_plain.then_some((1.0 - alpha) / (alpha * (SHUNNED - 1.0))),
        }
    }
}

impl Beads {
    pub fn of_layer(index: usize, height: Microns, settings: &Settings) -> Self {
        let bulge = (f64::from(height) * (1.0 - FRAC_PI_4)) as Microns;
        let spacing = |width: Option<f64>| match settings.first_layer_width.filter(|_| index == 0).or(width) {
            Some(width) => (microns(width) - bulge).max(microns(width) / 2),
            None => microns(settings.line_spacing),
        };
        Self {
            outer_wall: spacing(settings.outer_wall_width),
            wall: spacing(settings.wall_width),
            fill: spacing(None),
            top: spacing(settings.top_fill_width),
            sparse: spacing(settings.sparse_width),
            bulge,
        }
    }
}

/// The weight of an edge that the layer below printed, when cells must wait to learn those.
pub fn overlap_factor(settings: &Settings) -> Option<f64> {
    match (settings.preset, settings.overlap) {
        (Preset::Paper | Preset::Weave, Overlap::Max) => Some(SOUGHT),
        (Preset::Paper, Overlap::Min) => Some(SHUNNED),
        // These place their grids so that the overlap follows by itself.
        _ => None,
    }
}

pub fn layer_axis(settings: &Settings, layer: usize) -> Axis {
    if settings.overlap == Overlap::Max { Axis::X } else { Axis::BOTH[layer % 2] }
}

/// What a turn costs against a line.
#[derive(Clone, Copy, Serialize)]
pub struct TurnPrice {
    alpha: Option<f64>,
    speed: f64,
    acceleration: f64,
    corner_speed: f64,
}

impl TurnPrice {
    pub fn of(settings: &Settings) -> Self {
        let Settings { alpha, fill_speed: speed, acceleration, corner_speed, .. } = *settings;
        Self { alpha, speed, acceleration, corner_speed: corner_speed.min(speed) }
    }

    /// Unless it is set, the value that makes the cost of a route on a grid of `pitch` mm proportional to its print time.
    pub fn alpha(self, pitch: f64) -> f64 {
        let Self { alpha, speed, acceleration, corner_speed: corner } = self;
        // A U-turn brakes, crosses one pitch from corner to corner, and speeds up again.
        let peak = (corner * corner + acceleration * pitch).sqrt().min(speed);
        let lost = |top: f64| (top - corner).powi(2) / (acceleration * top);
        let turn_seconds = (lost(speed) + lost(peak) + pitch / peak - pitch / speed) / 2.0;
        alpha.unwrap_or(pitch / speed / (pitch / speed + turn_seconds))
    }
}
