use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value};

use crate::choices::Vendor;
use crate::error::{SettingsError, excerpt};
use crate::import::{Config, DENSITY_KEYS, Dialect, Translated, Values};
use crate::inheritance::inherit;
use crate::kind::text_of;
use crate::profile::{self, Profile, ProfileFile};
use crate::replacement::drop_replaced;
use crate::table::Settings;
use crate::upgrade::PROFILE_KEPT_SOLID;

/// Every export of PrusaSlicer holds these, even one with no code of its own.
const STOCK_GCODE: [(&str, &str); 2] = [("pause_gcode", "M601"), ("colour_change_gcode", "M600")];

/// Gathers values from several sources, of which the later win. A source that is refused changes nothing.
#[derive(Debug, Clone, Default)]
pub struct SettingsBuilder {
    values: BTreeMap<String, String>,
    imported: Config,
    /// The keys whose values no source stated.
    assumed: BTreeSet<String>,
    has_custom_gcode: bool,
    has_skipped_density: bool,
    dropped_filaments: Vec<String>,
}

impl SettingsBuilder {
    pub fn new() -> Self {
        Self::default()
    }

    /// Our TOML, PrusaSlicer's INI or OrcaSlicer's JSON, told by content. The parent that a JSON file inherits
    /// from must be in the same call, and so must the filament or printer that a whole one is to replace.
    pub fn profiles(&mut self, files: &[ProfileFile]) -> Result<&mut Self, SettingsError> {
        self.profiles_keeping_solid(files, |_| false)
    }

    /// Like [`profiles`](Self::profiles), but skips the density of each file that `was_solid`: that was stored
    /// when all parts were solid, whatever their profiles said.
    pub fn profiles_keeping_solid(
        &mut self,
        files: &[ProfileFile],
        was_solid: impl Fn(&ProfileFile) -> bool,
    ) -> Result<&mut Self, SettingsError> {
        let (mut next, mut profiles) = (self.clone(), profile::read_all(files)?);
        for (_, profile) in profiles.iter_mut().filter(|(file, _)| was_solid(file)) {
            if let Profile::Foreign(_, values) = profile {
                let densities = values.extract_if(.., |key, _| DENSITY_KEYS.contains(&&*key.to_lowercase()));
                next.has_skipped_density |= densities.filter(|(_, items)| *items != ["100%"]).count() > 0;
            }
        }
        let mut profiles = inherit(profiles)?;
        next.dropped_filaments.extend(drop_replaced(&mut profiles));
        for (file, profile) in profiles {
            match profile {
                Profile::Own(object) => {
                    next.forget_replaced_material(&object);
                    next.json(&object).map_err(|cause| file.refused(cause))?;
                }
                Profile::Foreign(dialect, values) => {
                    next.import(dialect, values).map_err(|cause| file.refused(cause))?;
                }
            }
        }
        *self = next;
        Ok(self)
    }

    /// One value, spelled as after `--set KEY=`.
    pub fn set(&mut self, key: &str, value: &str) -> Result<&mut Self, SettingsError> {
        let key = key.trim();
        let mut alone = Settings::default();
        alone.assign(key, value)?;
        self.has_custom_gcode |= alone.all_gcode().any(|(_, source)| may_command(source));
        self.values.insert(key.to_owned(), value.to_owned());
        self.assumed.remove(key);
        Ok(self)
    }

    /// Values of their own types, or spelled as for [`set`](Self::set).
    pub fn json(&mut self, object: &Map<String, Value>) -> Result<&mut Self, SettingsError> {
        let mut next = self.clone();
        let defaults = serde_json::json!(Settings::default());
        for (key, value) in object {
            // Lines of G-code given as a list would be joined into one.
            if defaults[key].is_string() && !value.is_string() {
                let (key, value) = (key.clone(), excerpt(&value.to_string()));
                return Err(SettingsError::BadValue { key, value, expected: "a string".to_owned() });
            }
            next.set(key, &text_of(value))?;
        }
        *self = next;
        Ok(self)
    }

