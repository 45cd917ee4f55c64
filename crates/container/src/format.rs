use std::str::FromStr;

use sfcdecomp_gcode::firmware_name;
use sfcdecomp_settings::Settings;

use crate::error::ContainerError;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Format {
    #[default]
    Gcode,
    Bgcode,
    Gcode3mf,
}

impl Format {
    pub const ALL: [Self; 3] = [Self::Gcode, Self::Bgcode, Self::Gcode3mf];

    /// Also a file's ending.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gcode => "gcode",
            Self::Bgcode => "bgcode",
            Self::Gcode3mf => "gcode.3mf",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Gcode => "text/x.gcode; charset=utf-8",
            Self::Bgcode => "application/octet-stream",
            Self::Gcode3mf => "model/3mf",
        }
    }

    /// Plain text, unless the ending says otherwise.
    pub fn of_file(name: &str) -> Self {
        match name.to_ascii_lowercase().rsplit_once('.') {
            Some((_, "bgcode" | "bgc")) => Self::Bgcode,
            Some((_, "3mf")) => Self::Gcode3mf,
            _ => Self::Gcode,
        }
    }

    /// Whether G-code that is made with `settings` can be packed so.
    pub fn check(self, settings: &Settings) -> Result<(), ContainerError> {
        self.check_firmware(firmware_name(settings.firmware, settings.vendor))
    }

    pub(crate) fn check_firmware(self, firmware: &str) -> Result<(), ContainerError> {
        match (self, firmware) {
            (Self::Gcode, _) | (Self::Bgcode, "marlin") | (Self::Gcode3mf, "bambu") => Ok(()),
            (Self::Gcode3mf, _) => Err(ContainerError::NotForBambu),
            (Self::Bgcode, "bambu") => Err(ContainerError::NotForPrusa("a Bambu Lab printer")),
            (Self::Bgcode, "klipper") => Err(ContainerError::NotForPrusa("Klipper")),
            (Self::Bgcode, _) => Err(ContainerError::NotForPrusa("RepRapFirmware")),
        }
    }
}

impl FromStr for Format {
    type Err = ContainerError;

    fn from_str(name: &str) -> Result<Self, ContainerError> {
        let unknown = || ContainerError::UnknownFormat(name.chars().take(40).collect());
        Self::ALL.into_iter().find(|format| format.name() == name).ok_or_else(unknown)
    }
}
