//! Packs finished G-code in the file that a printer wants.
//!
//! The plain text is the only input, so any stored job can be packed. It is read more than once (`survey`,
//! `pictures`, then `bambu` or `bgcode`), and never held whole.

mod bambu;
mod bgcode;
mod error;
mod format;
mod pictures;
mod plain;
mod survey;

use std::io::{self, BufWriter, Read, Seek, Write};

pub use error::ContainerError;
pub use format::Format;
use plain::Plain;
use survey::Survey;

/// Reads `gcode`, which sfcdecomp wrote, from its start. After an error, `out` must be thrown away.
pub fn convert(
    format: Format,
    gcode: &mut (impl Read + Seek),
    out: &mut (impl Write + Seek),
) -> Result<(), ContainerError> {
    pack(format, Plain(gcode), out)
}

trait Output: Write + Seek {}
impl<T: Write + Seek> Output for T {}

/// Not generic, so that it is compiled here, with this crate's optimisation.
fn pack(format: Format, mut plain: Plain, out: &mut dyn Output) -> Result<(), ContainerError> {
    let mut out = BufWriter::new(out);
    let mut survey = || {
        let survey = Survey::of(&mut plain)?;
        format.check_firmware(survey.firmware()).map(|()| survey)
    };
    match format {
        Format::Gcode => drop(io::copy(&mut plain.rewound()?, &mut out)?),
        Format::Bgcode => bgcode::write(&survey()?, &mut plain, &mut out)?,
        Format::Gcode3mf => bambu::write(&survey()?, &mut plain, &mut out)?,
    }
    Ok(out.flush()?)
}
