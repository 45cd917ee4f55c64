#![no_main]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let file = input.strip_prefix(b"\x0c").and_then(zipped).unwrap_or_else(|| input.to_vec());
    let _ = sfcdecomp_model::project_settings(&mut Cursor::new(&file));
    let _ = sfcdecomp_model::read(&mut Cursor::new(&file), None);
});

/// Zipped here, or checksums would stop every change. A form feed begins a member, whose first line is its name.
fn zipped(members: &[u8]) -> Option<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for member in members.split(|&byte| byte == b'\x0c') {
        let (name, content) = member.split_at(member.iter().position(|&byte| byte == b'\n')?);
        zip.start_file(str::from_utf8(name).ok()?, stored).ok()?;
        zip.write_all(&content[1..]).ok()?;
    }
    Some(zip.finish().ok()?.into_inner())
}