    /// Whether any source so far could put commands of its own in the G-code.
    pub fn has_custom_gcode(&self) -> bool {
        self.has_custom_gcode
    }

    /// A warning for each filament that a later one has replaced.
    #[doc(hidden)]
    pub fn dropped_filaments(&self) -> &[String] {
        &self.dropped_filaments
    }

    pub fn build(&self) -> Result<Settings, SettingsError> {
        let mut settings =
            self.applied_to(Settings::of_preset(self.applied_to(Settings::default())?.preset))?;
        let is_bed_cold = self.imported.has_cold_plate() && !self.values.contains_key("bed_temperature");
        if is_bed_cold && settings.vendor == Vendor::Bambu {
            let advice = self.imported.cold_plate_advice();
            return Err(SettingsError::Conflict(format!("the build plate does not suit: {advice}")));
        } else if is_bed_cold {
            settings.bed_temperature = 0;
        }
        settings.follow_unless(|key| self.values.contains_key(key));
        settings.check()?;
        let is_sparse = settings.fill_density > 0.0 && settings.fill_density < 100.0;
        let pattern = is_sparse.then(|| settings.sparse_pattern.name());
        settings.warnings = [self.imported.warnings(pattern), settings.doubts()].concat();
        if is_bed_cold {
            settings.warnings.insert(0, format!("the bed stays cold: {}", self.imported.cold_plate_advice()));
        }
        if self.has_skipped_density && !self.values.contains_key("fill_density") {
            settings.warnings.insert(0, PROFILE_KEPT_SOLID.to_owned());
        }
        settings.ignored_settings = self.imported.ignored();
        settings.imported = self.imported.variables();
        settings.check_unlisted()?;
        Ok(settings)
    }

    /// An earlier profile's first layer was for its own material, and would be too hot or too cold for this one.
    fn forget_replaced_material(&mut self, profile: &Map<String, Value>) {
        for key in ["temperature", "bed_temperature"] {
            if profile.contains_key("filament_type") && profile.contains_key(key) {
                self.values.remove(&format!("first_layer_{key}"));
            }
        }
    }

    /// A file's values may depend on another's, so all imports are translated anew. What this file neither
    /// states nor changes is left to the sources in between.
    fn import(&mut self, dialect: Dialect, values: Values) -> Result<(), String> {
        let before = self.imported.translate()?;
        let stated = self.imported.merge(dialect, values)?;
        let after = self.imported.translate()?;
        self.values.retain(|key, _| after.contains_key(key.as_str()) || !before.contains_key(key.as_str()));
        for (key, translated @ Translated { source, value, is_assumed }) in &after {
            if *is_assumed && self.values.contains_key(*key) && !self.assumed.contains(*key) {
                continue;
            }
            if stated.contains(*source) || before.get(key) != Some(translated) {
                let had_custom_gcode = self.has_custom_gcode;
                self.set(key, value).map_err(|cause| format!("from {source}: {cause}"))?;
                self.assumed.extend(is_assumed.then(|| key.to_string()));
                if STOCK_GCODE.contains(&(key, value)) {
                    self.has_custom_gcode = had_custom_gcode;
                }
            }
        }
        Ok(())
    }

    fn applied_to(&self, mut settings: Settings) -> Result<Settings, SettingsError> {
        self.values.iter().try_for_each(|(key, value)| settings.assign(key, value))?;
        Ok(settings)
    }
}

/// Anything but plain comments may: a macro can end the comment that it stands in.
fn may_command(gcode: &str) -> bool {
    let is_comment = |line: &str| line.is_empty() || line.starts_with(';');
    let are_comments =
        |ends_line: fn(char) -> bool| gcode.split(ends_line).map(str::trim_ascii).all(is_comment);
    // Firmware ends a line at CR or LF alone, and some hosts wherever Unicode might.
    gcode.contains(['{', '['])
        || !are_comments(|c| matches!(c, '\n' | '\r'))
        || !are_comments(|c| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'))
}
