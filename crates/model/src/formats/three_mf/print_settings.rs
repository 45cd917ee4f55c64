//! The little of a project's print settings that gives its pauses and enforcers their meaning.

use super::package::{Package, is_true};
use crate::error::ModelError;
use crate::formats::words::parse_number;

/// In PrusaSlicer, and in Bambu Studio and OrcaSlicer.
pub const SUPPORT_KEYS: [&str; 2] = ["support_material", "enable_support"];

const PRUSA: &str = "Metadata/Slic3r_PE.config";
const ORCA: &str = "Metadata/project_settings.config";

pub fn saved_settings(package: &mut Package) -> Result<Option<String>, ModelError> {
    Ok([package.text(PRUSA)?, package.text(ORCA)?].into_iter().find(|text| !text.is_empty()))
}

#[derive(Default)]
pub struct PrintSettings {
    pub are_saved: bool,
    pub supports: bool,
    pub layer_height: Option<f64>,
}

impl PrintSettings {
    pub fn read(package: &mut Package) -> Result<Self, ModelError> {
        let ini = package.text(PRUSA)?;
        let json = package.text(ORCA)?;
        let table: serde_json::Value = serde_json::from_str(&json).unwrap_or_default();
        let value = |key: &str| {
            let mut pairs = ini.lines().filter_map(|line| line.trim_start_matches(';').split_once('='));
            pairs.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim()).or(table[key].as_str())
        };
        Ok(Self {
            are_saved: !ini.is_empty() || !json.is_empty(),
            supports: SUPPORT_KEYS.into_iter().filter_map(value).any(is_true),
            layer_height: value("layer_height")
                .and_then(parse_number)
                .filter(|height| (0.001..10.0).contains(height)),
        })
    }
}
