//! Other slicers' profiles, translated into our settings.

mod accelerations;
mod defaults;
pub mod ini;
mod machine;
pub mod orca;
mod overhangs;
mod plates;
mod readings;
mod rules;
mod superslicer;
mod unhonoured;
mod unread;

use std::collections::{BTreeMap, BTreeSet};

pub use defaults::for_macros;
pub use readings::nearest_pattern;
use rules::{INPUTS, PRESUMED, RULES, Reading};
use superslicer::NozzleShares;
pub use unhonoured::supports_have_own_filament;

use crate::error::excerpt;

pub const MAX_BYTES: usize = 1 << 20;
const MAX_ITEMS: usize = 20_000;
const MAX_KEY_BYTES: usize = 100;

pub const DENSITY_KEYS: [&str; 2] = ["fill_density", "sparse_infill_density"];

/// Each key's items: one for each extruder, mode or corner.
pub type Values = BTreeMap<String, Vec<String>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dialect {
    Prusa,
    Orca,
}

/// All foreign values so far. OrcaSlicer's stand under PrusaSlicer's names too.
#[derive(Debug, Clone, Default)]
pub struct Config {
    values: Values,
    /// For the keys that `values` lacks.
    defaults: Values,
    dialects: BTreeSet<Dialect>,
    nozzle_shares: NozzleShares,
}

#[derive(Debug, PartialEq)]
pub struct Translated {
    pub source: &'static str,
    pub value: String,
    /// No file states it, so it yields to any source that does.
    pub is_assumed: bool,
}

pub fn first<'a>(values: &'a Values, key: &str) -> Option<&'a str> {
    values.get(key)?.first().map(String::as_str).filter(|&item| item != "nil")
}

/// Holds for each file, for each with its parents, and for all together: inheritance must not multiply memory.
pub fn check_size(values: &Values) -> Result<(), String> {
    let items = || values.values().flatten();
    if values.len().max(items().count()) > MAX_ITEMS || items().map(String::len).sum::<usize>() > MAX_BYTES {
        return Err(format!("there are more than {MAX_ITEMS} values, or {MAX_BYTES} bytes of them"));
    }
    Ok(())
}

/// PrusaSlicer's and OrcaSlicer's name of each key that we read.
fn names() -> impl Iterator<Item = [&'static str; 2]> {
    let spellings = RULES.iter().map(|&(_, names, _)| names).chain(INPUTS.iter().copied());
    spellings.map(|names| [names[0], names[names.len() - 1]])
}

pub fn is_foreign_key(key: &str) -> bool {
    names().any(|names| names.contains(&key)) || unhonoured::is_notable(key)
}

/// Our keys, each with another slicer's name for the same value.
pub fn aliases() -> impl Iterator<Item = (&'static str, &'static str)> {
    let alike = RULES.iter().filter(|(_, names, reading)| {
        matches!(reading, Reading::Same | Reading::Speed(_) | Reading::Points)
            && !rules::is_override(names[0])
    });
    alike.flat_map(|&(key, names, _)| names.iter().map(move |&name| (key, name)))
}

/// The foreign keys that give one of ours.
pub fn foreign_names(key: &str) -> Vec<String> {
    let rules = RULES.iter().filter(|&&(ours, ..)| ours == key);
    rules.flat_map(|&(_, names, _)| names).map(|&name| name.to_owned()).collect()
}

fn under_both_names(dialect: Dialect, mut values: Values) -> Values {
    for [prusa, orca] in names().filter(|_| dialect == Dialect::Orca) {
        values.get(orca).cloned().and_then(|items| values.insert(prusa.to_owned(), items));
    }
    values
}

