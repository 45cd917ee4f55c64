//! Which preset a name means.

use std::sync::Arc;

use crate::error::{PresetError, unusable};
use crate::folder::Folder;
use crate::lineage::Lineage;
use crate::preset::{Kind, Preset};

/// Counted along every line of descent, since parents may share theirs.
const MAX_ANCESTORS: usize = 200;
const MOST_NEAREST: usize = 5;

/// Where two folders hold a vendor's preset, the later one's counts. A clone shares them.
#[derive(Debug, Clone, Default)]
pub struct Library {
    pub(crate) folders: Vec<Arc<Folder>>,
}

/// Keeps those that pass, unless none does.
pub fn prefer(presets: &mut Vec<&Preset>, mut passes: impl FnMut(&Preset) -> bool) {
    if presets.len() > 1 && presets.iter().any(|preset| passes(preset)) {
        presets.retain(|preset| passes(preset));
    }
}

impl Library {
    pub fn add(&mut self, folder: Arc<Folder>) {
        self.folders.push(folder);
    }

    pub fn is_empty(&self) -> bool {
        self.folders.is_empty()
    }

    /// Each file that was left out, and why.
    pub fn faults(&self) -> impl Iterator<Item = &String> {
        self.folders.iter().flat_map(|folder| folder.faults())
    }

    /// Those that can be chosen.
    pub(crate) fn presets(&self) -> impl Iterator<Item = &Preset> {
        self.folders.iter().flat_map(|folder| &folder.presets).filter(|preset| !preset.is_base)
    }

    fn named(&self, name: &str, counts: impl Fn(&Preset) -> bool) -> Vec<&Preset> {
        self.folders.iter().flat_map(|folder| folder.named(name)).filter(|preset| counts(preset)).collect()
    }

    /// All that `[kind:][vendor/]name` may mean.
    pub(crate) fn meanings(&self, reference: &str) -> Vec<&Preset> {
        self.meanings_by(reference, |name| self.named(name, |_| true))
    }

