//! The files of a folder or a zip archive that may hold presets, within limits.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use zip::ZipArchive;

use crate::error::{PresetError, unusable};

const MAX_ENTRIES: usize = 100_000;
const MAX_DEPTH: usize = 16;
const MAX_PATH_BYTES: usize = 1024;
const MAX_FILE_BYTES: u64 = 16 << 20;
const MAX_FOLDER_BYTES: u64 = 128 << 20;
/// How many times their archive's size the files may be, once past `FREE_BYTES`.
const MAX_RATIO: u64 = 100;
const FREE_BYTES: u64 = 4 << 20;
/// Where the slicers keep old and pending copies of their presets.
const STALE: [&str; 5] = ["__MACOSX", "cache", "log", "ota", "snapshots"];

/// Each file's path, with `/` between its parts, and its bytes.
pub type Files = Vec<(String, Vec<u8>)>;

fn is_passed_over(name: &str) -> bool {
    name.starts_with('.') || name.starts_with("user_backup") || STALE.contains(&name)
}

fn may_hold_presets(path: &str) -> bool {
    let ending = path.rsplit_once('.').map(|(_, ending)| ending.to_lowercase());
    matches!(ending.as_deref(), Some("json" | "ini")) && !path.split('/').any(is_passed_over)
}

/// The folder and the numbers of a path such as `PrusaResearch/2.5.5.ini`.
pub fn version(path: &str) -> Option<(&str, Vec<u32>)> {
    let (folder, stem) = path.strip_suffix(".ini")?.rsplit_once('/')?;
    let numbers: Option<Vec<u32>> =
        stem.split('-').next()?.split('.').map(|part| part.parse().ok()).collect();
    Some((folder, numbers.filter(|numbers| numbers.len() > 2)?))
}

/// Prusa publishes every version of a vendor's bundle side by side.
fn keep_latest<T>(found: &mut BTreeMap<String, T>) {
    let mut latest = BTreeMap::<String, Vec<u32>>::new();
    for (folder, numbers) in found.keys().filter_map(|path| version(path)) {
        let highest = latest.entry(folder.to_owned()).or_default();
        *highest = numbers.max(highest.clone());
    }
    found.retain(|path, _| version(path).is_none_or(|(folder, numbers)| latest[folder] == numbers));
}

fn too_large(limit: u64) -> String {
    format!("its JSON and INI files are larger than {} MB", limit >> 20)
}

fn too_many() -> String {
    format!("it holds more than {MAX_ENTRIES} files")
}

/// Paths begin with the folder's own name. Also returns why any file was left out.
pub fn walk(root: &Path) -> Result<(Files, Vec<String>), String> {
    let root = root.canonicalize().map_err(|cause| cause.to_string())?;
    let name_of = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let (mut found, mut faults) = (BTreeMap::<String, (PathBuf, u64)>::new(), Vec::new());
    // A link may lead back to a folder above it.
    let (mut seen, mut entries) = (BTreeSet::new(), 0);
    let mut waiting = vec![(name_of(&root).trim_start_matches('.').to_owned(), root)];
    while let Some((path, place)) = waiting.pop() {
        let mut visit = || {
            let about = place.metadata()?;
            if about.is_file() && may_hold_presets(path.rsplit('/').next().unwrap_or_default()) {
                found.insert(path.clone(), (place.clone(), about.len()));
            } else if about.is_dir()
                && path.split('/').count() < MAX_DEPTH
                && seen.insert(place.canonicalize()?)
            {
                let inside = fs::read_dir(&place)?.take(MAX_ENTRIES + 1).map(|entry| Ok(entry?.path()));
                let mut inside = inside.collect::<std::io::Result<Vec<_>>>()?;
                entries += inside.len();
                // Links last, so that a folder is known by its own name.
                inside.sort_by_cached_key(|place| (!place.is_symlink(), name_of(place)));
                let wanted = inside.into_iter().filter(|place| !is_passed_over(&name_of(place)));
                waiting.extend(wanted.map(|place| (format!("{path}/{}", name_of(&place)), place)));
            }
            std::io::Result::Ok(())
        };
        faults.extend(visit().err().map(|cause| format!("{path}: {cause}")));
        if entries > MAX_ENTRIES {
            return Err(too_many());
        }
    }
    keep_latest(&mut found);
    if found.values().map(|&(_, bytes)| bytes.min(MAX_FILE_BYTES)).sum::<u64>() > MAX_FOLDER_BYTES {
        return Err(too_large(MAX_FOLDER_BYTES));
    }
    let read = |(path, (place, bytes)): (String, (PathBuf, u64))| match File::open(place)
        .and_then(|file| read_within(file, bytes))
    {
        Ok(bytes) => Ok((path, bytes)),
        Err(cause) => Err(format!("{path}: {cause}")),
    };
    let mut files = Files::new();
    for outcome in found.into_par_iter().map(read).collect::<Vec<_>>() {
        outcome.map_or_else(|fault| faults.push(fault), |file| files.push(file));
    }
    Ok((files, faults))
}

/// The declared size may be false.
fn read_within(file: impl Read, declared: u64) -> std::io::Result<Vec<u8>> {
    if declared > MAX_FILE_BYTES {
        return Err(std::io::Error::other(format!("it is larger than {} MB", MAX_FILE_BYTES >> 20)));
    }
    let mut bytes = Vec::with_capacity(declared as usize + 1);
    match file.take(declared + 1).read_to_end(&mut bytes)? as u64 {
        read if read > declared => Err(std::io::Error::other("it is larger than it claims")),
        _ => Ok(bytes),
    }
}

/// The JSON and INI files of a zipped profile folder. Nothing is written to disk.
pub fn unzip(name: &str, archive: impl Read + Seek) -> Result<Files, PresetError> {
    unzip_within(archive, MAX_FOLDER_BYTES).map_err(|cause| unusable(name, cause))
}

pub fn unzip_within(mut archive: impl Read + Seek, limit: u64) -> Result<Files, String> {
    let damaged = |cause: zip::result::ZipError| format!("it is no zip archive, or a damaged one ({cause})");
    let length = archive.seek(SeekFrom::End(0)).map_err(|cause| cause.to_string())?;
    let mut archive = ZipArchive::new(archive).map_err(damaged)?;
    if archive.len() > MAX_ENTRIES {
        return Err(too_many());
    }
    let path_of = |at| {
        let path = archive.name_for_index(at)?.ok()?.replace('\\', "/");
        let path = path.trim_start_matches("./").trim_start_matches('/');
        (path.len() <= MAX_PATH_BYTES && may_hold_presets(path)).then(|| (path.to_owned(), at))
    };
    let mut found: BTreeMap<String, usize> = (0..archive.len()).filter_map(path_of).collect();
    keep_latest(&mut found);
    let (mut files, mut total) = (Files::new(), 0_u64);
    for (path, at) in found {
        let file = archive.by_index(at).map_err(damaged)?;
        let size = file.size();
        total = total.saturating_add(size);
        if total > limit {
            return Err(too_large(limit));
        } else if total > FREE_BYTES.max(length.saturating_mul(MAX_RATIO)) {
            return Err(format!("it unzips to more than {MAX_RATIO} times its size"));
        }
        let bytes = read_within(file, size).map_err(|cause| format!("{path:?}: {cause}"))?;
        files.push((path, bytes));
    }
    Ok(files)
}
