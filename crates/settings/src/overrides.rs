//! The settings that a project gives an object, a volume or a height range, over the job's.

use std::collections::BTreeMap;

use crate::error::excerpt;
use crate::import::{Config, first, foreign_names, nearest_pattern};
use crate::table::Settings;

/// All that may be overridden. A stranger's project must never reach G-code, temperatures or the printer's limits.
const KEYS: [&str; 17] = [
    "walls",
    "fill_density",
    "sparse_pattern",
    "top_layers",
    "bottom_layers",
    "top_thickness",
    "bottom_thickness",
    "fill_speed",
    "top_fill_speed",
    "sparse_speed",
    "wall_speed",
    "outer_wall_speed",
    "thin_wall_speed",
    "bridge_speed",
    "small_loop_speed",
    "supports",
    "brim_width",
];
/// Foreign keys that bear on how those are read.
const INPUTS: [&str; 3] = ["brim_type", "support_material_auto", "support_type"];
/// Other types of brim or support are printed as the nearest of these, and named.
const HONOURED_TYPES: [&str; 4] = ["no_brim", "outer_only", "normal(auto)", "normal(manual)"];

#[non_exhaustive]
pub struct Overridden {
    /// Without the imported values, which are large.
    pub settings: Settings,
    /// Each key that is not honoured, with the cause if its value is at fault.
    pub left_out: Vec<String>,
    /// The project's pattern, if another is printed.
    pub replaced_pattern: Option<String>,
}

impl Settings {
    /// `overrides` has another slicer's names and spellings.
    #[doc(hidden)]
    pub fn overridden(&self, overrides: &BTreeMap<String, String>) -> Overridden {
        let known: Vec<String> =
            KEYS.into_iter().flat_map(foreign_names).chain(INPUTS.map(String::from)).collect();
        let (stated, others): (BTreeMap<_, _>, BTreeMap<_, _>) =
            overrides.clone().into_iter().partition(|(key, _)| known.contains(key));
        let differs = |(key, value): &(String, String)| match key.as_str() {
            "layer_height" => value.parse() != Ok(self.layer_height),
            _ => first(&self.imported, key) != Some(value),
        };
        let mut left_out: Vec<String> =
            others.into_iter().filter(differs).map(|(key, _)| excerpt(&key)).collect();
        let types = stated
            .iter()
            .filter(|(key, value)| key.ends_with("_type") && !HONOURED_TYPES.contains(&value.as_str()));
        left_out.extend(types.map(|(key, _)| key.clone()));
        let mut settings = self.with(&stated).unwrap_or_else(|_| {
            // One wrong value must not cost the others.
            let mut sound = BTreeMap::new();
            for (key, value) in &stated {
                sound.insert(key.clone(), value.clone());
                if let Err(cause) = self.with(&sound) {
                    left_out.push(format!("{key} ({cause})"));
                    sound.remove(key);
                }
            }
            self.with(&sound).unwrap_or_else(|_| self.clone())
        });
        settings.imported.clear();
        let is_sparse = settings.fill_density > 0.0 && settings.fill_density < 100.0;
        let pattern = foreign_names("sparse_pattern").iter().find_map(|name| stated.get(name));
        let replaced =
            pattern.filter(|&name| is_sparse && nearest_pattern(name) == settings.sparse_pattern.name());
        Overridden { settings, left_out, replaced_pattern: replaced.map(|name| excerpt(name)) }
    }

    fn with(&self, stated: &BTreeMap<String, String>) -> Result<Self, String> {
        let mut values = self.imported.clone();
        // A type of brim or of support acts on these, whichever source gave them. Where they are on in spite of a
        // profile's type, that type must not turn them off again.
        let switches = [
            ("brim_width", self.brim_width, &INPUTS[..1]),
            ("support_material", f64::from(self.supports), &INPUTS[1..]),
        ];
        for (key, own, types) in switches {
            if own > 0.0 || !values.contains_key(key) {
                values.insert(key.to_owned(), vec![own.to_string()]);
                values.retain(|key, _| own == 0.0 || !types.contains(&key.as_str()));
            }
        }
        let mut config = Config::of(values);
        let before = config.translate()?;
        let items = |text: &str| text.split(',').map(|item| item.trim().to_owned()).collect();
        let stated = config.overlay(stated.iter().map(|(key, text)| (key.clone(), items(text))).collect());
        let mut settings = self.clone();
        for (key, after) in config.translate()?.into_iter().filter(|(key, _)| KEYS.contains(key)) {
            if stated.contains(after.source) || before.get(key) != Some(&after) {
                settings.assign(key, &after.value).map_err(|cause| cause.to_string())?;
            }
        }
        settings.check().map_err(|cause| cause.to_string())?;
        Ok(settings)
    }
}
