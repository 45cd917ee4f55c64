//! From what a job names and brings, to the files for a [`SettingsBuilder`](sfcdecomp_settings::SettingsBuilder).

use std::sync::Arc;

use sfcdecomp_settings::ProfileFile;

use crate::error::{PresetError, quoted};
use crate::folder::Folder;
use crate::given::{Given, Lone};
use crate::library::{Library, prefer};
use crate::lineage::Lineage;
use crate::preset::{Format, Kind, Preset};
use crate::saved::Saved;
use crate::suit::Judge;

#[derive(Debug, Clone)]
pub enum Source {
    /// A preset's name, as `[kind:][vendor/]name`.
    Name(String),
    /// A profile, a preset whose parents may be in the library, or an exported bundle.
    File(ProfileFile, Trust),
}

/// Whose word a file is. The library's presets are trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trust {
    Trusted,
    Untrusted,
    /// Trusted as far as a trusted file builds on it. It holds no G-code.
    BuiltIn,
}

#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Later ones win.
    pub files: Vec<ProfileFile>,
    /// The same without what is untrusted. Empty unless some file or preset is trusted.
    pub trusted: Vec<ProfileFile>,
    /// What is untrusted, without what it inherits from trusted presets.
    pub untrusted: Vec<ProfileFile>,
    /// The presets that were not named, but came with a printer or a bundle, or are the variant of a name.
    pub implied: Vec<(Kind, String)>,
    pub warnings: Vec<String>,
}

/// What one source comes to.
#[derive(Default)]
struct Slot<'a> {
    /// A file that goes to the builder as it came.
    file: Option<(&'a ProfileFile, Trust)>,
    presets: Vec<Lineage<'a>>,
}

struct Selecting<'a> {
    library: &'a Library,
    lone: &'a Folder,
    sources: Vec<(&'a Source, Option<&'a Given>)>,
    slots: Vec<Slot<'a>>,
    /// The last whole configuration, and its slot.
    saved: Option<(usize, &'a Saved)>,
    printer: Option<Judge<'a>>,
    selection: Selection,
}

impl Library {
    pub fn select(&self, sources: &[Source]) -> Result<Selection, PresetError> {
        let (mut library, mut lone, mut given) = (self.clone(), Lone::new(), Vec::new());
        for source in sources {
            given.push(match source {
                Source::Name(_) => None,
                Source::File(file, trust) => Some(lone.read(file, *trust != Trust::Untrusted)?),
            });
            if let Some(Some(Given::Bundle(bundle))) = given.last() {
                library.add(bundle.clone());
            }
        }
        let lone = Arc::new(Folder::of_presets(lone.presets));
        library.add(lone.clone());
        let saved = sources.iter().zip(&given).enumerate().rev().find_map(|(at, source)| match source {
            (Source::File(file, trust), Some(Given::Other(_))) => {
                Some((at, Saved::read(file, *trust != Trust::Untrusted, &library)?))
            }
            _ => None,
        });
        let selecting = Selecting {
            library: &library,
            lone: &lone,
            sources: sources.iter().zip(given.iter().map(Option::as_ref)).collect(),
            slots: sources.iter().map(|_| Slot::default()).collect(),
            saved: saved.as_ref().map(|(at, saved)| (*at, saved)),
            printer: None,
            selection: Selection::default(),
        };
        selecting.run()
    }

    /// Among a name's meanings, the printer's own comes first.
    pub(crate) fn choose<'a>(
        &'a self,
        name: &str,
        mut found: Vec<&'a Preset>,
        printer: Option<&Judge>,
    ) -> Result<Lineage<'a>, PresetError> {
        let vendor = printer.and_then(|printer| printer.lineage.system());
        if found.is_empty() {
            return Err(self.unknown(name));
        } else if let Some(printer) = printer {
            prefer(&mut found, |preset| preset.kind != Some(Kind::Printer));
            prefer(&mut found, |preset| self.lineage(preset, vendor).is_ok_and(|it| printer.accepts(&it)));
            prefer(&mut found, |preset| printer.lineage.0.iter().any(|own| own.is_beside(preset)));
        }
        self.lineage(self.only(name, &found)?, vendor)
    }
}

impl<'a> Selecting<'a> {
    /// The printer comes first, since it tells whose presets the others are.
    fn run(mut self) -> Result<Selection, PresetError> {
        let (printers, others): (Vec<_>, Vec<_>) =
            (0..self.sources.len()).partition(|&at| self.is_printer(at));
        printers.into_iter().try_for_each(|at| self.resolve(at))?;
        self.take_from_bundles(Kind::Printer)?;
        self.printer = match self.saved.filter(|_| self.new_printer().is_none()) {
            Some((_, saved)) => saved.judge(self.library),
            None => self.last(Kind::Printer).map(|(_, printer)| Judge::new(printer.clone())).transpose()?,
        };
        others.into_iter().try_for_each(|at| self.resolve(at))?;
        for kind in [Kind::Process, Kind::Filament] {
            self.take_from_bundles(kind)?;
            self.move_saved(kind);
            self.take_default(kind);
        }
        self.check_own_printer();
        self.check_suitability()?;
        self.finish()
    }

