//! Resolves a job's settings into the parts that the later stages read.

mod fill_recipe;
mod recipes;

pub use fill_recipe::{FieldPlace, FillRecipe, WEAVE_PERIOD};
pub use recipes::{TurnPrice, layer_axis};
