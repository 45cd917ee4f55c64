use std::collections::BTreeMap;

use serde_json::{Map, Value};

use crate::error::SettingsError;
use crate::kind::text_of;
use crate::profile::{self, ProfileFile};
use crate::table::Settings;

/// Gathers values from several sources, of which the later win. A source that is refused changes nothing.
#[derive(Debug, Clone, Default)]
pub struct SettingsBuilder {
    values: BTreeMap<String, String>,
    has_custom_gcode: bool,
}

impl SettingsBuilder {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn profiles(&mut self, files: &[ProfileFile]) -> Result<&mut Self, SettingsError> {
        let mut next = self.clone();
        for file in files {
            next.json(&profile::read(file)?).map_err(|cause| file.refused(cause))?;
        }
        *self = next;
        Ok(self)
    }

    /// One value, spelled as after `--set KEY=`.
    pub fn set(&mut self, key: &str, value: &str) -> Result<&mut Self, SettingsError> {
        let key = key.trim();
        Settings::default().assign(key, value)?;
        self.has_custom_gcode |= key.ends_with("_gcode") && may_command(value);
        self.values.insert(key.to_owned(), value.to_owned());
        Ok(self)
    }

    /// Values of their own types, or spelled as for [`set`](Self::set).
    pub fn json(&mut self, object: &Map<String, Value>) -> Result<&mut Self, SettingsError> {
        let mut next = self.clone();
        for (key, value) in object {
            next.set(key, &text_of(value))?;
        }
        *self = next;
        Ok(self)
    }

    /// Whether any source so far could put commands of its own in the G-code.
    pub fn has_custom_gcode(&self) -> bool {
        self.has_custom_gcode
    }

    pub fn build(&self) -> Result<Settings, SettingsError> {
        let mut settings =
            self.applied_to(Settings::of_preset(self.applied_to(Settings::default())?.preset))?;
        settings.follow_unless(|key| self.values.contains_key(key));
        settings.check()?;
        settings.warnings = settings.doubts();
        Ok(settings)
    }

    fn applied_to(&self, mut settings: Settings) -> Result<Settings, SettingsError> {
        self.values.iter().try_for_each(|(key, value)| settings.assign(key, value))?;
        Ok(settings)
    }
}

/// Anything but plain comments may: a macro can end the comment that it stands in.
fn may_command(gcode: &str) -> bool {
    gcode.contains(['{', '['])
        || gcode.split(char::is_control).map(str::trim).any(|line| !line.is_empty() && !line.starts_with(';'))
}
