#![no_main]

use sfcdecomp_presets::{Library, Source, Trust};
use sfcdecomp_settings::{ProfileFile, SettingsBuilder};

// A form feed parts one file from the next, and a file's first line is its name.
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let file = |part: &[u8]| {
        let (name, bytes) = part.split_at(part.iter().position(|&byte| byte == b'\n')?);
        Some(ProfileFile { name: String::from_utf8_lossy(name).into_owned(), bytes: bytes[1..].to_vec() })
    };
    let files: Vec<ProfileFile> = input.split(|&byte| byte == b'\x0c').filter_map(file).collect();
    build(&files);
    let sources: Vec<Source> = files.into_iter().map(|file| Source::File(file, Trust::Trusted)).collect();
    if let Ok(selection) = Library::default().select(&sources) {
        build(&selection.files);
    }
});

fn build(files: &[ProfileFile]) {
    if let Ok(settings) = SettingsBuilder::new().profiles(files).and_then(|builder| builder.build()) {
        settings.variables();
    }
}
