//! Prusa's binary G-code, within what its firmware reads: metadata and previews as they are, and commands as text
//! under heatshrink.

use std::io::{self, Write};

use sfcdecomp_gcode::{PictureFormat, Thumbnail};

use crate::error::ContainerError;
use crate::pictures::{self, Canvas};
use crate::plain::{MAX_LINE_BYTES, Plain};
use crate::survey::Survey;

/// The magic, version 1, and checksums by CRC-32.
const FILE_HEADER: &[u8] = b"GCDE\x01\0\0\0\x01\0";
const UNCOMPRESSED: u16 = 0;
const HEATSHRINK_12_4: u16 = 3;
/// The encoding of metadata as `key=value`, and of commands as text.
const AS_TEXT: [u16; 1] = [0];

/// The firmware reads this block alone.
const PRINTER_KEYS: [&str; 13] = [
    "printer_model",
    "filament_type",
    "nozzle_diameter",
    "bed_temperature",
    "fill_density",
    "layer_height",
    "temperature",
    "extruder_colour",
    "filament used [mm]",
    "filament used [cm3]",
    "filament used [g]",
    "filament cost",
    "estimated printing time (normal mode)",
];
/// The firmware shows QOI previews of just these sizes.
const PREVIEWS: [[usize; 2]; 2] = [[313, 173], [480, 240]];
const MINI_PREVIEWS: [[usize; 2]; 2] = [[220, 124], [200, 240]];
const SAMPLES: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Block {
    FileMetadata = 0,
    Gcode = 1,
    SlicerMetadata = 2,
    PrinterMetadata = 3,
    PrintMetadata = 4,
    Thumbnail = 5,
}

pub fn write(survey: &Survey, plain: &mut Plain, out: &mut dyn Write) -> Result<(), ContainerError> {
    let metadata = |belongs: &dyn Fn(&str) -> bool| -> String {
        let values = survey.footer.iter().filter(|(key, _)| belongs(key));
        values.map(|(key, value)| format!("{key}={value}\n")).collect()
    };
    let is_total =
        |key: &str| ["filament used", "filament cost", "estimated"].iter().any(|part| key.contains(part));
    let producer = concat!("Producer=sfcdecomp ", env!("CARGO_PKG_VERSION"), "\n");
    out.write_all(FILE_HEADER)?;
    block(Block::FileMetadata, &AS_TEXT, producer.as_bytes(), out)?;
    block(Block::PrinterMetadata, &AS_TEXT, metadata(&|key| PRINTER_KEYS.contains(&key)).as_bytes(), out)?;
    for preview in survey.previews.iter().chain(&missing_previews(survey, plain)?) {
        let format = match preview.format() {
            PictureFormat::Png => 0,
            PictureFormat::Jpg => 1,
            PictureFormat::Qoi => 2,
        };
        block(Block::Thumbnail, &[format, preview.width as u16, preview.height as u16], &preview.png, out)?;
    }
    block(Block::PrintMetadata, &AS_TEXT, metadata(&is_total).as_bytes(), out)?;
    block(Block::SlicerMetadata, &AS_TEXT, metadata(&|key| !is_total(key)).as_bytes(), out)?;

    let mut text = Vec::new();
    plain.lines(|number, line| {
        if text.len() + line.len() > MAX_LINE_BYTES {
            block(Block::Gcode, &AS_TEXT, &text, out)?;
            text.clear();
        }
        if !(survey.preview_lines.contains(&number) && line.starts_with(b";")) {
            text.extend_from_slice(line);
        }
        Ok(())
    })?;
    Ok(block(Block::Gcode, &AS_TEXT, &text, out)?)
}

/// For a profile that asks for no QOI preview.
fn missing_previews(survey: &Survey, plain: &mut Plain) -> Result<Vec<Thumbnail>, ContainerError> {
    let has_qoi = survey.previews.iter().any(|preview| preview.format() == PictureFormat::Qoi);
    let Some(extent) = survey.extent.filter(|_| !has_qoi) else { return Ok(Vec::new()) };
    let sizes = if survey.value("printer_model").contains("MINI") { MINI_PREVIEWS } else { PREVIEWS };
    let mut canvases = sizes.map(|size| Canvas::oblique(extent, size.map(|side| side * SAMPLES)));
    pictures::draw(survey, plain, &mut canvases)?;
    let preview = |([width, height], canvas): ([usize; 2], Canvas)| Thumbnail {
        width: width as u32,
        height: height as u32,
        png: canvas.picture(PictureFormat::Qoi, SAMPLES, survey.colour(), true),
    };
    Ok(sizes.into_iter().zip(canvases).map(preview).collect())
}

fn block(kind: Block, parameters: &[u16], data: &[u8], out: &mut dyn Write) -> io::Result<()> {
    let packed = (kind == Block::Gcode).then(|| {
        let mut packed = Vec::new();
        embedded_heatshrink::encode(12, 4, &mut &*data, &mut packed);
        packed
    });
    let mut bytes = Vec::new();
    bytes.extend((kind as u16).to_le_bytes());
    bytes.extend(if packed.is_some() { HEATSHRINK_12_4 } else { UNCOMPRESSED }.to_le_bytes());
    bytes.extend((data.len() as u32).to_le_bytes());
    bytes.extend(packed.iter().flat_map(|packed| (packed.len() as u32).to_le_bytes()));
    bytes.extend(parameters.iter().flat_map(|parameter| parameter.to_le_bytes()));
    bytes.extend_from_slice(packed.as_deref().unwrap_or(data));
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    out.write_all(&bytes)
}
