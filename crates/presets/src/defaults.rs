//! The process and the filament that a printer brings.

use crate::error::quoted;
use crate::library::{Library, prefer};
use crate::lineage::Lineage;
use crate::preset::{Kind, family};
use crate::suit::Judge;

const USUAL_PROCESSES: [&str; 3] = ["standard", "normal", "quality"];

/// What a process or a filament should be like.
pub struct Wish<'a> {
    pub name: Option<&'a String>,
    pub layer_height: f64,
    pub material: &'a str,
}

impl Wish<'_> {
    /// PLA, in layers of half the nozzle.
    pub fn plain(printer: &Judge) -> Self {
        Self { name: None, layer_height: printer.lineage.nozzle() / 2.0, material: "PLA" }
    }
}

impl Library {
    /// Its own default if that is there and suits it. Otherwise the plainest that suits, and a note.
    pub(crate) fn default_for(&self, printer: &Judge, kind: Kind) -> (Option<Lineage<'_>>, Option<String>) {
        let key = if kind == Kind::Process { "default_print_profile" } else { "default_filament_profile" };
        let (wanted, suitable) = (printer.lineage.items(key), |preset| self.suiting(preset, printer));
        for name in wanted {
            let mut found = self.meanings(&format!("{}:{name}", kind.name()));
            found.retain(|preset| suitable(preset).is_some());
            prefer(&mut found, |preset| printer.lineage.0.iter().any(|own| own.is_beside(preset)));
            if let Some(preset) = found.last() {
                return (suitable(preset), None);
            }
        }
        let best = self.nearest(printer, kind, &Wish { name: wanted.first(), ..Wish::plain(printer) });
        let kind = kind.name();
        let lack = match wanted.first() {
            Some(name) => {
                format!("the printer's default {kind} {} is missing or does not suit it", quoted(name))
            }
            None => format!("the printer names no default {kind}"),
        };
        let remedy = match &best {
            Some(best) => format!("{} is used", quoted(&best.leaf().name)),
            None => format!("no {kind} that suits it was found, so general values are used"),
        };
        (best, Some(format!("{lack}: {remedy}")))
    }

    /// Among those that suit the printer.
    pub(crate) fn nearest(&self, printer: &Judge, kind: Kind, wish: &Wish) -> Option<Lineage<'_>> {
        let of_kind = self.presets().filter(|preset| preset.kind == Some(kind));
        let candidates = of_kind.filter_map(|preset| self.suiting(preset, printer));
        candidates.min_by_key(|candidate| rank(candidate, &printer.lineage, wish))
    }
}

/// The least is best: what is wished for, the printer's own vendor, and no special purpose.
fn rank(candidate: &Lineage, printer: &Lineage, wish: &Wish) -> impl Ord + use<> {
    let name = candidate.leaf().name.to_lowercase();
    let (misfit, is_usual) = if candidate.kind() == Some(Kind::Process) {
        let off = candidate.number("layer_height").unwrap_or(0.2) - wish.layer_height;
        ((off.abs() * 1000.0).round() as u64, USUAL_PROCESSES.iter().any(|word| name.contains(word)))
    } else {
        let is_other = candidate.first("filament_type").is_some_and(|kind| kind != wish.material);
        (u64::from(is_other), name.contains("generic"))
    };
    let is_namesake = wish.name.is_some_and(|wanted| name.starts_with(&family(wanted)));
    let is_own = printer.0.iter().any(|own| own.is_beside(candidate.leaf()));
    (!is_namesake, misfit, !is_usual, family(&name).len(), !is_own, name)
}
