//! The presets of one profile folder or bundle, by name.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{BufReader, Cursor};
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use sfcdecomp_settings::{ProfileFile, decode_text};

use crate::error::{PresetError, unusable};
use crate::files::{self, Files};
use crate::preset::{Format, Kind, Preset, Shelf};
use crate::{ini, json};

const MAX_PRESETS: usize = 100_000;
/// Anyone may send a bundle, so its limits are lower.
const MAX_BUNDLE_PRESETS: usize = 20_000;
const MAX_BUNDLE_BYTES: u64 = 16 << 20;
const MAX_PRESET_BYTES: usize = 1 << 20;
const MAX_NAME_BYTES: usize = 255;
const MAX_OLD_NAMES: usize = 16;

#[derive(Debug, Default)]
pub struct Folder {
    pub(crate) presets: Vec<Preset>,
    /// By present and earlier names, in lower case.
    index: HashMap<String, Vec<usize>>,
    /// What an exported bundle had selected.
    pub(crate) selected: Vec<(Kind, String)>,
    faults: Vec<String>,
}

impl Folder {
    /// A folder, or a zip archive of one.
    pub fn open(path: &Path) -> Result<Self, PresetError> {
        let name = path.to_string_lossy();
        if path.is_file() {
            let archive = BufReader::new(File::open(path).map_err(|cause| unusable(&name, cause))?);
            return Self::of_files(&name, files::unzip(&name, archive)?);
        }
        let (files, faults) = files::walk(path).map_err(|cause| unusable(&name, cause))?;
        let mut folder = Self::of_files(&name, files)?;
        folder.faults.extend(faults);
        Ok(folder)
    }

    /// `name` stands for the vendor of files whose path names none.
    pub fn of_files(name: &str, files: Files) -> Result<Self, PresetError> {
        let mut shelves = BTreeMap::new();
        let mut shelve = |(path, bytes): (String, Vec<u8>)| {
            let place = place(&path);
            let vendor = stem(if place.is_empty() { name } else { place }).to_owned();
            let shelf = shelves.entry(place.to_owned());
            (shelf.or_insert_with(|| Arc::new(Shelf { vendor, is_trusted: true })).clone(), path, bytes)
        };
        Self::read(name, files.into_iter().map(&mut shelve).collect(), MAX_PRESETS)
    }

    /// None if the file is neither a zip archive nor an INI file with sections.
    pub(crate) fn of_bundle(file: &ProfileFile, is_trusted: bool) -> Result<Option<Self>, PresetError> {
        let files = if file.bytes.starts_with(b"PK\x03\x04") {
            files::unzip_within(Cursor::new(&file.bytes), MAX_BUNDLE_BYTES)
                .map_err(|cause| unusable(&file.name, cause))?
        } else if ini::is_bundle(&text_of(&file.bytes)) {
            vec![(format!("{}.ini", stem(&file.name)), file.bytes.clone())]
        } else {
            return Ok(None);
        };
        let shelf = Arc::new(Shelf { vendor: stem(&file.name).to_owned(), is_trusted });
        let files = files.into_iter().map(|(path, bytes)| (shelf.clone(), path, bytes)).collect();
        let bundle = Self::read(&file.name, files, MAX_BUNDLE_PRESETS)?;
        // The broken file may be the very one that is wanted.
        bundle.faults.first().map_or(Ok(()), |fault| Err(unusable(&file.name, fault)))?;
        Ok(Some(bundle))
    }

