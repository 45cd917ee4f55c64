//! From a model file to its sections: [`read`], [`Model::place`] or [`lay_out`], [`Plate::section`].

mod bed;
mod design;
mod error;
mod formats;
mod heights;
mod mesh;
mod motion;
mod order;
mod placement;
mod plate;
mod posed;
mod solid;
mod stops;
mod turn;

#[doc(hidden)]
pub use design::{Area, Overrides};
pub use error::ModelError;
pub use formats::{Source, project_settings, read};
pub use mesh::Model;
pub use order::{Item, Layout, Overhangs, Plates, check_total, lay_out};
pub use placement::{Placement, Printer};
pub use plate::{ObjectInfo, Plate, Pose};
pub use stops::Stop;

/// In a file, and in a 3MF build once its components are expanded. Vertices may be three times as many.
pub const MAX_TRIANGLES: usize = 10_000_000;
/// In one mesh. A closed one has about half as many as triangles, and loose triangles take much memory to mend.
pub const MAX_DISTINCT_VERTICES: usize = 10_000_000;
/// On all plates of a job, copies included.
pub const MAX_OBJECTS: usize = 1_000;
/// Of a packed model, or of all the parts of a 3MF file that are read.
pub const MAX_UNZIPPED_BYTES: u64 = 1 << 30;
/// How many times their zipped size those may be, once past 8 MiB. Meshes shrink 5 to 20 times.
pub const MAX_ZIP_RATIO: u64 = 100;
/// Of one tag or run of text in a 3MF file.
pub const MAX_XML_TOKEN_BYTES: u64 = 16 << 20;
/// Of 3MF components within components.
pub const MAX_COMPONENT_DEPTH: usize = 32;
/// Of each kind of 3MF record other than vertices and triangles, and of components once expanded.
pub const MAX_COMPONENTS: usize = 100_000;
