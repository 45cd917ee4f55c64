use crate::shapes::*;

#[track_caller]
fn assert_is_brick(file: impl AsRef<[u8]>) {
    let plate = placed(file);
    assert_eq!((size(&plate), volume(&plate)), ([12.5, 8.0, 4.0], 400.0));
}

#[test]
fn ascii_stl_is_read_however_it_is_spelt() {
    let plain = ascii_stl(&brick());
    for text in [
        plain.to_uppercase(),
        format!("\u{feff}{plain}"),
        format!("\n\n{plain}\x1a"),
        plain.replace('\n', "\r"),
        plain.replace('\n', "\r\n"),
        plain.replace('\n', " "),
        plain.replace('.', ","),
        plain.replace("12.5", "+1.25E+001"),
        plain.replace("normal 0 0 0", "normal nan -nan(ind) 1.#QNAN"),
        plain.replace("endloop", "endloop of facet"),
        plain.replace("part", "facet vertex \0 endsolid"),
        plain.replace("endsolid part\n", ""),
        ascii_stl(&brick()[..5]) + &ascii_stl(&brick()[5..]),
    ] {
        assert_is_brick(text);
    }
}

#[test]
fn utf16_is_read_in_both_orders_with_or_without_a_mark() {
    for text in [ascii_stl(&brick()), format!("\u{feff}{}", ascii_stl(&brick()))] {
        assert_is_brick(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_is_brick(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
}

#[test]
fn the_length_of_a_binary_stl_settles_a_wrong_count() {
    for count in [0, 5, 13, 12u32.swap_bytes()] {
        assert_is_brick(binary_stl(&brick(), count));
        assert_warns(&placed(binary_stl(&brick(), count)), "holds 12");
    }
}

#[test]
fn bytes_after_a_binary_stl_are_ignored() {
    let stray = binary_stl(&cube([20.0; 3], 9.0), 12);
    for trailer in [&[][..], &[0; 100], &[0xff; 50], &stray[84..184], &stray[84..207]] {
        assert_is_brick([&binary_stl(&brick(), 12), trailer].concat());
    }
}

#[test]
fn a_file_cut_anywhere_in_its_triangles_is_refused() {
    let text = ascii_stl(&brick());
    let whole = [
        (text.as_bytes()[..text.rfind("endloop").unwrap()].to_vec(), 5),
        (binary_stl(&brick(), 12), 84),
        (ply("binary_big_endian"), ply("binary_big_endian").len() - 220),
    ];
    for (file, first) in whole {
        (first..file.len()).for_each(|length| assert_file_refused(&file[..length], "truncated"));
    }
}

#[test]
fn what_is_no_mesh_is_refused() {
    assert_file_refused("", "empty");
    assert_file_refused("G28\nG1 X10\nf is for feed\n", "not a mesh");
    assert_file_refused([0x89, 0, 0xff].repeat(100), "not a mesh");
    assert_file_refused(binary_stl(&[], 0), "no mesh");
    assert_file_refused("v 0 0 0\nv 1 1 1\n", "no mesh");
    assert_file_refused(zipped(&[("notes.txt", "hello")]), "no 3D model");
}

#[test]
fn a_bad_number_or_index_is_named() {
    assert_file_refused(
        ascii_stl(&brick()).replacen("12.5", "12.5.1", 1),
        "line 6: \"12.5.1\" is not a number",
    );
    assert_file_refused(ascii_stl(&brick()).replacen("12.5", "nan", 1), "not a finite number");
    assert_file_refused(format!("{L_OBJ}f 1 2 13\n"), "names vertex 13");
    assert_file_refused(format!("{L_OBJ}f 1 2 -13\nf 1 2 3\n"), "\"-13\"");
}

#[test]
fn obj_takes_concave_faces_negative_indices_and_continued_lines() {
    for text in [L_OBJ.to_owned(), L_OBJ.replace('\n', "\r\n"), L_OBJ.replace(" \\", "\\")] {
        let plate = placed(text);
        assert_eq!((size(&plate), volume(&plate), plate.warnings()), ([10.0, 10.0, 5.0], 320.0, &[][..]));
    }
}

#[test]
fn a_model_far_from_the_origin_keeps_its_shape() {
    assert_is_brick(ascii_stl(&block([4e9 + 0.1, -7e8, 3e7], [12.5, 8.0, 4.0])));
}

#[test]
fn ply_is_read_in_all_three_encodings() {
    ["ascii", "binary_little_endian", "binary_big_endian"].map(ply).into_iter().for_each(assert_is_brick);
}

#[test]
fn ply_triangle_strips_are_read() {
    let plate = placed(
        "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
         element tristrips 1\nproperty list int int vertex_indices\nend_header\n\
         0 0 0\n12 0 0\n0 12 0\n0 0 12\n9 0 2 1 3 -1 1 3 0 2\n",
    );
    assert_eq!((volume(&plate), plate.warnings()), (288.0, &[][..]));
}
