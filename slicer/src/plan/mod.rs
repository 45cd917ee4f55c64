//! Resolves a job's settings into the parts that the later stages read.

mod fill_recipe;
mod recipes;
mod styles;

pub use fill_recipe::{FieldPlace, FillRecipe, WEAVE_PERIOD};
pub use recipes::{TurnPrice, layer_axis, overlap_factor};
pub use styles::{Area, Areas, StyleId, Styles, roomiest};
