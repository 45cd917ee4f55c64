//! How a job with several models or with quantities is stored: a list, and the files end to end.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;

use serde::{Deserialize, Serialize};
use sfcdecomp_backend::{FileSpool, SpooledFile};

#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub name: String,
    pub quantity: u32,
    bytes: u64,
}

/// Returns the list and the files. A file that comes twice under one name is kept once.
pub fn pack<'a>(
    models: impl Iterator<Item = (&'a str, &'a SpooledFile, u32)>,
) -> io::Result<[SpooledFile; 2]> {
    let (mut entries, mut files) = (Vec::<(Entry, blake3::Hash)>::new(), FileSpool::new()?);
    for (name, file, quantity) in models {
        match entries.iter_mut().find(|(entry, hash)| entry.name == name && *hash == file.hash) {
            Some((entry, _)) => entry.quantity += quantity,
            None => {
                io::copy(&mut file.unpacked()?, &mut files)?;
                entries.push((Entry { name: name.to_owned(), quantity, bytes: file.bytes }, file.hash));
            }
        }
    }
    let mut list = FileSpool::new()?;
    serde_json::to_writer(&mut list, &entries.iter().map(|(entry, _)| entry).collect::<Vec<_>>())?;
    Ok([list.finish()?, files.finish()?])
}

/// `model` is the list, or else, if `files` is empty, the one model that has this `name`.
pub fn unpack<'a>(name: &str, model: &'a File, files: &'a File) -> io::Result<Vec<(Entry, Window<'a>)>> {
    let (entries, file) = match files.metadata()?.len() {
        0 => (vec![Entry { name: name.to_owned(), quantity: 1, bytes: model.metadata()?.len() }], model),
        _ => (serde_json::from_reader(io::BufReader::new(model))?, files),
    };
    let mut end = 0;
    let with_window = |entry: Entry| {
        let window = Window { file, start: end, length: entry.bytes, at: 0 };
        end += entry.bytes;
        (entry, window)
    };
    Ok(entries.into_iter().map(with_window).collect())
}

/// `part.stl` becomes `part and 2 more.stl`, so that a download keeps the note in its name.
pub fn noted(name: &str, note: &str) -> String {
    let (stem, ending) =
        name.split_at(name.strip_suffix(".gz").unwrap_or(name).rfind('.').unwrap_or(name.len()));
    format!("{stem}{note}{ending}")
}

/// One model of the files.
pub struct Window<'a> {
    file: &'a File,
    start: u64,
    length: u64,
    at: u64,
}

impl Read for Window<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = self.length.saturating_sub(self.at).min(buffer.len() as u64) as usize;
        let bytes = self.file.read_at(&mut buffer[..most], self.start + self.at.min(self.length))?;
        self.at += bytes as u64;
        Ok(bytes)
    }
}

impl Seek for Window<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::End(by) => self.length.checked_add_signed(by),
            SeekFrom::Current(by) => self.at.checked_add_signed(by),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}
