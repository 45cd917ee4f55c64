mod imports;
mod manual;
mod motion;
mod overrides;
mod own;
mod plates;
mod replacement;
mod sparse;
mod stock;
mod unlisted;

use sfcdecomp_settings::{ProfileFile, Settings, SettingsBuilder, SettingsError};

const INI: &str = include_str!("samples/export.ini");
const MACHINE: &str = include_str!("samples/machine.json");
const TOML: &str = include_str!("samples/own.toml");

fn file(name: &str, bytes: impl AsRef<[u8]>) -> ProfileFile {
    ProfileFile { name: name.to_owned(), bytes: bytes.as_ref().to_vec() }
}

fn from_files(files: &[ProfileFile]) -> Result<Settings, SettingsError> {
    SettingsBuilder::new().profiles(files)?.build()
}

fn from_text(name: &str, text: &str) -> Settings {
    from_files(&[file(name, text)]).unwrap()
}

/// From pairs such as `walls=3 preset=paper`.
fn from_pairs(pairs: &str) -> Result<Settings, SettingsError> {
    let mut builder = SettingsBuilder::new();
    for (key, value) in pairs.split(' ').filter_map(|pair| pair.split_once('=')) {
        builder.set(key, value)?;
    }
    builder.build()
}

#[track_caller]
fn assert_refused(result: Result<Settings, SettingsError>, cause: &str) {
    let message = result.map(drop).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}
