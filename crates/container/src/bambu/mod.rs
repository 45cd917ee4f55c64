//! Bambu Lab's `.gcode.3mf`: a zip of one plate's G-code, its pictures, and what printers and dashboards show of it.

mod package;
mod plate;

use std::io::{BufRead, Seek, SeekFrom, Write};

use md5::{Digest, Md5};
use sfcdecomp_gcode::PictureFormat::Png;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::error::ContainerError;
use crate::pictures::{self, Canvas};
use crate::plain::Plain;
use crate::survey::Survey;
use plate::Plate;

const CANVAS: usize = 512;
/// From this size on a member needs Zip64, which is left out where it can be.
const LARGE_BYTES: u64 = u32::MAX as u64;

pub fn write(
    survey: &Survey,
    plain: &mut Plain,
    out: &mut (impl Write + Seek),
) -> Result<(), ContainerError> {
    let plate = Plate::of(survey).ok_or(ContainerError::NotForBambu)?;
    let mut canvases = [Canvas::oblique(plate.extent, [CANVAS; 2]), Canvas::overhead(plate.bed, CANVAS)];
    pictures::draw(survey, plain, &mut canvases)?;
    let ([oblique, overhead], colour) = (canvases, survey.colour());
    let members: [(&str, Vec<u8>); _] = [
        ("[Content_Types].xml", package::CONTENT_TYPES.into()),
        ("_rels/.rels", package::RELATIONSHIPS.into()),
        ("3D/3dmodel.model", package::MODEL.into()),
        ("Metadata/model_settings.config", package::MODEL_SETTINGS.into()),
        ("Metadata/_rels/model_settings.config.rels", package::GCODE_RELATIONSHIP.into()),
        ("Metadata/slice_info.config", plate.slice_info().into()),
        ("Metadata/project_settings.config", plate.project_settings().into()),
        ("Metadata/plate_1.json", plate.layout().into()),
        ("Metadata/plate_1.png", oblique.picture(Png, 2, colour, true)),
        ("Metadata/plate_no_light_1.png", oblique.picture(Png, 2, colour, false)),
        ("Metadata/plate_1_small.png", oblique.picture(Png, 4, colour, true)),
        ("Metadata/top_1.png", overhead.picture(Png, 1, colour, true)),
        ("Metadata/pick_1.png", overhead.mask()),
    ];
    // Its date is fixed.
    let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated);
    let mut zip = ZipWriter::new(out);
    for (name, content) in members {
        zip.start_file(name, options)?;
        zip.write_all(&content)?;
    }

    zip.start_file(
        "Metadata/plate_1.gcode",
        options.large_file(plain.0.seek(SeekFrom::End(0))? >= LARGE_BYTES),
    )?;
    let (mut gcode, mut md5) = (plain.rewound()?, Md5::new());
    while let piece @ [_, ..] = gcode.fill_buf()? {
        md5.update(piece);
        zip.write_all(piece)?;
        let length = piece.len();
        gcode.consume(length);
    }
    zip.start_file("Metadata/plate_1.gcode.md5", options)?;
    md5.finalize().iter().try_for_each(|byte| write!(zip, "{byte:02X}"))?;
    zip.finish()?;
    Ok(())
}
