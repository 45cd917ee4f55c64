//! PLY, as text or binary of either byte order: vertices, faces and triangle strips.

use std::io::Read;

use super::words::Words;
use crate::MAX_TRIANGLES;
use crate::error::{ModelError, within};
use crate::mesh::{Mesh, Model};

const MOST_PROPERTIES: usize = 1_000;

#[derive(Clone, Copy)]
enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// With its size in bytes.
#[derive(Clone, Copy)]
enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Vertex,
    Face,
    Strips,
    Other,
}

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Axis(usize),
    Corners,
    Other,
}

struct Property {
    /// The type of a list's length.
    length: Option<Scalar>,
    scalar: Scalar,
    meaning: Meaning,
}

struct Element {
    kind: Kind,
    count: usize,
    properties: Vec<Property>,
}

pub fn read(mut words: Words<impl Read>) -> Result<Model, ModelError> {
    let (encoding, elements) = read_header(&mut words)?;
    let mut mesh = Mesh::default();
    let mut corners = Vec::new();
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        for _ in 0..element.count {
            let mut position = [0.0; 3];
            corners.clear();
            for property in &element.properties {
                let length = property.length.map_or(Ok(1.0), |scalar| value(&mut words, encoding, scalar))?;
                within(length as usize, 4 * MAX_TRIANGLES, "corners in a list")?;
                for _ in 0..length as usize {
                    let value = value(&mut words, encoding, property.scalar)?;
                    match property.meaning {
                        Meaning::Axis(axis) => position[axis] = value,
                        // -1 ends a strip; in a face it is then refused, as no such vertex exists.
                        Meaning::Corners => corners.push(u32::try_from(value as i64).unwrap_or(u32::MAX)),
                        Meaning::Other => {}
                    }
                }
            }
            match element.kind {
                Kind::Vertex => _ = mesh.add_vertex(position)?,
                Kind::Face => mesh.add_polygon(&corners)?,
                Kind::Strips => add_strips(&mut mesh, &corners)?,
                Kind::Other => {}
            }
        }
    }
    mesh.check_indices("PLY", 0)?;
    Ok(mesh.into())
}

fn add_strips(mesh: &mut Mesh, corners: &[u32]) -> Result<(), ModelError> {
    for strip in corners.split(|&corner| corner == u32::MAX) {
        for (at, &[a, b, c]) in strip.array_windows().enumerate() {
            mesh.add_polygon(&if at % 2 == 0 { [a, b, c] } else { [b, a, c] })?;
        }
    }
    Ok(())
}

fn read_header(words: &mut Words<impl Read>) -> Result<(Encoding, Vec<Element>), ModelError> {
    let (mut encoding, mut elements) = (Encoding::Text, Vec::<Element>::new());
    while words.advance()? && words.word() != b"end_header" {
        match words.word() {
            b"format" => {
                words.advance()?;
                encoding = match words.word() {
                    b"ascii" => Encoding::Text,
                    b"binary_little_endian" => Encoding::LittleEndian,
                    b"binary_big_endian" => Encoding::BigEndian,
                    _ => return Err(words.unexpected("a PLY encoding")),
                };
            }
            b"element" => {
                within(elements.len() + 1, MOST_PROPERTIES, "kinds of element")?;
                elements.push(read_element(words)?);
            }
            b"property" => {
                let element =
                    elements.last_mut().ok_or_else(|| words.malformed("a property has no element"))?;
                within(element.properties.len() + 1, MOST_PROPERTIES, "properties of an element")?;
                element.properties.push(read_property(words)?);
            }
            _ => {}
        }
        words.next_line()?;
    }
    if !words.next_line()? {
        return Err(words.truncated("in its header"));
    }
    let has_axes = |element: &Element| {
        (0..3).all(|axis| element.properties.iter().any(|property| property.meaning == Meaning::Axis(axis)))
    };
    if elements.iter().any(|element| element.kind == Kind::Vertex && !has_axes(element)) {
        return Err(words.malformed("the vertices lack x, y or z"));
    }
    Ok((encoding, elements))
}

fn read_element(words: &mut Words<impl Read>) -> Result<Element, ModelError> {
    words.advance()?;
    let kind = match words.word() {
        b"vertex" => Kind::Vertex,
        b"face" => Kind::Face,
        b"tristrips" => Kind::Strips,
        _ => Kind::Other,
    };
    let count = words.number()? as usize;
    match kind {
        Kind::Vertex => within(count, 3 * MAX_TRIANGLES, "vertices")?,
        Kind::Face | Kind::Strips => within(count, MAX_TRIANGLES, "triangles")?,
        Kind::Other => {}
    }
    Ok(Element { kind, count, properties: Vec::new() })
}

fn read_property(words: &mut Words<impl Read>) -> Result<Property, ModelError> {
    words.advance()?;
    let mut length = None;
    if words.word() == b"list" {
        words.advance()?;
        length = Some(read_scalar(words)?);
    }
    let scalar = read_scalar(words)?;
    let meaning = match words.word() {
        &[axis @ b'x'..=b'z'] => Meaning::Axis(usize::from(axis - b'x')),
        b"vertex_indices" | b"vertex_index" => Meaning::Corners,
        _ => Meaning::Other,
    };
    Ok(Property { length, scalar, meaning })
}

/// Takes the current word, and moves on.
fn read_scalar(words: &mut Words<impl Read>) -> Result<Scalar, ModelError> {
    let scalar = match words.word() {
        b"char" | b"int8" => Scalar::Signed(1),
        b"uchar" | b"uint8" => Scalar::Unsigned(1),
        b"short" | b"int16" => Scalar::Signed(2),
        b"ushort" | b"uint16" => Scalar::Unsigned(2),
        b"int" | b"int32" => Scalar::Signed(4),
        b"uint" | b"uint32" => Scalar::Unsigned(4),
        b"int64" => Scalar::Signed(8),
        b"uint64" => Scalar::Unsigned(8),
        b"float" | b"float32" => Scalar::Float(4),
        b"double" | b"float64" => Scalar::Float(8),
        _ => return Err(words.unexpected("a PLY type")),
    };
    words.advance()?;
    Ok(scalar)
}

fn value(words: &mut Words<impl Read>, encoding: Encoding, scalar: Scalar) -> Result<f64, ModelError> {
    if let Encoding::Text = encoding {
        return words.number();
    }
    let (Scalar::Signed(size) | Scalar::Unsigned(size) | Scalar::Float(size)) = scalar;
    let mut bytes = [0; 8];
    if !words.fill(&mut bytes[..size])? {
        let detail = "it holds less than its header declares".into();
        return Err(ModelError::Truncated { format: "PLY", detail });
    }
    if let Encoding::BigEndian = encoding {
        bytes[..size].reverse();
    }
    let (bits, spare) = (u64::from_le_bytes(bytes), 64 - 8 * size);
    Ok(match scalar {
        Scalar::Signed(_) => ((bits << spare).cast_signed() >> spare) as f64,
        Scalar::Unsigned(_) => bits as f64,
        Scalar::Float(4) => f32::from_bits(bits as u32).into(),
        Scalar::Float(_) => f64::from_bits(bits),
    })
}
