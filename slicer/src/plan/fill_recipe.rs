use sfcdecomp_geometry::{Microns, Point};
use sfcdecomp_proto::Axis;
use sfcdecomp_settings::{Corner, Curve, Preset};

use super::recipes::TurnPrice;

/// After so many layers, `weave` cuts its cells in the same way again.
pub const WEAVE_PERIOD: usize = 16;

/// All that cutting a slab's zones into cells reads. With equal ones, equal zones are cut alike.
#[derive(Clone, Copy, serde::Serialize)]
pub struct FillRecipe {
    pub preset: Preset,
    pub max_leaf_area: usize,
    pub max_cell_area: usize,
    pub curve: Curve,
    pub start_corner: Corner,
    /// Along which solid lines are to run, if `overlap` has a wish.
    pub preferred: Option<Axis>,
    pub turn_price: TurnPrice,
    /// The layer's number, less as many whole periods as the preset repeats itself in.
    pub phase: usize,
    /// Of random edge weights.
    pub seed: Option<u32>,
    /// Of the object's box, whose near corner is the origin.
    pub far_corner: Point,
    /// `None` if the job has no field.
    pub in_fields: Option<FieldPlace>,
}

/// Where a slab lies among a field's samples.
#[derive(Clone, Copy, serde::Serialize)]
pub struct FieldPlace {
    /// The first object that it is a copy of.
    pub object: usize,
    /// Of that object's frame, on the bed.
    pub origin: Point,
    pub z: Microns,
}