fn is_name(key: &str) -> bool {
    key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

/// Vendors' presets hold blank numbers, stray percent signs, and keys that are garbled or PrusaSlicer's.
fn drop_what_orca_skips(values: &mut Values) {
    values.retain(|key, _| is_name(key));
    for &(key, names, reading) in RULES {
        if let [prusa, _] = names {
            values.remove(*prusa);
        }
        let orca = names[names.len() - 1];
        let may_be_blank = key.ends_with("_gcode") || key.ends_with("thumbnails") || key == "exclude_area";
        if !may_be_blank && first(values, orca) == Some("") {
            values.remove(orca);
        }
        let is_plain = matches!(reading, Reading::Same | Reading::NonZero) || key.ends_with("fan_speed");
        for item in values.get_mut(orca).into_iter().flatten().filter(|_| is_plain) {
            if item.strip_suffix('%').is_some_and(|number| number.parse::<f64>().is_ok()) {
                item.pop();
            }
        }
    }
}

impl Config {
    /// From the values that [`Self::variables`] gave.
    pub fn of(values: Values) -> Self {
        Self { values, ..Self::default() }
    }

    /// Puts either slicer's values over these, unchecked. Returns their keys, under both names.
    pub fn overlay(&mut self, values: Values) -> BTreeSet<String> {
        let values = under_both_names(Dialect::Orca, values);
        self.values.extend(values.clone());
        values.into_keys().collect()
    }

    /// Returns the keys that the file states.
    pub fn merge(&mut self, dialect: Dialect, values: Values) -> Result<BTreeSet<String>, String> {
        // `Z_Offset` must not pass for an unknown key, which would get a mere warning.
        // PrusaSlicer has no key with a capital.
        let is_known = |key: &String| dialect == Dialect::Prusa || is_foreign_key(key);
        let folded = |key: String| Some(key.to_lowercase()).filter(is_known).unwrap_or(key);
        let mut values: Values = values.into_iter().map(|(key, items)| (folded(key), items)).collect();
        if dialect == Dialect::Orca && values.contains_key("instantiation") {
            drop_what_orca_skips(&mut values);
        }
        if let Some(key) = values.keys().find(|key| key.len() > MAX_KEY_BYTES || !is_name(key)) {
            return Err(format!("{:?} is no key of a profile", excerpt(key)));
        }
        if let Some((key, _)) = values.iter().find(|(_, items)| items.iter().any(|item| item.contains('\0')))
        {
            return Err(format!("{key} holds a NUL character"));
        }
        let mut values = under_both_names(dialect, values);
        let mut stated: BTreeSet<String> = values.keys().cloned().collect();
        let plate = self.plate();
        self.nozzle_shares.read(&mut values);
        self.values.append(&mut values);
        let nozzle = self.nozzle()?;
        self.values.extend(self.nozzle_shares.lengths(nozzle));
        check_size(&self.values)?;
        self.assume_defaults(dialect, &stated);
        self.dialects.insert(dialect);
        // One slicer's defaults would win over what the other's files state.
        self.defaults = match self.dialects.len() {
            1 => under_both_names(dialect, defaults::of_presets(dialect, &self.values)),
            _ => Values::new(),
        };
        let is_of_plates = |key: &String| key.contains("_plate_temp") || key.ends_with("_bed_type");
        if self.plate() != plate || stated.iter().any(is_of_plates) {
            stated.extend(self.heat_plate()?);
        }
        self.refuse_unsafe()?;
        Ok(stated)
    }

    /// By our keys.
    pub fn translate(&self) -> Result<BTreeMap<&'static str, Translated>, String> {
        let mut translated = BTreeMap::new();
        for &(key, names, reading) in RULES {
            let source = names[0];
            if self.text(source).is_some()
                && let Some(value) = reading.read(self, source)?
            {
                let is_assumed = !self.values.contains_key(source) || PRESUMED.contains(&key);
                translated.insert(key, Translated { source, value, is_assumed });
            }
        }
        Ok(translated)
    }

    /// Without G-code, which is kept once, and scripts and a print host's passwords, which are not kept.
    pub fn variables(&self) -> Values {
        let is_private = |key: &str| key.contains("host") || key.ends_with("_gcode") || key == "post_process";
        let plate = self.plate_for_macros().map(|name| ("curr_bed_type".to_owned(), vec![name.to_owned()]));
        let all = self.defaults.clone().into_iter().chain(self.values.clone()).chain(plate);
        all.filter(|(key, _)| !is_private(key)).collect()
    }

    /// Where the other slicer's default differs from ours, and changes what a stated value means.
    fn assume_defaults(&mut self, dialect: Dialect, stated: &BTreeSet<String>) {
        let defaults: &[_] = match dialect {
            Dialect::Prusa => &["0", "outer_only"],
            Dialect::Orca => &["1", "auto_brim", "1", "0"],
        };
        let dependants = [
            ("start_gcode", "use_relative_e_distances"),
            ("brim_width", "brim_type"),
            ("wipe", "wipe_distance"),
            ("small_perimeter_speed", "small_perimeter_threshold"),
        ];
        for ((dependant, key), &default) in dependants.into_iter().zip(defaults) {
            if stated.contains(dependant) {
                self.values.entry(key.to_owned()).or_insert_with(|| vec![default.to_owned()]);
            }
        }
    }

    fn text(&self, key: &str) -> Option<&str> {
        first(if self.values.contains_key(key) { &self.values } else { &self.defaults }, key)
    }

    fn joined(&self, key: &str) -> String {
        self.values.get(key).map(|items| items.join(",")).unwrap_or_default()
    }
}
