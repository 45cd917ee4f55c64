use std::collections::BTreeMap;

use crate::error::PresetError;
use crate::library::Library;
use crate::preset::Kind;
use crate::suit::Judge;

#[derive(Debug, Clone, Copy, Default)]
pub struct Query<'a> {
    pub kind: Option<Kind>,
    /// Each must occur in the name, the vendor or the material, in any case.
    pub words: &'a str,
    /// Only the processes and filaments that suit this printer.
    pub printer: Option<&'a str>,
    /// Only the filaments that suit this process.
    pub process: Option<&'a str>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    pub kind: Kind,
    /// As it is asked for: with its vendor or kind in front, if it needs them.
    pub name: String,
    pub vendor: String,
    /// Of a filament.
    pub material: Option<String>,
    /// Whether the query's printer brings it.
    pub is_default: bool,
}

impl Library {
    /// By kind, vendor and name. Resin printers and presets that lack a parent are left out.
    pub fn search(&self, query: Query) -> Result<Vec<Listing>, PresetError> {
        let judge = |name: Option<&str>, kind: Kind, printer| {
            let Some(name) = name else { return Ok(None) };
            let mut found = self.meanings(name);
            found.retain(|preset| preset.kind == Some(kind));
            Judge::new(self.choose(name, found, printer)?).map(Some)
        };
        let printer = judge(query.printer, Kind::Printer, None)?;
        let process = judge(query.process, Kind::Process, printer.as_ref())?;
        let vendor = printer.as_ref().and_then(|printer| printer.lineage.system());
        let is_wanted = |kind| {
            query.kind.is_none_or(|wanted| wanted == kind) && (printer.is_none() || kind != Kind::Printer)
        };
        let kinds = [Kind::Process, Kind::Filament].into_iter().filter(|&kind| is_wanted(kind));
        let defaults = kinds.filter_map(|kind| self.default_for(printer.as_ref()?, kind).0);
        let defaults: Vec<_> = defaults.map(|default| self.reference(default.leaf())).collect();

        let (words, mut listings) = (query.words.to_lowercase(), BTreeMap::new());
        for preset in self.presets() {
            let Some(kind) = preset.kind.filter(|&kind| is_wanted(kind)) else { continue };
            let Ok(lineage) = self.lineage(preset, vendor) else { continue };
            let material = lineage.first("filament_type");
            let text =
                [&preset.name, &preset.shelf.vendor, material.unwrap_or_default()].join(" ").to_lowercase();
            if words.split_whitespace().all(|word| text.contains(word))
                && lineage.first("printer_technology") != Some("SLA")
                && printer.iter().all(|printer| printer.accepts(&lineage))
                && process.iter().all(|process| kind != Kind::Filament || process.accepts(&lineage))
            {
                let (name, vendor) = (self.reference(preset), preset.shelf.vendor.clone());
                let key = (kind, vendor.to_lowercase(), preset.name.clone());
                let (material, is_default) = (material.map(str::to_owned), defaults.contains(&name));
                listings.insert(key, Listing { kind, name, vendor, material, is_default });
            }
        }
        Ok(listings.into_values().collect())
    }
}
