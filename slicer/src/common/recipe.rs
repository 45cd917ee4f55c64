use serde::{Deserialize, Serialize};
use sfcdecomp_geometry::{Lattice, Microns, Point, Vector};
use sfcdecomp_proto::Axis;
use sfcdecomp_settings::Preset;
use sfcdecomp_support::Rules;

/// The paper's weight for an edge that is to be avoided.
pub const SHUNNED: f64 = 1.5;
/// Lines this far apart, in micrometres, stand for none: the nearest misses any bed.
pub const NO_LINES: f64 = 2e7;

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
