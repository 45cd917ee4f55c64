//! Tells a file's format by its first bytes.

use std::io::Read;

use super::{stl, words};
use crate::error::ModelError;

/// How much of a file's start decides its format.
const HEAD_BYTES: u64 = 4096;

/// Each with where its mark is, and the mark.
const FOREIGN_ARCHIVES: [(&str, usize, &[u8]); 6] = [
    ("a tar archive", 257, b"ustar"),
    ("a 7z archive", 0, b"7z\xbc\xaf\x27\x1c"),
    ("a RAR archive", 0, b"Rar!\x1a\x07"),
    ("packed with xz", 0, b"\xfd7zXZ\0"),
    ("packed with bzip2", 4, b"1AY&SY"),
    ("packed with zstd", 0, b"\x28\xb5\x2f\xfd"),
];
const GLTF_KEYS: [&str; 6] = ["asset", "accessors", "buffers", "bufferviews", "meshes", "scenes"];

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    BinaryStl,
    AsciiStl,
    Obj,
    Ply,
    Zip,
    Gzip,
}

pub struct Head {
    pub bytes: Vec<u8>,
    /// Of the whole file.
    pub length: u64,
}

impl Head {
    pub fn read(file: impl Read, length: u64) -> Result<Self, ModelError> {
        let mut bytes = Vec::new();
        file.take(HEAD_BYTES).read_to_end(&mut bytes)?;
        Ok(Self { bytes, length })
    }

    pub fn format(&self) -> Result<Format, ModelError> {
        let head = &self.bytes[..];
        let mut text = Vec::new();
        words::decoded(head, head).read_to_end(&mut text)?;
        text.make_ascii_lowercase();
        let mentions = |word: &str| text.windows(word.len()).any(|window| window == word.as_bytes());
        let first_word = text.trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or_default();
        let is_text = !text.iter().any(|&byte| byte < b'\t' || byte == 0xff);
        let is_gltf =
            first_word.starts_with(b"{") && GLTF_KEYS.iter().any(|key| mentions(&format!("\"{key}\"")));
        let is_marked =
            |&(_, at, mark): &(&str, usize, &[u8])| head.get(at..).is_some_and(|rest| rest.starts_with(mark));

        Ok(if self.length == 0 {
            return Err(ModelError::Empty);
        } else if stl::count_matches_length(head, self.length) {
            Format::BinaryStl
        } else if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
            Format::Zip
        } else if head.starts_with(b"\x1f\x8b\x08") {
            Format::Gzip
        } else if let Some((name, ..)) = FOREIGN_ARCHIVES.into_iter().find(is_marked).filter(|_| !is_text) {
            return Err(ModelError::ForeignArchive(name));
        } else if is_text && first_word.starts_with(b"iso-10303-21") {
            return Err(ModelError::ForeignFormat("STEP"));
        } else if is_text && first_word.starts_with(b"<") && mentions("<amf") {
            return Err(ModelError::ForeignFormat("AMF"));
        } else if is_text && is_gltf {
            return Err(ModelError::ForeignFormat("glTF"));
        } else if matches!(head, [b'g', b'l', b'T', b'F', 1 | 2, 0, 0, 0, ..]) {
            return Err(ModelError::ForeignFormat("binary glTF (GLB)"));
        } else if first_word == b"ply" && mentions("format") {
            Format::Ply
        } else if is_text && first_word.starts_with(b"solid")
            || mentions("outer loop") && mentions("endfacet")
        {
            Format::AsciiStl
        } else if is_text {
            Format::Obj
        } else {
            Format::BinaryStl
        })
    }
}
