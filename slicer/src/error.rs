use sfcdecomp_gcode::GcodeError;
use sfcdecomp_model::ModelError;
use sfcdecomp_proto::{CellKey, RouteError};

use crate::cells::FieldError;
use crate::{MAX_LAYERS, MAX_PIXELS, MAX_PIXELS_A_LAYER};

#[derive(Debug, thiserror::Error)]
pub enum SliceError {
    #[error("slicing was stopped")]
    Stopped,
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Model(ModelError),
    #[error(transparent)]
    Gcode(GcodeError),
    #[error("the direction field cannot be used: {0}")]
    Field(#[from] FieldError),
    #[error("the model is {height} mm high, less than half of the first layer")]
    TooFlat { height: f64 },
    #[error("all of the model is too thin to print; scale it up, or set a smaller line_spacing")]
    TooThin,
    #[error("the model has more than {MAX_LAYERS} layers; set a greater layer_height")]
    TooManyLayers,
    #[error(
        "the model has more than {MAX_PIXELS} pixels, or {MAX_PIXELS_A_LAYER} in a layer; set a greater line_spacing or layer_height"
    )]
    TooManyPixels,
    #[error("the answer for cell {0} is wrong: {1}")]
    WrongAnswer(CellKey, RouteError),
}

/// A failing disk is no fault of the model, and callers may want to try again.
impl From<ModelError> for SliceError {
    fn from(error: ModelError) -> Self {
        match error {
            ModelError::Io(error) => Self::Io(error),
            ModelError::Stopped => Self::Stopped,
            error => Self::Model(error),
        }
    }
}

impl From<GcodeError> for SliceError {
    fn from(error: GcodeError) -> Self {
        match error {
            GcodeError::Io(error) => Self::Io(error),
            error => Self::Gcode(error),
        }
    }
}
