//! Tells a file's format by its content, and reads it.

mod obj;
mod ply;
mod stl;
mod three_mf;
mod words;

use std::io::{Read, Seek, SeekFrom};

use crate::error::ModelError;
use crate::mesh::Model;
use words::Words;

pub trait Source: Read + Seek {}
impl<T: Read + Seek + ?Sized> Source for T {}

/// How much of a file's start decides its format.
const HEAD_BYTES: u64 = 4096;

/// `plate` picks one plate of a project that has several, counting from 1.
pub fn read(source: &mut dyn Source, plate: Option<u32>) -> Result<Model, ModelError> {
    let length = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    let mut head = Vec::new();
    source.take(HEAD_BYTES).read_to_end(&mut head)?;
    source.rewind()?;

    let mut text = Vec::new();
    words::decoded(&head[..], &head).read_to_end(&mut text)?;
    text.make_ascii_lowercase();
    let mentions = |word: &[u8]| text.windows(word.len()).any(|window| window == word);
    let first_word = text.trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let is_text = !text.iter().any(|&byte| byte < b'\t' || byte == 0xff);

    let model = if length == 0 {
        return Err(ModelError::Empty);
    } else if stl::count_matches_length(&head, length) {
        stl::read_binary(source, length)?
    } else if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
        return three_mf::read(source, plate);
    } else if first_word == b"ply" && mentions(b"format") {
        ply::read(Words::new(words::decoded(source, &head), "PLY"))?
    } else if is_text && first_word.starts_with(b"solid") || mentions(b"outer loop") && mentions(b"endfacet")
    {
        stl::read_ascii(Words::new(words::decoded(source, &head), "STL"))?
    } else if is_text {
        obj::read(Words::new(words::decoded(source, &head), "OBJ"))?
    } else {
        stl::read_binary(source, length)?
    };
    match plate {
        Some(wanted) if wanted != 1 => Err(ModelError::NoSuchPlate { wanted, plates: 1 }),
        _ => Ok(model),
    }
}
