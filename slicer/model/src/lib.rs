//! From a model file to its sections: [`read`], [`Model::place`], [`Plate::section`].

mod error;
mod formats;
mod mesh;
mod placement;
mod plate;
mod solid;

pub use error::ModelError;
pub use formats::{Source, read};
pub use mesh::Model;
pub use placement::Placement;
pub use plate::{ObjectInfo, Plate};

/// In a file, and in a 3MF build once its components are expanded. Vertices may be three times as many.
pub const MAX_TRIANGLES: usize = 10_000_000;
/// On the bed, copies included.
pub const MAX_OBJECTS: usize = 1_000;
