//! The printers and materials that ship in the binary. None has custom G-code, so anyone may use them.

use crate::profile::ProfileFile;

macro_rules! profiles {
    ($($name:literal),+) => {
        &[$(($name, include_str!(concat!("../profiles/", $name, ".toml")))),+]
    };
}

const PROFILES: &[(&str, &str)] =
    profiles!["marlin-250", "marlin-bowden-220", "klipper-300", "reprap-300", "pla", "petg", "abs", "tpu"];

pub fn built_in_profile(name: &str) -> Option<ProfileFile> {
    let (name, text) = PROFILES.iter().find(|(known, _)| *known == name)?;
    Some(ProfileFile { name: (*name).to_owned(), bytes: text.as_bytes().to_vec() })
}

pub fn built_in_profile_names() -> Vec<&'static str> {
    PROFILES.iter().map(|&(name, _)| name).collect()
}
