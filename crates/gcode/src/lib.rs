//! Turns layers of strokes into checked G-code.
//!
//! Each layer is planned as steps (`plan`), timed (`motion`), slowed if it is short (`cooling`) and written
//! (`writer`) to a scratch file. At the end, when totals are known, the whole file passes through `check`.

mod bambu;
mod check;
mod cooling;
mod custom;
mod error;
mod fitness;
mod interruption;
mod keep_out;
mod labels;
mod layer;
mod limits;
mod line;
mod metadata;
mod motion;
mod pace;
mod picture;
mod plan;
mod primed;
mod priming;
mod program;
mod sequences;
mod spool;
mod text;
mod thumbnail;
mod variables;
mod writer;

pub use error::GcodeError;
pub use fitness::{Unfit, check_for_printer};
pub use interruption::Interruption;
pub use layer::{Approach, Feature, Layer, Move, Scene, Stroke, Totals};
pub use metadata::firmware_name;
pub use picture::PictureFormat;
pub use primed::priming_lines;
pub use program::Program;
pub use spool::Scratch;
pub use thumbnail::{Thumbnail, thumbnails};
