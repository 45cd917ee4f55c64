//! Wavefront OBJ: its vertices and faces, as one object. Materials, normals and groups are passed over.

use std::io::Read;

use super::words::Words;
use crate::MAX_TRIANGLES;
use crate::error::{ModelError, within};
use crate::mesh::{Mesh, Model};

pub fn read(mut words: Words<impl Read>) -> Result<Model, ModelError> {
    let mut mesh = Mesh::default();
    let outcome = read_statements(&mut words, &mut mesh);
    // Any text comes here, and only a vertex shows it to be OBJ.
    if mesh.vertices.is_empty() && matches!(outcome, Ok(()) | Err(ModelError::Malformed { .. })) {
        return Err(ModelError::UnknownFormat);
    }
    outcome?;
    mesh.check_indices("OBJ", 1)?;
    Ok(mesh.into())
}

fn read_statements(words: &mut Words<impl Read>, mesh: &mut Mesh) -> Result<(), ModelError> {
    let mut corners = Vec::new();
    while words.advance()? {
        if words.word() == b"v" {
            mesh.add_vertex(words.position()?)?;
        } else if words.word() == b"f" {
            corners.clear();
            while words.advance_on_line()? && !words.word().starts_with(b"#") {
                within(corners.len(), MAX_TRIANGLES, "triangles")?;
                let index = vertex_index(words.word(), mesh.vertices.len());
                corners.push(index.ok_or_else(|| words.unexpected("the number of a vertex"))?);
            }
            if corners.len() < 3 {
                return Err(words.unexpected("a face's third corner"));
            }
            mesh.add_polygon(&corners)?;
        }
        words.next_line()?;
    }
    Ok(())
}

/// From `vertex/texture/normal`, counted from 1, or backwards from the latest vertex when negative.
fn vertex_index(corner: &[u8], vertices: usize) -> Option<u32> {
    let number: i64 = str::from_utf8(corner).ok()?.split(['/', '#']).next()?.parse().ok()?;
    u32::try_from(if number < 0 { vertices as i64 + number } else { number - 1 }).ok()
}
