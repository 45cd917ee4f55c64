use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::projects::prusa_project;
use crate::shapes::*;

pub fn gzipped(file: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(file.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_packed_model_reads_like_the_model() {
    for (name, file) in [
        ("a.stl", ascii_stl(&brick()).into_bytes()),
        ("parts/B.STL", binary_stl(&brick(), 12)),
        ("l.obj", L_OBJ.into()),
        ("a.ply", ply("binary_big_endian")),
        ("a.3mf", zipped(&prusa_project())),
    ] {
        let archive = zipped(&[("README.txt", &b"Print it"[..]), ("__MACOSX/._a.stl", b"?"), (name, &file)]);
        assert_eq!(
            [gzipped(&file), archive].map(|packed| volume(&placed(packed))),
            [volume(&placed(&file)); 2]
        );
    }
}

#[test]
fn an_archive_that_is_not_one_sound_model_is_refused() {
    let stl = ascii_stl(&brick());
    assert_file_refused(zipped(&[("a.stl", &stl), ("b.stl", &stl)]), r#"several models ("a.stl", "b.stl")"#);
    assert_file_refused(zipped(&[("notes.txt", "none")]), "no STL, OBJ, PLY or 3MF file");
    assert_file_refused(gzipped(gzipped(&stl)), "an archive within an archive");
    assert_file_refused(gzipped([&[0; 257][..], b"ustar"].concat()), "tar archive");
    assert_file_refused(&gzipped(&stl)[..80], "gzip file is truncated");
    let padded = stl + &" ".repeat(9 << 20);
    for bomb in [gzipped(&padded), zipped(&[("a.stl", &padded)])] {
        assert_file_refused(bomb, "100 unzipped bytes for each");
    }
}

#[test]
fn formats_that_are_not_read_are_refused_by_name() {
    let amf = r#"<?xml version="1.0"?><amf unit="millimeter"></amf>"#;
    for (name, file, cause) in [
        ("a.stp", "ISO-10303-21;\nHEADER;\n", "is STEP"),
        ("a.amf", amf, "is AMF"),
        ("a.gltf", r#"{"asset": {"version": "2.0"}}"#, "is glTF"),
        ("a.glb", "glTF\x02\0\0\0\x14\0\0\0\0\0\0\0JSON", "(GLB)"),
    ] {
        for file in [file.into(), gzipped(file), zipped(&[(name, file)])] {
            assert_file_refused(file, cause);
        }
    }
}
