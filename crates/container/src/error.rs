use std::io;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ContainerError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("there is no format `{0}`; use gcode, bgcode or gcode.3mf")]
    UnknownFormat(String),
    #[error(
        "a .gcode.3mf is for Bambu Lab's printers, and this G-code is not: slice with the profile of one, \
         which sets vendor=bambu, or take the format gcode"
    )]
    NotForBambu,
    #[error("a .bgcode is for Prusa's firmware, and this G-code is for {0}: take the format gcode")]
    NotForPrusa(&'static str),
    #[error("the G-code cannot be packed, since {0}: take the format gcode")]
    Unsuited(&'static str),
}

impl From<zip::result::ZipError> for ContainerError {
    fn from(error: zip::result::ZipError) -> Self {
        Self::Io(error.into())
    }
}
