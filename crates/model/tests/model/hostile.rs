use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::packing::gzipped;
use crate::projects::{bambu_project, prusa_project};
use crate::shapes::*;

const AWKWARD: [&[u8]; 12] = [
    b"-1",
    b"0",
    b"4294967295",
    b"9999999999999999999",
    b"1e308",
    b"1e-320",
    b"nan",
    b"\\\n",
    b"\r",
    b"\xff\xff\xff\x7f",
    b"<a>",
    b"\"",
];

fn mutated(file: &[u8], random: &mut StdRng) -> Vec<u8> {
    let mut bytes = file.to_vec();
    for _ in 0..random.random_range(1..4) {
        let from = random.random_range(0..=bytes.len());
        let to = bytes.len().min(from + random.random_range(0..60));
        let digit =
            (from..bytes.len()).find(|&at| bytes[at].is_ascii_digit()).map_or(from..from, |at| at..at + 1);
        let (span, new) = match random.random_range(0..6) {
            0 => (from..to, Vec::new()),
            1 => (from..to, bytes[from..to].repeat(2)),
            2 => (from..to.min(from + 1), vec![random.random()]),
            3 => (digit, AWKWARD.choose(random).unwrap().to_vec()),
            _ => (digit, vec![random.random_range(b'0'..=b'9')]),
        };
        bytes.splice(span, new);
    }
    bytes
}

/// Each mutant is refused in one line or lies on the bed, and there are some of both.
fn survive(rounds: usize, plate: Option<u32>, mutant: impl Fn(&mut StdRng) -> Vec<u8>) {
    let mut random = StdRng::seed_from_u64(6);
    let mut read = 0;
    for _ in 0..rounds {
        match load(mutant(&mut random), plate, &PLACEMENT) {
            Err(error) => assert!(!error.to_string().contains(char::is_control), "{error}"),
            Ok(plate) => {
                read += 1;
                for bounds in plate.section(plate.height() / 2).iter().filter_map(|region| region.bounds()) {
                    assert_eq!(bounds.union(PLACEMENT.bed), PLACEMENT.bed);
                }
            }
        }
    }
    assert!(0 < read && read < rounds, "{read} of {rounds} were read");
}

#[test]
fn mutated_files_are_read_or_refused() {
    let hollow = [brick(), reversed(cube([1.0; 3], 2.0))].concat();
    for file in [
        ascii_stl(&hollow).into_bytes(),
        binary_stl(&hollow, 24),
        L_OBJ.into(),
        ply("ascii"),
        ply("binary_little_endian"),
        zipped(&prusa_project()),
        gzipped(L_OBJ),
        zipped(&[("l.obj", L_OBJ)]),
    ] {
        survive(2_000, None, |random| mutated(&file, random));
    }
}

#[test]
fn projects_with_mutated_xml_are_read_or_refused() {
    for project in [prusa_project(), bambu_project()] {
        survive(1_000, Some(1), |random| {
            let mut files: Vec<_> =
                project.iter().map(|(name, text)| (*name, text.clone().into_bytes())).collect();
            let (_, content) = &mut files[random.random_range(0..project.len())];
            *content = mutated(content, random);
            zipped(&files)
        });
    }
}

#[test]
fn four_billion_triangles_are_refused() {
    assert_file_refused(binary_stl(&brick(), 4_000_000_000), "declares 4000000000 triangles");
    assert_file_refused(binary_stl(&[], u32::MAX), "declares 4294967295 triangles");
    let header = String::from_utf8(ply("ascii")).unwrap();
    assert_file_refused(header.replace("face 6", "face 4000000000"), "more than 10000000 triangles");
}

#[test]
fn a_zip_bomb_is_refused_whatever_size_it_declares() {
    let padding = " ".repeat(9 << 20);
    let mut bomb = zipped(&[(ROOT, model_xml("", &padding, ""))]);
    assert_file_refused(&bomb, "100 unzipped bytes for each");
    let directory = bomb.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    for (declared, cause) in [(2_000_000_000u32, "bytes when unzipped"), (1_000, "3dmodel.model")] {
        bomb[directory + 24..][..4].copy_from_slice(&declared.to_le_bytes());
        assert_file_refused(&bomb, cause);
    }
}

#[test]
fn a_component_bomb_is_refused() {
    let bomb = |bricks: usize, levels: usize, fan: usize| {
        let level = |id| object_xml(id, &format!(r#"<component objectid="{}"/>"#, id - 1).repeat(fan));
        let objects =
            object_xml(0, &mesh_xml(&brick().repeat(bricks))) + &(1..=levels).map(level).collect::<String>();
        zipped(&[(ROOT, model_xml("", &objects, &format!(r#"<item objectid="{levels}"/>"#)))])
    };
    assert_file_refused(bomb(1, 10, 10), "100000 components");
    assert_file_refused(bomb(100, 4, 10), "10000000 triangles");
    assert_file_refused(bomb(1, 1_000, 1), "32 levels");
    // Never expanded, but held all the same.
    let unused = |id| object_xml(id, &r#"<component objectid="9"/>"#.repeat(60_000));
    let objects = object_xml(9, &mesh_xml(&brick())) + &unused(1) + &unused(2);
    assert_file_refused(
        zipped(&[(ROOT, model_xml("", &objects, r#"<item objectid="9"/>"#))]),
        "100000 components",
    );
    let cycle = object_xml(1, r#"<component objectid="1"/>"#);
    assert_file_refused(zipped(&[(ROOT, model_xml("", &cycle, r#"<item objectid="1"/>"#))]), "of itself");
}

#[test]
fn a_heap_of_loose_triangles_is_refused_before_it_is_mended() {
    const TRIANGLES: u32 = 3_333_334;
    let mut file = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty uchar x\nproperty uchar y\n\
         property uchar z\nelement face 1\nproperty list uchar uint vertex_indices\nend_header\n",
        3 * TRIANGLES
    )
    .into_bytes();
    (0..3 * TRIANGLES).for_each(|n| file.extend(&n.to_le_bytes()[..3]));
    file.extend([3, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1, 0]);
    assert_file_refused(file, "10000000 distinct vertices");
}
