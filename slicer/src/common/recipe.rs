use std::f64::consts::FRAC_PI_4;

use serde::{Deserialize, Serialize};
use sfcdecomp_geometry::{Lattice, Microns, Point, Vector, microns};
use sfcdecomp_proto::Axis;
use sfcdecomp_settings::{EdgeWeights, Overlap, Preset, Settings};
use sfcdecomp_support::Rules;

/// The paper's weight for an edge that is to be avoided.
pub const SHUNNED: f64 = 1.5;
/// Lines this far apart, in micrometres, stand for none: the nearest misses any bed.
pub const NO_LINES: f64 = 2e7;
/// The rim lies this far out and in by turns, in line spacings, so that it does not repeat the one below.
const RIM_STAGGER: f64 = 0.16;

/// All that one layer's geometry reads of the settings. It is part of each task's key, so a change
/// of temperature or custom G-code changes none.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    pub beads: Beads,
    /// The widest line that the printer allows.
    pub widest: f64,
    pub walls: u32,
    pub preset: Preset,
    pub continuous: bool,
    pub corner_extra_flow: f64,
    pub is_zigzag: bool,
    /// On the bed a starved line does not stick and a fat one ploughs, so all keep near their usual width.
    pub is_even: bool,
    /// Whether gaps that are seen get lines of their own, each of which is a stroke.
    pub plugs_gaps: bool,
    pub straight_skin: bool,
    pub straight_bridges: bool,
    pub rules: Rules,
    /// Along which the lines prefer to run.
    pub axis: Axis,
    /// Every other layer lies half a pixel aside, so that no line repeats one below.
    pub is_staggered: bool,
    pub rim_shift: Microns,
    /// For the choice of the grid's placement.
    pub effort: u8,
    /// How many crosswise blocks cost as much as a strip's turns, if edges have no weights of their own.
    pub strip_cost: Option<f64>,
}

impl Recipe {
    pub fn of_layer(
        index: usize,
        height: Microns,
        rules: Rules,
        has_field: bool,
        settings: &Settings,
    ) -> Self {
        let Settings { preset, overlap, walls, .. } = *settings;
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

    pub fn heading(&self) -> Vector {
        if self.axis == Axis::X { Vector::new(1.0, 0.0) } else { Vector::new(0.0, 1.0) }
    }

    /// From the outline to the inner side of the walls.
    pub fn walls_depth(&self) -> Microns {
        let Beads { outer_wall, wall, bulge, .. } = self.beads;
        if self.walls == 0 { 0 } else { bulge / 2 + outer_wall + (self.walls as Microns - 1) * wall }
    }
}

/// How one layer's sparse infill lies.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Sparse {
    /// The same in every layer. Lines run through the centres of its squares.
    pub lattice: Lattice,
    pub axis: Axis,
    pub width: Microns,
    /// Of so many strips, one is a main one. It is 1 unless the infill is graded.
    pub period: i32,
}

impl Sparse {
    pub fn is_graded(&self) -> bool {
        self.period > 1
    }

    /// Of this layer's lines.
    pub fn heading(&self) -> Vector {
        if self.axis == Axis::X { self.lattice.heading } else { self.lattice.heading.left() }
    }

    /// Along this layer's lines, to the nearer line of the nearest main strip in the layer below.
    pub fn way_to_line_below(&self, point: Point) -> Vector {
        let (at, along) = (self.lattice.locate(point), self.heading());
        let place = if self.axis == Axis::X { at.x } else { at.y };
        let (period, from_middle) = (f64::from(2 * self.period), place - 1.0);
        let from_middle = from_middle - period * (from_middle / period).round();
        along * ((0.5f64.copysign(from_middle) - from_middle) * self.lattice.pitch)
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

/// How far apart each feature's lines lie in one layer.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Beads {
    pub outer_wall: Microns,
    pub wall: Microns,
    pub fill: Microns,
    pub top: Microns,
    pub sparse: Microns,
    /// A bead's sides are round, which makes it this much wider than the room that it fills.
    pub bulge: Microns,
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
