//! A preset with its ancestors, and the one file that they come to.

use serde_json::{Map, Value};
use sfcdecomp_settings::ProfileFile;

use crate::error::{PresetError, quoted, unusable};
use crate::preset::{Format, Kind, Preset};
use crate::{ini, json};

/// These tell of one file, and are not inherited.
const BOOKKEEPING: [&str; 5] = ["inherits", "include", "instantiation", "renamed_from", "alias"];

/// Later ones win, and the last is the preset itself.
#[derive(Clone)]
pub struct Lineage<'a>(pub Vec<&'a Preset>);

impl<'a> Lineage<'a> {
    pub fn leaf(&self) -> &'a Preset {
        self.0[self.0.len() - 1]
    }

    /// A stub goes by the name of what it stands for.
    pub fn name(&self) -> &'a str {
        &self.0.iter().copied().rfind(|preset| !preset.is_stub()).unwrap_or(self.leaf()).name
    }

    pub fn kind(&self) -> Option<Kind> {
        self.0.iter().rev().find_map(|preset| preset.kind)
    }

    /// The preset itself if it is a vendor's, or else the vendor's that it was made from.
    pub fn system(&self) -> Option<&'a Preset> {
        self.0.iter().rev().find(|preset| preset.is_system).copied()
    }

    /// Of a key that is read with the folder.
    pub fn items(&self, key: &str) -> &'a [String] {
        self.0.iter().rev().find_map(|preset| preset.head.items(key)).unwrap_or_default()
    }

    pub fn first(&self, key: &str) -> Option<&'a str> {
        self.items(key).first().map(String::as_str)
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.first(key)?.parse().ok()
    }

    /// A printer's first, mm.
    pub fn nozzle(&self) -> f64 {
        self.number("nozzle_diameter").unwrap_or(0.4)
    }

    /// Each key's items.
    pub fn values(&self) -> Result<Vec<(String, Vec<String>)>, PresetError> {
        let format = self.leaf().format;
        Ok(self.merged(|_| true)?.iter().map(|(key, value)| (key.clone(), items(format, value))).collect())
    }

    /// With the values of the presets that count, if any does.
    pub fn file(&self, counts: impl Fn(&Preset) -> bool) -> Result<Option<ProfileFile>, PresetError> {
        if !self.0.iter().any(|preset| counts(preset)) {
            return Ok(None);
        }
        let (mut values, name) = (self.merged(counts)?, self.name());
        let ending = match self.leaf().format {
            Format::Json => {
                let word = |kind: Kind| if kind == Kind::Printer { "machine" } else { kind.name() };
                values.extend(self.kind().map(|kind| ("type".to_owned(), word(kind).into())));
                values.insert("name".to_owned(), name.into());
                "json"
            }
            Format::Ini => {
                values.extend(self.kind().map(|kind| (kind.id_key().to_owned(), quoted_in_ini(name).into())));
                "ini"
            }
        };
        let bytes = written(self.leaf().format, values).into_bytes();
        Ok(Some(ProfileFile { name: format!("{name}.{ending}"), bytes }))
    }

    /// An INI file's values stay as they are spelled.
    fn merged(&self, counts: impl Fn(&Preset) -> bool) -> Result<Map<String, Value>, PresetError> {
        let mut merged = Map::new();
        for preset in self.0.iter().filter(|preset| counts(preset)) {
            for (key, mut value) in
                stated(preset.format, &preset.body).map_err(|cause| unusable(&preset.name, cause))?
            {
                if let (Value::Array(items), Some(Value::Array(inherited))) = (&mut value, merged.get(&key)) {
                    fill_gaps(items, inherited);
                }
                merged.insert(key, value);
            }
        }
        merged.retain(|key, _| !BOOKKEEPING.contains(&key.as_str()));
        Ok(merged)
    }
}

pub fn stated(format: Format, body: &str) -> Result<Map<String, Value>, String> {
    let pair = |line| match ini::pair(line) {
        Some((key, value)) => Ok((key.to_lowercase(), value.into())),
        None => Err(format!("{} is not `key = value`", quoted(line))),
    };
    match format {
        Format::Json => serde_json::from_str(body).map_err(|cause| format!("not JSON: {cause}")),
        Format::Ini => body.lines().filter(|line| !ini::is_blank(line)).map(pair).collect(),
    }
}

pub fn items(format: Format, value: &Value) -> Vec<String> {
    match format {
        Format::Json => json::items(value),
        Format::Ini => ini::items(value.as_str().unwrap_or_default()),
    }
}

pub fn written(format: Format, values: Map<String, Value>) -> String {
    let line = |(key, value): (&String, &Value)| Some(format!("{key} = {}\n", value.as_str()?));
    match format {
        Format::Json => Value::from(values).to_string(),
        Format::Ini => values.iter().filter_map(line).collect(),
    }
}

/// A user's preset that changes a value for one nozzle has `nil` for the others.
fn fill_gaps(items: &mut [Value], inherited: &[Value]) {
    if items.iter().any(|item| item != "nil") {
        let gaps = items.iter_mut().zip(inherited).filter(|(item, _)| **item == "nil");
        gaps.for_each(|(item, inherited)| *item = inherited.clone());
    }
}

fn quoted_in_ini(text: &str) -> String {
    format!("\"{}\"", text.replace(char::is_control, " ").replace('\\', r"\\").replace('"', "\\\""))
}