    /// The same among the presets that `look_up` finds for a bare name.
    pub(crate) fn meanings_by<'a>(
        &'a self,
        reference: &str,
        look_up: impl Fn(&str) -> Vec<&'a Preset>,
    ) -> Vec<&'a Preset> {
        let prefix = reference.split_once(':').and_then(|(kind, rest)| Some((Kind::named(kind)?, rest)));
        let (kind, rest) = prefix.map_or((None, reference), |(kind, rest)| (Some(kind), rest));
        let readings = [("", rest)].into_iter().chain(rest.split_once('/'));
        let meanings = readings.map(|(vendor, name)| {
            let mut found = look_up(name.trim());
            found.retain(|preset| {
                !preset.is_base
                    && kind.is_none_or(|kind| preset.kind == Some(kind))
                    && (vendor.is_empty() || preset.shelf.vendor.eq_ignore_ascii_case(vendor))
            });
            prefer(&mut found, |preset| preset.name == name.trim());
            found
        });
        meanings.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// The one that counts among a name's meanings, which must not be empty.
    pub(crate) fn only<'a>(&self, name: &str, found: &[&'a Preset]) -> Result<&'a Preset, PresetError> {
        let last = found[found.len() - 1];
        if are_copies(found) {
            return Ok(last);
        }
        let mut choices: Vec<_> = found.iter().map(|preset| self.reference(preset)).collect();
        choices.sort();
        choices.dedup();
        Err(PresetError::Ambiguous { name: name.to_owned(), choices })
    }

    /// The shortest spelling that means this preset alone.
    pub(crate) fn reference(&self, preset: &Preset) -> String {
        let (name, vendor, kind) = (&preset.name, &preset.shelf.vendor, preset.kind.map_or("", Kind::name));
        let mut spellings = [name.clone(), format!("{vendor}/{name}"), format!("{kind}:{name}")].into_iter();
        let is_plain = |spelling: &String| {
            sfcdecomp_settings::built_in_profile(spelling).is_none() && are_copies(&self.meanings(spelling))
        };
        spellings.find(is_plain).unwrap_or_else(|| format!("{kind}:{vendor}/{name}"))
    }

    pub(crate) fn unknown(&self, name: &str) -> PresetError {
        let wanted: String = name.to_lowercase().chars().take(100).collect();
        let likeness = |preset: &Preset| {
            let name = preset.name.to_lowercase();
            let words = wanted.split_whitespace();
            let shared = words.clone().filter(|word| name.contains(word)).count();
            strsim::sorensen_dice(&wanted, &name) + shared as f64 / words.count().max(1) as f64
        };
        let alike = self.presets().map(|preset| (likeness(preset), preset));
        let mut alike: Vec<_> = alike.filter(|&(likeness, _)| likeness > 0.5).collect();
        alike.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.name.cmp(&b.1.name)));
        let mut nearest: Vec<_> =
            alike.iter().take(MOST_NEAREST).map(|(_, preset)| self.reference(preset)).collect();
        nearest.dedup();
        PresetError::Unknown { name: name.to_owned(), nearest }
    }

    /// `printer` is a vendor's preset, which tells whose a user's parent is where vendors share its name.
    pub(crate) fn lineage<'a>(
        &'a self,
        preset: &'a Preset,
        printer: Option<&Preset>,
    ) -> Result<Lineage<'a>, PresetError> {
        let mut lineage = Lineage(Vec::new());
        self.descend(&mut vec![preset], printer, &mut lineage)?;
        Ok(lineage)
    }

    /// Adds the last of `path`, after its ancestors.
    fn descend<'a>(
        &'a self,
        path: &mut Vec<&'a Preset>,
        printer: Option<&Preset>,
        lineage: &mut Lineage<'a>,
    ) -> Result<(), PresetError> {
        let child = path[path.len() - 1];
        for name in child.parents() {
            let Some(parent) = self.parent(child, name, printer)? else { continue };
            if path.iter().any(|descendant| descendant.is(parent)) {
                return Err(unusable(&parent.name, "it inherits from itself"));
            } else if path.len() + lineage.0.len() > MAX_ANCESTORS {
                return Err(unusable(&path[0].name, format!("it has more than {MAX_ANCESTORS} ancestors")));
            }
            path.push(parent);
            self.descend(path, printer, lineage)?;
            path.pop();
        }
        lineage.0.push(child);
        Ok(())
    }

    /// A vendor's preset never inherits from another vendor's, nor a trusted one from a stranger's.
    fn parent(
        &self,
        child: &Preset,
        name: &str,
        printer: Option<&Preset>,
    ) -> Result<Option<&Preset>, PresetError> {
        let is_same_vendor = |preset: &Preset| preset.shelf.vendor == child.shelf.vendor;
        let mut found = self.named(name, |preset| {
            let is_twin = preset.is(child) || child.is_stub() && preset.is_stub();
            !is_twin
                && preset.format == child.format
                && preset.kind.zip(child.kind).is_none_or(|(a, b)| a == b)
                && (preset.shelf.is_trusted || !child.shelf.is_trusted)
                && (!child.is_system || is_same_vendor(preset) || preset.is_shared())
        });
        prefer(&mut found, |preset| preset.name == name);
        prefer(&mut found, |preset| preset.is_beside(child));
        prefer(&mut found, |preset| child.is_system && is_same_vendor(preset));
        prefer(&mut found, |preset| preset.is_system);
        prefer(&mut found, |preset| printer.is_some_and(|printer| printer.is_beside(preset)));
        prefer(&mut found, Preset::is_shared);
        match found[..] {
            [] if child.is_whole() => Ok(None),
            [] => Err(PresetError::NoParent { name: child.name.clone(), parent: name.to_owned() }),
            [.., last] if are_copies(&found) => Ok(Some(last)),
            _ => Err(unusable(
                &child.name,
                format!(
                    "several vendors have its parent {name:?}; name the printer, or give one vendor's folder"
                ),
            )),
        }
    }
}

/// Of one vendor's preset, in several folders.
fn are_copies(presets: &[&Preset]) -> bool {
    presets.windows(2).all(|pair| {
        pair[0].kind == pair[1].kind
            && pair[0].name == pair[1].name
            && pair[0].shelf.vendor == pair[1].shelf.vendor
    })
}
