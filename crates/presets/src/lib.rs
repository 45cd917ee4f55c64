//! Other slicers' presets by name. A [`Library`] of [`Folder`]s turns names and files into a [`Selection`]:
//! profile files that need no parent.

mod defaults;
mod error;
mod files;
mod folder;
mod given;
mod ini;
mod json;
mod library;
mod lineage;
mod preset;
mod project;
mod saved;
mod search;
mod select;
mod suit;
mod variants;

pub use error::PresetError;
pub use files::{Files, unzip};
pub use folder::Folder;
pub use library::Library;
pub use preset::Kind;
pub use project::project_profile;
pub use search::{Listing, Query};
pub use select::{Selection, Source, Trust};