    fn is_printer(&self, at: usize) -> bool {
        match self.sources[at] {
            (Source::Name(name), _) => {
                let found = self.library.meanings(name);
                !found.is_empty() && found.iter().all(|it| it.kind == Some(Kind::Printer))
            }
            (_, Some(&Given::Preset(preset))) => (self.library.lineage(&self.lone.presets[preset], None))
                .is_ok_and(|lineage| lineage.kind() == Some(Kind::Printer)),
            _ => false,
        }
    }

    fn resolve(&mut self, at: usize) -> Result<(), PresetError> {
        let (library, printer) = (self.library, self.printer.as_ref());
        self.slots[at] =
            match self.sources[at] {
                (Source::Name(name), _) => {
                    let variants = printer.map(|printer| library.variants(name, printer)).unwrap_or_default();
                    let is_variant = !variants.is_empty();
                    let found = if is_variant { variants } else { library.meanings(name) };
                    let lineage = library.choose(name, found, printer)?;
                    if let Some(kind) = lineage.kind().filter(|_| is_variant) {
                        self.selection.implied.push((kind, lineage.name().to_owned()));
                    }
                    Slot { file: None, presets: vec![lineage] }
                }
                (Source::File(file, trust), Some(&Given::Preset(preset))) => {
                    let (preset, file) = (&self.lone.presets[preset], Some((file, *trust)));
                    let vendor = printer.and_then(|printer| printer.lineage.system());
                    let variant = printer.and_then(|printer| library.stub_over_variant(preset, printer));
                    match variant.map_or_else(|| library.lineage(preset, vendor), Ok) {
                        Ok(lineage) => {
                            // The builder joins JSON files that came together.
                            let is_for_builder =
                                lineage.0.iter().rev().nth(1).is_none_or(|parent| {
                                    self.is_lone(parent) && parent.format == Format::Json
                                });
                            Slot { file: file.filter(|_| is_for_builder), presets: vec![lineage] }
                        }
                        // Without folders, the builder says what is wrong.
                        Err(_) if library.folders.len() == 1 => Slot { file, presets: Vec::new() },
                        Err(error) => return Err(error),
                    }
                }
                (Source::File(file, trust), Some(Given::Other(_))) => {
                    Slot { file: Some((file, *trust)), presets: Vec::new() }
                }
                (Source::File(..), _) => return Ok(()),
            };
        Ok(())
    }

    fn is_lone(&self, preset: &Preset) -> bool {
        self.lone.presets.iter().any(|lone| lone.is(preset))
    }

    /// The one that counts, which is no other's parent, and its slot.
    fn last(&self, kind: Kind) -> Option<(usize, &Lineage<'a>)> {
        let all = || {
            self.slots.iter().enumerate().flat_map(|(at, slot)| slot.presets.iter().map(move |it| (at, it)))
        };
        let is_parent = |preset| all().any(|(_, other)| other.0.iter().rev().skip(1).any(|it| it.is(preset)));
        all().rfind(|(_, lineage)| lineage.kind() == Some(kind) && !is_parent(lineage.leaf()))
    }

    fn imply(&mut self, at: usize, kind: Kind, lineage: Lineage<'a>) {
        self.selection.implied.push((kind, lineage.name().to_owned()));
        self.slots[at].presets.push(lineage);
    }

    /// Unless one was named: what the bundle had selected, or else its only one.
    fn take_from_bundles(&mut self, kind: Kind) -> Result<(), PresetError> {
        let library = self.library;
        for at in (0..self.sources.len()).rev() {
            let (Source::File(file, _), Some(Given::Bundle(bundle))) = self.sources[at] else { continue };
            if self.last(kind).is_some() {
                break;
            }
            let of_kind = |kind| bundle.presets.iter().filter(move |it| it.kind == Some(kind) && !it.is_base);
            let (mut found, printer): (Vec<_>, _) = (of_kind(kind).collect(), self.printer.as_ref());
            let mut name = &file.name;
            if let Some((_, selected)) = bundle.selected.iter().find(|selected| selected.0 == kind) {
                (name, found) = (selected, library.meanings(&format!("{}:{selected}", kind.name())));
                prefer(&mut found, |preset| of_kind(kind).any(|own| own.is(preset)));
            } else if found.is_empty() {
                continue;
            }
            match library.choose(name, found, printer) {
                // The printer's default will do.
                Err(PresetError::Ambiguous { .. })
                    if printer.is_some() && of_kind(Kind::Printer).count() > 0 => {}
                lineage => self.imply(at, kind, lineage?),
            }
        }
        Ok(())
    }

