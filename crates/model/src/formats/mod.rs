//! Reads a file, whatever its format.

mod head;
mod obj;
mod packed;
mod ply;
mod stl;
mod three_mf;
mod words;

use std::io::{Cursor, Read, Seek, SeekFrom};

use crate::error::ModelError;
use crate::mesh::Model;
use head::{Format, Head};
use packed::Packed;
use three_mf::Package;
use words::Words;

pub trait Source: Read + Seek {}
impl<T: Read + Seek + ?Sized> Source for T {}

const NESTED: ModelError = ModelError::ForeignArchive("an archive within an archive");

/// `plate` picks one plate of a project that has several, counting from 1.
pub fn read(source: &mut dyn Source, plate: Option<u32>) -> Result<Model, ModelError> {
    unpack(source, |package| three_mf::read(package, plate), |file, head| read_mesh(file, head, plate))
}

/// The print settings that a project was saved with: Bambu Studio's and OrcaSlicer's JSON, or PrusaSlicer's lines.
pub fn project_settings(source: &mut dyn Source) -> Result<Option<String>, ModelError> {
    unpack(source, |mut package| three_mf::saved_settings(&mut package), |_, _| Ok(None))
}

fn unpack<T>(
    source: &mut dyn Source,
    read_3mf: impl FnOnce(Package) -> Result<T, ModelError>,
    read_mesh: impl FnOnce(&mut dyn Read, &Head) -> Result<T, ModelError>,
) -> Result<T, ModelError> {
    let length = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    let head = Head::read(&mut *source, length)?;
    source.rewind()?;
    let mut packed = match head.format()? {
        Format::Gzip => Packed::Gzip(source),
        Format::Zip => match Package::open(source, length)? {
            package if package.is_3mf() => return read_3mf(package),
            package => Packed::model_in(package.into_archive())?,
        },
        _ => return read_mesh(source, &head),
    };
    let head = packed.survey(length)?;
    if head.format()? != Format::Zip {
        return read_mesh(&mut packed.open()?, &head);
    }
    // A 3MF file is read by seeking. Its parts count against the length of the outer file.
    let mut inner = Cursor::new(Vec::with_capacity(head.length as usize));
    packed.open()?.read_to_end(inner.get_mut())?;
    let package = Package::open(&mut inner, length)?;
    if package.is_3mf() { read_3mf(package) } else { Err(NESTED) }
}

fn read_mesh(file: &mut dyn Read, head: &Head, plate: Option<u32>) -> Result<Model, ModelError> {
    let text = |file, format| Words::new(words::decoded(file, &head.bytes), format);
    let model = match head.format()? {
        Format::BinaryStl => stl::read_binary(file, head.length)?,
        Format::AsciiStl => stl::read_ascii(text(file, "STL"))?,
        Format::Obj => obj::read(text(file, "OBJ"))?,
        Format::Ply => ply::read(text(file, "PLY"))?,
        Format::Zip | Format::Gzip => return Err(NESTED),
    };
    match plate {
        Some(wanted) if wanted != 1 => Err(ModelError::NoSuchPlate { wanted, plates: 1 }),
        _ => Ok(model),
    }
}
