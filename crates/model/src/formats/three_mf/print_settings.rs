//! The little of a project's print settings that gives its pauses and enforcers their meaning.

use std::collections::BTreeSet;

use super::package::{Package, is_true};
use crate::error::ModelError;
use crate::formats::words::parse_number;
use crate::mesh::{Position, extent};

/// In PrusaSlicer, and in Bambu Studio and OrcaSlicer.
pub const SUPPORT_KEYS: [&str; 2] = ["support_material", "enable_support"];

const PRUSA: &str = "Metadata/Slic3r_PE.config";
const ORCA: &str = "Metadata/project_settings.config";
const SUPERSLICER: &str = "Metadata/SuperSlicer.config";

pub fn saved_settings(package: &mut Package) -> Result<Option<String>, ModelError> {
    let ini = with_own_keys(&package.text(PRUSA)?, &package.text(SUPERSLICER)?);
    Ok([ini, package.text(ORCA)?].into_iter().find(|text| !text.is_empty()))
}

/// SuperSlicer saves a copy in PrusaSlicer's terms, which lacks keys that its custom G-code may read.
fn with_own_keys(copy: &str, own: &str) -> String {
    let key = |line: &str| line.split_once('=').map(|(key, _)| key.trim().to_owned());
    let stated: BTreeSet<String> = copy.lines().filter_map(key).collect();
    let more =
        own.lines().filter(|line| !copy.is_empty() && key(line).is_some_and(|key| !stated.contains(&key)));
    more.fold(copy.to_owned(), |text, line| text + "\n" + line)
}

#[derive(Default)]
pub struct PrintSettings {
    pub are_saved: bool,
    pub supports: bool,
    pub layer_height: Option<f64>,
    /// The least and the greatest corner of PrusaSlicer's.
    pub bed: Option<[Position; 2]>,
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
        let corner = |text: &str| {
            let (x, y) = text.split_once('x')?;
            Some([parse_number(x)?, parse_number(y)?, 0.0])
        };
        Ok(Self {
            bed: value("bed_shape").and_then(|corners| extent(corners.split(',').filter_map(corner))),
            are_saved: !ini.is_empty() || !json.is_empty(),
            supports: SUPPORT_KEYS.into_iter().filter_map(value).any(is_true),
            layer_height: value("layer_height")
                .and_then(parse_number)
                .filter(|height| (0.001..10.0).contains(height)),
        })
    }
}
