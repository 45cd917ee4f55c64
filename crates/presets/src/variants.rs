//! Vendors have a variant of a preset for each printer, such as `Generic PETG @MK4S`, and their slicers show only
//! the name before the `@`.

use crate::library::{Library, prefer};
use crate::lineage::Lineage;
use crate::preset::{Kind, Preset, family};
use crate::suit::Judge;

impl Library {
    /// A process or filament with its ancestors, if it is meant for that printer.
    pub(crate) fn suiting<'a>(&'a self, preset: &'a Preset, printer: &Judge) -> Option<Lineage<'a>> {
        let lineage = self.lineage(preset, printer.lineage.system()).ok()?;
        (preset.kind != Some(Kind::Printer) && printer.accepts(&lineage)).then_some(lineage)
    }

    /// Those that `[kind:][vendor/]name` means on this printer in place of its plain meanings, if any does.
    pub(crate) fn variants(&self, reference: &str, printer: &Judge) -> Vec<&Preset> {
        let suits = |preset: &Preset| self.suiting(preset, printer).is_some();
        let plain: Vec<_> = self.meanings(reference).into_iter().filter(|preset| suits(preset)).collect();
        if plain.iter().any(|preset| !preset.is_shared()) {
            return Vec::new();
        }
        let mut found = self.meanings_by(reference, |name| {
            let name = name.to_lowercase();
            self.presets().filter(|preset| is_variant(preset, &name) && suits(preset)).collect()
        });
        // One for any printer yields only to the printer's own.
        found.retain(|preset| plain.is_empty() || !preset.is_shared());
        prefer(&mut found, |preset| preset.is_system);
        prefer(&mut found, |preset| !preset.is_shared());
        prefer(&mut found, |preset| reference.to_lowercase().ends_with(&family(&preset.name)));
        found
    }

    /// A stub is only a name, and so stands for that name's variant too.
    pub(crate) fn stub_over_variant<'a>(&'a self, stub: &'a Preset, printer: &Judge) -> Option<Lineage<'a>> {
        let reference = format!("{}:{}", stub.kind.filter(|_| stub.is_stub())?.name(), stub.name);
        let mut found = self.variants(&reference, printer);
        found.retain(|preset| preset.format == stub.format);
        let variant = self.only(&reference, Some(&found).filter(|found| !found.is_empty())?).ok()?;
        let mut lineage = self.suiting(variant, printer)?;
        lineage.0.push(stub);
        Some(lineage)
    }
}

/// Some vendors put their own name in front, as in `Prusa Generic PETG @MK4S`.
fn is_variant(preset: &Preset, name: &str) -> bool {
    family(&preset.name).strip_suffix(name).is_some_and(|front| {
        front.is_empty()
            || front.strip_suffix(' ').is_some_and(|it| it.eq_ignore_ascii_case(&preset.shelf.vendor))
    })
}
