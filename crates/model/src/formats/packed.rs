//! A model that is gzipped, or alone in a zip archive.

use std::io::{self, BufReader, ErrorKind, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::Source;
use super::head::Head;
use crate::error::{ModelError, listed, quoted};
use crate::{MAX_UNZIPPED_BYTES, MAX_ZIP_RATIO};

/// So much may be unzipped whatever the ratio.
const FREE_BYTES: u64 = 8 << 20;
const MODELS: [&str; 4] = ["stl", "obj", "ply", "3mf"];
/// Looked at if there is nothing better, so that they are refused by name.
const FOREIGN_MODELS: [&str; 5] = ["step", "stp", "amf", "gltf", "glb"];

pub type Archive<'a> = ZipArchive<BufReader<&'a mut dyn Source>>;

pub enum Packed<'a> {
    Gzip(&'a mut dyn Source),
    Zip(Archive<'a>, usize),
}

impl<'a> Packed<'a> {
    /// An archive has only names to tell its model from the pictures and notes that come with it.
    pub fn model_in(archive: Archive<'a>) -> Result<Self, ModelError> {
        let is_own_file = |(_, path): &(usize, String)| {
            path.rsplit(['/', '\\']).next().is_some_and(|name| !name.is_empty() && !name.starts_with("._"))
        };
        let named = |at: usize| Some((at, archive.name_for_index(at)?.ok()?.to_string()));
        let files: Vec<(usize, String)> = (0..archive.len()).filter_map(named).filter(is_own_file).collect();
        let ending_in = |endings: &[&str]| -> Vec<&(usize, String)> {
            let ending = |name: &str| name.rsplit_once('.').map(|(_, ending)| ending.to_lowercase());
            files.iter().filter(|(_, name)| endings.contains(&&*ending(name).unwrap_or_default())).collect()
        };
        let entry = match (&ending_in(&MODELS)[..], &ending_in(&FOREIGN_MODELS)[..], &files[..]) {
            ([(entry, _)], ..) | ([], [(entry, _), ..], _) => *entry,
            ([], [], [(entry, name)]) if !name.contains('.') => *entry,
            ([], ..) => return Err(ModelError::NoModelInArchive),
            (models, ..) => {
                let names: Vec<String> = models.iter().map(|(_, name)| quoted(name)).collect();
                return Err(ModelError::SeveralModels(listed(names.iter().map(String::as_str))));
            }
        };
        Ok(Self::Zip(archive, entry))
    }

    /// Unpacks it all, keeping only its start: a declared size may be false, and the limits and the checksum
    /// come before any parsing. `length` is that of the packed file.
    pub fn survey(&mut self, mut length: u64) -> Result<Head, ModelError> {
        let format = if let Self::Zip(archive, entry) = self {
            let file = archive.by_index(*entry).map_err(damaged_zip)?;
            length = length.min(file.compressed_size());
            check_unzipped(file.size(), length)?;
            "zip"
        } else {
            "gzip"
        };
        let counted = io::copy(&mut self.open()?.take(allowance(length) + 1), &mut io::sink());
        let unzipped = counted.map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => ModelError::Truncated { format, detail: "it ends too soon".into() },
            ErrorKind::InvalidData | ErrorKind::InvalidInput => {
                ModelError::Malformed { format, detail: error.to_string() }
            }
            _ => error.into(),
        })?;
        check_unzipped(unzipped, length)?;
        Head::read(self.open()?, unzipped)
    }

    /// From its start.
    pub fn open(&mut self) -> Result<Box<dyn Read + '_>, ModelError> {
        Ok(match self {
            Self::Gzip(source) => {
                source.rewind()?;
                Box::new(MultiGzDecoder::new(source))
            }
            Self::Zip(archive, entry) => Box::new(archive.by_index(*entry).map_err(damaged_zip)?),
        })
    }
}

fn damaged_zip(error: zip::result::ZipError) -> ModelError {
    ModelError::Malformed { format: "zip", detail: error.to_string() }
}

fn allowance(zipped: u64) -> u64 {
    zipped.saturating_mul(MAX_ZIP_RATIO).clamp(FREE_BYTES, MAX_UNZIPPED_BYTES)
}

pub fn check_unzipped(unzipped: u64, zipped: u64) -> Result<(), ModelError> {
    if unzipped > MAX_UNZIPPED_BYTES {
        Err(ModelError::PastLimit { what: "bytes when unzipped", limit: MAX_UNZIPPED_BYTES })
    } else if unzipped > allowance(zipped) {
        Err(ModelError::PastLimit { what: "unzipped bytes for each zipped one", limit: MAX_ZIP_RATIO })
    } else {
        Ok(())
    }
}