    /// Files that came with all their parents bring nothing.
    fn uses_library(&self, lineage: &Lineage) -> bool {
        lineage.0.iter().any(|preset| !self.is_lone(preset))
    }

    /// The last file from slot `from` on that stands in for a preset.
    fn stand_in(&self, kind: Kind, from: usize) -> Option<&'a ProfileFile> {
        self.sources[from..].iter().rev().find_map(|source| match *source {
            (Source::File(file, _), Some(Given::Other(kinds))) if kinds.contains(&kind) => Some(file),
            _ => None,
        })
    }

    /// The slot of a whole printer that comes after the saved configuration.
    fn new_printer(&self) -> Option<usize> {
        let (at, printer) = self.last(Kind::Printer)?;
        (at > self.saved?.0 && printer.first("nozzle_diameter").is_some()).then_some(at)
    }

    /// A saved process or filament that is for another printer gives way to the new printer's nearest.
    fn move_saved(&mut self, kind: Kind) {
        let (Some((from, saved)), Some(at), Some(printer)) = (self.saved, self.new_printer(), &self.printer)
        else {
            return;
        };
        let is_replaced =
            self.last(kind).is_some_and(|(at, _)| at > from) || self.stand_in(kind, from + 1).is_some();
        if is_replaced || saved.suits(kind, printer, self.library) {
            return;
        }
        let moved = saved.moved(kind, printer, self.library);
        let remedy = match &moved {
            Some(moved) => format!("{} is used, with the changes that were saved", quoted(moved.name())),
            None => format!("it may not suit {}, so name one that does", quoted(printer.lineage.name())),
        };
        let [name, old] = [kind, Kind::Printer].map(|kind| quoted(&saved.name(kind)));
        let warning = format!("the {} {name} was saved for the printer {old}: {remedy}", kind.name());
        self.selection.warnings.push(warning);
        self.slots[at].presets.extend(moved);
    }

    /// A printer in our own format has no presets to move to, and may state no G-code.
    fn check_own_printer(&mut self) {
        if let Some((from, saved)) = self.saved.filter(|_| self.new_printer().is_none())
            && let Some(file) = self.stand_in(Kind::Printer, from + 1)
        {
            let [old, new] = [&saved.name(Kind::Printer), &file.name].map(|name| quoted(name));
            let warning =
                format!("all that {new} does not state, G-code too, is as saved for the printer {old}");
            self.selection.warnings.push(warning);
        }
    }

    fn take_default(&mut self, kind: Kind) {
        if let (Some(printer), Some((at, _)), None) =
            (&self.printer, self.last(Kind::Printer), self.last(kind))
            && self.uses_library(&printer.lineage)
            && self.stand_in(kind, 0).is_none()
        {
            let (default, note) = self.library.default_for(printer, kind);
            self.selection.warnings.extend(note);
            default.into_iter().for_each(|default| self.imply(at, kind, default));
        }
    }

    fn check_suitability(&mut self) -> Result<(), PresetError> {
        use Kind::{Filament, Printer, Process};
        for (kind, base_kind) in [(Process, Printer), (Filament, Printer), (Filament, Process)] {
            let base = match base_kind {
                Printer => self.printer.as_ref().map(|printer| &printer.lineage),
                _ => self.last(base_kind).map(|(_, base)| base),
            };
            if let (Some((_, preset)), Some(base)) = (self.last(kind), base)
                && (self.uses_library(preset) || self.uses_library(base))
                && !Judge::new(base.clone())?.accepts(preset)
            {
                let [name, base] = [preset, base].map(|lineage| quoted(lineage.name()));
                let warning =
                    format!("the {} {name} does not suit the {} {base}", kind.name(), base_kind.name());
                self.selection.warnings.push(warning);
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<Selection, PresetError> {
        let (mut selection, mut beneath) = (self.selection, Vec::new());
        for Slot { file, presets } in self.slots {
            if let Some((file, trust)) = file {
                selection.files.push(file.clone());
                match trust {
                    Trust::Trusted => selection.trusted.push(file.clone()),
                    Trust::Untrusted => selection.untrusted.push(file.clone()),
                    Trust::BuiltIn if selection.trusted.is_empty() => beneath.push(file.clone()),
                    Trust::BuiltIn => {}
                }
            }
            let is_in_file = |at: usize, lineage: &Lineage| {
                at == 0 && file.is_some() && self.lone.presets.iter().any(|lone| lone.is(lineage.leaf()))
            };
            for (_, lineage) in presets.iter().enumerate().filter(|&(at, lineage)| !is_in_file(at, lineage)) {
                selection.files.extend(lineage.file(|_| true)?);
                selection.trusted.extend(lineage.file(|preset| preset.shelf.is_trusted)?);
                selection.untrusted.extend(lineage.file(|preset| !preset.shelf.is_trusted)?);
            }
        }
        if !selection.trusted.is_empty() {
            selection.trusted.splice(..0, beneath);
        }
        Ok(selection)
    }
}
