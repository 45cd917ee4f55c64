//! Test models, the files that hold them, and what they measure once read.

use std::io::{Cursor, Write};

use sfcdecomp_geometry::{Bounds, Point, Region};
use sfcdecomp_model::{ModelError, Placement, Plate, read};
use zip::write::SimpleFileOptions;

pub type Triangle = [[f64; 3]; 3];

pub const PLACEMENT: Placement = Placement {
    scale: 1.0,
    rotate_degrees: [0.0; 3],
    copies: 1,
    bed: Bounds { min: Point::new(0, 0), max: Point::new(250_000, 210_000) },
    max_height: 220_000,
};

/// Bottom, top, front, back, left and right. Bit n of a corner's number says which end of axis n it is at.
pub const QUADS: [[usize; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

pub fn corners(low: [f64; 3], size: [f64; 3]) -> [[f64; 3]; 8] {
    std::array::from_fn(|at| [0, 1, 2].map(|axis| low[axis] + size[axis] * (at >> axis & 1) as f64))
}

pub fn block(low: [f64; 3], size: [f64; 3]) -> Vec<Triangle> {
    let corners = corners(low, size);
    QUADS
        .iter()
        .flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]])
        .map(|face| face.map(|at| corners[at]))
        .collect()
}

pub fn cube(low: [f64; 3], side: f64) -> Vec<Triangle> {
    block(low, [side; 3])
}

/// 12.5 x 8 x 4 mm: 400 mm3.
pub fn brick() -> Vec<Triangle> {
    block([0.0; 3], [12.5, 8.0, 4.0])
}

pub fn reversed(triangles: Vec<Triangle>) -> Vec<Triangle> {
    triangles.into_iter().map(|[a, b, c]| [a, c, b]).collect()
}

pub fn ascii_stl(triangles: &[Triangle]) -> String {
    let facet = |triangle: &Triangle| {
        let vertices = triangle.map(|[x, y, z]| format!("  vertex {x} {y} {z}\n")).concat();
        format!("facet normal 0 0 0\n outer loop\n{vertices} endloop\nendfacet\n")
    };
    format!("solid part\n{}endsolid part\n", triangles.iter().map(facet).collect::<String>())
}

pub fn binary_stl(triangles: &[Triangle], count: u32) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid part").into_bytes();
    bytes.extend(count.to_le_bytes());
    for triangle in triangles {
        bytes.extend([0; 12]);
        bytes.extend(triangle.as_flattened().iter().flat_map(|&length| (length as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

/// An L of 64 mm2, 5 mm high, whose caps start at a corner that does not see all the others.
pub const L_OBJ: &str = "mtllib absent.mtl\no l\nv 10 0 0\nv 10 4 0\nv 4 4 0\nv 4 10 0\nv 0 10 0\nv 0 0 0\n\
    v 10 0 5 # top\nv 10 4 5 1 0 0\nv 4 4 5\nv 4 10 5\nv 0 10 5\nv 0 0 5\nvn 0 0 1\nusemtl red\n\
    f 1 6 5 4 3 2\nf -6 -5 -4 \\\n -3 -2 -1\nf 1/1 2/1 8/1 7/1\nf 2//1 3//1 9//1 8//1\nf 3/1/1 4/1/1 10/1/1 9/1/1\n\
    f 4 5 11 10\nf 5 6 12 11 # left\nf 6 1 7 12\n";

/// The brick, with properties and an element that are of no use.
pub fn ply(encoding: &str) -> Vec<u8> {
    let mut bytes = format!(
        "ply\nformat {encoding} 1.0\ncomment element face 9\nelement vertex 8\nproperty float x\nproperty uchar red\n\
         property double y\nproperty short z\nelement edge 1\nproperty list uchar uchar ends\n\
         element face 6\nproperty list uchar int vertex_indices\nend_header\n"
    )
    .into_bytes();
    let mut put = |value: f64, little: &[u8]| match encoding {
        "ascii" => bytes.extend(format!("{value}\n").bytes()),
        "binary_little_endian" => bytes.extend(little),
        _ => bytes.extend(little.iter().rev()),
    };
    for [x, y, z] in corners([0.0, 0.0, -2.0], [12.5, 8.0, 4.0]) {
        put(x, &(x as f32).to_le_bytes());
        put(200.0, &[200]);
        put(y, &y.to_le_bytes());
        put(z, &(z as i16).to_le_bytes());
    }
    [2, 0, 1].into_iter().for_each(|byte| put(byte.into(), &[byte]));
    for quad in QUADS {
        put(4.0, &[4]);
        quad.into_iter().for_each(|at| put(at as f64, &(at as i32).to_le_bytes()));
    }
    bytes
}

pub fn mesh_xml(triangles: &[Triangle]) -> String {
    let vertices =
        triangles.as_flattened().iter().map(|[x, y, z]| format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#));
    let faces = (0..triangles.len() * 3).step_by(3);
    let faces = faces.map(|at| format!(r#"<triangle v1="{at}" v2="{}" v3="{}"/>"#, at + 1, at + 2));
    let (vertices, faces) = (vertices.collect::<String>(), faces.collect::<String>());
    format!("<mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh>")
}

pub fn object_xml(id: usize, content: &str) -> String {
    format!(r#"<object id="{id}">{content}</object>"#)
}

pub fn model_xml(attributes: &str, resources: &str, build: &str) -> String {
    format!(
        r#"<?xml version="1.0"?><model {attributes}><resources>{resources}</resources><build>{build}</build></model>"#
    )
}

pub const ROOT: &str = "3D/3dmodel.model";

pub fn zipped(files: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn load(file: impl AsRef<[u8]>, plate: Option<u32>, placement: &Placement) -> Result<Plate, ModelError> {
    read(&mut Cursor::new(file.as_ref()), plate)?.place(placement)
}

#[track_caller]
pub fn placed(file: impl AsRef<[u8]>) -> Plate {
    load(file, None, &PLACEMENT).unwrap()
}

#[track_caller]
pub fn assert_refused(outcome: Result<Plate, ModelError>, cause: &str) {
    let message = outcome.map(|plate| size(&plate)).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[track_caller]
pub fn assert_file_refused(file: impl AsRef<[u8]>, cause: &str) {
    assert_refused(load(file, None, &PLACEMENT), cause);
}

#[track_caller]
pub fn assert_warns(plate: &Plate, text: &str) {
    assert!(plate.warnings().iter().any(|warning| warning.contains(text)), "{:?}", plate.warnings());
}

pub fn size(plate: &Plate) -> [f64; 3] {
    let across = plate.bounds().max - plate.bounds().min;
    [across.x, across.y, plate.height().into()].map(|microns| microns / 1000.0)
}

/// In mm3, to the nearest one, from layers of 0.1 mm.
pub fn volume(plate: &Plate) -> f64 {
    let sections = (50..plate.height()).step_by(100).flat_map(|z| plate.section(z));
    (sections.map(|region| Region::area(&region)).sum::<f64>() * 1e-7).round()
}