    fn read(
        name: &str,
        files: Vec<(Arc<Shelf>, String, Vec<u8>)>,
        limit: usize,
    ) -> Result<Self, PresetError> {
        let read = |(shelf, path, bytes): (_, String, Vec<u8>)| {
            read_file(&path, &bytes, &shelf).map_err(|cause| format!("{path}: {cause}"))
        };
        let (mut presets, mut selected, mut faults) = (Vec::new(), Vec::new(), Vec::new());
        for outcome in files.into_par_iter().map(read).collect::<Vec<_>>() {
            match outcome {
                Ok(bundle) => {
                    presets.extend(bundle.presets);
                    selected.extend(bundle.selected);
                }
                Err(fault) => faults.push(fault),
            }
        }
        presets.retain(|preset| {
            let is_sound = preset.body.len() <= MAX_PRESET_BYTES
                && (1..=MAX_NAME_BYTES).contains(&preset.name.len())
                && !preset.name.contains(char::is_control);
            if !is_sound {
                faults.push(unusable(&preset.name, "it is too large, or its name is unfit").to_string());
            }
            is_sound
        });
        if presets.len() > limit {
            return Err(unusable(name, format!("it holds more than {limit} presets")));
        } else if presets.is_empty() && selected.is_empty() {
            let none = "it holds no presets of OrcaSlicer, Bambu Studio or PrusaSlicer";
            return Err(unusable(name, faults.first().map_or(none, String::as_str)));
        }
        // Of two with one name on a shelf, the later counts.
        let key = |preset: &Preset| (Arc::as_ptr(&preset.shelf), preset.kind, preset.name.clone());
        let mut seen = std::collections::BTreeSet::new();
        let mut presets: Vec<_> =
            presets.into_iter().rev().filter(|preset| seen.insert(key(preset))).collect();
        presets.reverse();
        Ok(Self { selected, faults, ..Self::of_presets(presets) })
    }

    pub(crate) fn of_presets(presets: Vec<Preset>) -> Self {
        let mut index = HashMap::<String, Vec<usize>>::new();
        for (at, preset) in presets.iter().enumerate() {
            let old_names = preset.head.items("renamed_from").unwrap_or_default().iter().take(MAX_OLD_NAMES);
            // PrusaSlicer also knows `0.10mm @MK3` as `0.10mm MK3`.
            let unmarked = (preset.format == Format::Ini).then(|| preset.name.replace('@', ""));
            for name in old_names.chain(&unmarked).chain([&preset.name]) {
                let places = index.entry(name.to_lowercase()).or_default();
                places.extend(Some(at).filter(|at| places.last() != Some(at)));
            }
        }
        Self { presets, index, ..Self::default() }
    }

    pub(crate) fn named(&self, name: &str) -> impl Iterator<Item = &Preset> + use<'_> {
        self.index.get(&name.to_lowercase()).into_iter().flatten().map(|&at| &self.presets[at])
    }

    /// Those that can be chosen.
    pub fn preset_count(&self) -> usize {
        self.presets.iter().filter(|preset| !preset.is_base).count()
    }

    /// Each file that was left out, and why.
    pub fn faults(&self) -> &[String] {
        &self.faults
    }
}

pub fn text_of(bytes: &[u8]) -> String {
    let text = decode_text(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned());
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

/// The last part of a path, without its ending.
pub fn stem(path: &str) -> &str {
    let name = path.rsplit('/').next().unwrap_or_default();
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// What comes before the innermost folder that is named for a kind, and that kind.
fn kind_folder(path: &str) -> Option<(&str, Kind)> {
    let mut rest = path.rsplit_once('/')?.0;
    loop {
        let (before, name) = rest.rsplit_once('/').unwrap_or(("", rest));
        match Kind::named(name) {
            Some(kind) => return Some((before, kind)),
            None if before.is_empty() => return None,
            None => rest = before,
        }
    }
}

/// The path of the file's shelf.
fn place(path: &str) -> &str {
    match (files::version(path), kind_folder(path)) {
        (Some((vendor, _)), _) | (_, Some((vendor, _))) => vendor,
        _ if path.to_lowercase().ends_with(".ini") => path,
        _ => path.rsplit_once('/').map_or("", |(folder, _)| folder),
    }
}

fn read_file(path: &str, bytes: &[u8], shelf: &Arc<Shelf>) -> Result<ini::Bundle, String> {
    let (text, kind) = (text_of(bytes), kind_folder(path).map(|(_, kind)| kind));
    let preset = if path.to_lowercase().ends_with(".json") {
        if text.trim_start().starts_with('[') { None } else { json::read(text, stem(path), kind, shelf)? }
    } else if ini::is_bundle(&text) {
        return Ok(ini::read_bundle(&text, shelf));
    } else {
        Some(ini::read(text, stem(path), kind, shelf)).filter(|preset| preset.head.kinds().len() < 2)
    };
    // Vendors keep tables of other things among their presets.
    let is_preset = |preset: &Preset| {
        let says_so = ["name", "type", "inherits"].iter().any(|key| preset.head.items(key).is_some());
        preset.kind.is_some() && (says_so || !preset.head.kinds().is_empty())
    };
    Ok(ini::Bundle { presets: preset.into_iter().filter(is_preset).collect(), selected: Vec::new() })
}
