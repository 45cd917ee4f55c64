use sfcdecomp_gcode::GcodeError;
use sfcdecomp_model::ModelError;
use sfcdecomp_proto::{CellKey, RouteError};
use sfcdecomp_settings::TextError;

pub const MAX_LAYERS: usize = 10_000;
pub const MAX_PIXELS: u64 = 500_000_000;
pub const MAX_PIXELS_A_LAYER: u64 = 4_000_000;
pub const MAX_FIELD_BYTES: usize = 64 << 20;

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
        "the model has more than {MAX_PIXELS} pixels, or {MAX_PIXELS_A_LAYER} in a layer, where supports count the whole box round the objects; set a greater line_spacing or layer_height, or move the objects together"
    )]
    TooManyPixels,
    #[error("the answer for cell {0} is wrong: {1}")]
    WrongAnswer(CellKey, RouteError),
    #[error("a layer could not be worked out: {0}")]
    Task(String),
    #[error("the density field cannot be used: {0}")]
    DensityField(FieldError),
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

#[derive(Debug, thiserror::Error)]
pub enum FieldError {
    #[error("it is larger than {} MB", MAX_FIELD_BYTES >> 20)]
    TooLarge,
    #[error(transparent)]
    Text(#[from] TextError),
    #[error("no row names the columns x, y, z, dx, dy, dz or holds just their six numbers")]
    NoColumns,
    #[error("it has no rows of numbers")]
    Empty,
    #[error("row {row} has {found} values, but {expected} are expected")]
    Width { row: usize, found: usize, expected: usize },
    #[error("row {row}: {column} is {text:?}, which is not a number")]
    NotANumber { row: usize, column: &'static str, text: String },
    #[error("row {row}: {text:?} has another decimal mark than the numbers before it")]
    MixedMarks { row: usize, text: String },
    #[error("none of its points is near the model: give them in the model's own units and axes")]
    Elsewhere,
    #[error("no row names the columns x, y, z, density or holds just their four numbers")]
    NoDensityColumns,
    #[error("no density is over 1: give them in percent, from 5 to 50")]
    NotPercent,
}
