//! Wavefront OBJ: its vertices and faces, as one object. Materials, normals and groups are passed over.

use std::io::Read;

use super::words::Words;
use crate::MAX_TRIANGLES;
use crate::error::{ModelError, within};
use crate::mesh::{Mesh, Model};

pub fn read(mut words: Words<impl Read>) -> Result<Model, ModelError> {
    let mut mesh = Mesh::default();
    let mut corners = Vec::new();
    while words.advance()? {
        match words.word() {
            b"v" => _ = mesh.add_vertex(words.position()?)?,
            b"f" if !mesh.vertices.is_empty() => {
                corners.clear();
                while words.advance_on_line()? && !words.word().starts_with(b"#") {
                    within(corners.len(), MAX_TRIANGLES, "triangles")?;
                    let index = vertex_index(words.word(), mesh.vertices.len());
                    corners.push(index.ok_or_else(|| words.unexpected("the number of a vertex"))?);
                }
                if corners.len() < 3 && !words.advance()? {
                    return Err(words.truncated("inside a face"));
                } else if corners.len() < 3 {
                    return Err(words.malformed("the face before has fewer than three corners"));
                }
                mesh.add_polygon(&corners)?;
            }
            _ => {}
        }
        words.next_line()?;
    }
    if mesh.vertices.is_empty() {
        return Err(ModelError::UnknownFormat);
    }
    if let Some(index) = mesh.dangling_index() {
        let detail = format!("a face names vertex {}, of {}", u64::from(index) + 1, mesh.vertices.len());
        return Err(ModelError::Malformed { format: "OBJ", detail });
    }
    Ok(mesh.into())
}

/// From `vertex/texture/normal`, counted from 1, or backwards from the latest vertex when negative.
fn vertex_index(corner: &[u8], vertices: usize) -> Option<u32> {
    let number: i64 = str::from_utf8(corner).ok()?.split(['/', '#']).next()?.parse().ok()?;
    u32::try_from(if number < 0 { vertices as i64 + number } else { number - 1 }).ok()
}
