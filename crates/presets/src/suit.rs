//! Whether a process or filament is meant for a printer, and a filament for a process.

use std::cell::RefCell;
use std::collections::HashMap;

use sfcdecomp_macros::{Globals, Template, Value, Variables};

use crate::error::PresetError;
use crate::lineage::Lineage;
use crate::preset::{Kind, Preset};

/// Bounds the work that a stranger's bundle can ask for.
const MAX_CONDITIONS: usize = 5_000;

/// A printer or a process, to which other presets are held.
pub struct Judge<'a> {
    pub lineage: Lineage<'a>,
    variables: Variables,
    verdicts: RefCell<HashMap<String, bool>>,
}

impl<'a> Judge<'a> {
    pub fn new(lineage: Lineage<'a>) -> Result<Self, PresetError> {
        let value = |text: String| text.parse().map_or(Value::Text(text), Value::Number);
        let list =
            |(key, items): (_, Vec<String>)| (key, Value::List(items.into_iter().map(value).collect()));
        let mut variables: Variables = lineage.values()?.into_iter().map(list).collect();
        let extruders = lineage.items("nozzle_diameter").len().max(1);
        variables.insert("num_extruders".to_owned(), Value::Integer(extruders as i64));
        variables.insert("printer_preset".to_owned(), Value::Text(lineage.leaf().name.clone()));
        for key in ["printer_notes", "printer_model", "printer_variant"] {
            variables.entry(key.to_owned()).or_insert_with(|| Value::Text(String::new()));
        }
        variables.entry("single_extruder_multi_material".to_owned()).or_insert(Value::Boolean(false));
        Ok(Self { lineage, variables, verdicts: RefCell::default() })
    }

    /// A list of names decides if there is one; else the vendor and the condition do.
    pub fn accepts(&self, other: &Lineage) -> bool {
        let is_printer = self.lineage.kind() == Some(Kind::Printer);
        let key = if is_printer { "compatible_printers" } else { "compatible_prints" };
        let listed = other.items(key);
        if !listed.is_empty() {
            return self.names().any(|name| listed.contains(name));
        }
        let is_foreign = |(ours, theirs): (&Preset, &Preset)| {
            ours.shelf.vendor != theirs.shelf.vendor && !theirs.is_shared()
        };
        let is_akin = self.lineage.leaf().format == other.leaf().format
            && !self.lineage.system().zip(other.system()).is_some_and(is_foreign);
        (is_akin || !is_printer)
            && other.first(&format!("{key}_condition")).is_none_or(|text| self.holds(text))
    }

    /// A user's preset also goes by the name of the vendor's that it was made from.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        let own = self.lineage.0.iter().copied().filter(|preset| !preset.is_system);
        let inherited = own.clone().flat_map(Preset::parents);
        let old = self.lineage.system().and_then(|preset| preset.head.items("renamed_from"));
        own.chain(self.lineage.system())
            .map(|preset| &preset.name)
            .chain(inherited)
            .chain(old.unwrap_or_default())
    }

    /// As in the slicers, a condition that cannot be evaluated excludes nothing.
    fn holds(&self, condition: &str) -> bool {
        let mut verdicts = self.verdicts.borrow_mut();
        if verdicts.len() >= MAX_CONDITIONS {
            return verdicts.get(condition) == Some(&true);
        }
        *verdicts.entry(condition.to_owned()).or_insert_with(|| {
            let template = Template::parse(&format!("{{if {condition}}}1{{endif}}"));
            let text =
                template.and_then(|template| template.expand(&self.variables, &mut Globals::default()));
            text.map_or(true, |text| !text.is_empty())
        })
    }
}
