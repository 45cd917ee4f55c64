//! The files that come with one job. Their presets join the library for that job alone.

use std::sync::Arc;

use sfcdecomp_settings::ProfileFile;

use crate::error::PresetError;
use crate::folder::{Folder, stem, text_of};
use crate::preset::{Format, Kind, Preset, Shelf};
use crate::{ini, json};

pub enum Given {
    Bundle(Arc<Folder>),
    /// The place of its preset among the lone ones.
    Preset(usize),
    /// Our own profile, or a whole configuration, and the kinds of preset that it stands in for.
    Other(Vec<Kind>),
}

/// The presets that came as single files.
pub struct Lone {
    pub presets: Vec<Preset>,
    /// Of strangers' files, and of trusted ones.
    shelves: [Arc<Shelf>; 2],
}

impl Lone {
    pub fn new() -> Self {
        let shelves = [false, true].map(|is_trusted| Arc::new(Shelf { vendor: String::new(), is_trusted }));
        Self { presets: Vec::new(), shelves }
    }

    pub fn read(&mut self, file: &ProfileFile, is_trusted: bool) -> Result<Given, PresetError> {
        if let Some(bundle) = Folder::of_bundle(file, is_trusted)? {
            return Ok(Given::Bundle(Arc::new(bundle)));
        }
        let (text, shelf) = (text_of(&file.bytes), &self.shelves[usize::from(is_trusted)]);
        let states = |key: &str| {
            text.contains(&format!("\"{key}\""))
                || text.lines().filter_map(ini::pair).any(|pair| pair.0 == key)
        };
        let covers = |kind: &Kind| match kind {
            Kind::Printer => states("firmware") && states("bed_shape"),
            Kind::Process => states("print_settings_id"),
            Kind::Filament => states("filament_type"),
        };
        let covered = Kind::ALL.into_iter().filter(covers).collect();
        let preset = match json::read(text.clone(), stem(&file.name), None, shelf) {
            Ok(preset) => preset,
            Err(_) => Some(ini::read(text, stem(&file.name), None, shelf)).filter(|preset| {
                preset.head.kinds().len() < 2 && !file.name.to_lowercase().ends_with(".toml")
            }),
        };
        let is_preset = |preset: &Preset| preset.kind.is_some() || preset.parents().next().is_some();
        Ok(match preset {
            // JSON that does not look like a preset may still be another's parent.
            Some(preset) if is_preset(&preset) || preset.format == Format::Json => {
                let given = if is_preset(&preset) {
                    Given::Preset(self.presets.len())
                } else {
                    Given::Other(covered)
                };
                // Whatever it claims, it is a user's, and is not found by name.
                self.presets.push(Preset { is_system: false, is_base: true, ..preset });
                given
            }
            _ => Given::Other(covered),
        })
    }
}
