//! STL, binary and ASCII. Normals are never read: the order of the corners says which side is out.

use std::io::{BufReader, Read};

use foldhash::HashMap;

use super::words::Words;
use crate::error::{ModelError, within};
use crate::mesh::{Mesh, Model, Position};
use crate::solid::is_closed;
use crate::{MAX_DISTINCT_VERTICES, MAX_TRIANGLES};

const HEADER_BYTES: u64 = 84;
const RECORD_BYTES: u64 = 50;

/// Builds a mesh from loose triangles, storing each position once.
#[derive(Default)]
struct Welder {
    mesh: Mesh,
    known: HashMap<[u64; 3], u32>,
}

impl Welder {
    fn vertex(&mut self, position: Position) -> Result<u32, ModelError> {
        // Adding zero makes -0 the same as 0.
        let key = position.map(|coordinate| (coordinate + 0.0).to_bits());
        if let Some(&index) = self.known.get(&key) {
            return Ok(index);
        }
        let index = self.mesh.add_vertex(position)?;
        // Bounds the memory. Placing the mesh welds the rest.
        if self.known.len() < MAX_DISTINCT_VERTICES {
            self.known.insert(key, index);
        }
        Ok(index)
    }

    fn read_records(&mut self, input: &mut impl Read, count: u64) -> Result<(), ModelError> {
        within(self.mesh.triangles.len().saturating_add(count as usize), MAX_TRIANGLES, "triangles")?;
        let mut record = [0; RECORD_BYTES as usize];
        for _ in 0..count {
            input.read_exact(&mut record)?;
            let (floats, _) = record.as_chunks::<4>();
            let mut corner = |at: usize| {
                self.vertex([at, at + 1, at + 2].map(|at| f64::from(f32::from_le_bytes(floats[at]))))
            };
            let corners = [corner(3)?, corner(6)?, corner(9)?];
            self.mesh.add_polygon(&corners)?;
        }
        Ok(())
    }
}

fn declared_count(head: &[u8]) -> Option<u32> {
    Some(u32::from_le_bytes(*head.get(80..)?.first_chunk()?))
}

pub fn count_matches_length(head: &[u8], length: u64) -> bool {
    declared_count(head).is_some_and(|count| HEADER_BYTES + RECORD_BYTES * u64::from(count) == length)
}

pub fn read_binary(source: impl Read, length: u64) -> Result<Model, ModelError> {
    let mut input = BufReader::with_capacity(1 << 16, source);
    let mut header = Vec::new();
    input.by_ref().take(HEADER_BYTES).read_to_end(&mut header)?;
    let count = declared_count(&header).ok_or(ModelError::UnknownFormat)?;
    let declared = u64::from(count);
    let body = length.saturating_sub(HEADER_BYTES);
    let (present, whole) = (body / RECORD_BYTES, body.is_multiple_of(RECORD_BYTES));
    let cut_short = || {
        if declared > MAX_TRIANGLES as u64 {
            return ModelError::ImpossibleCount(count);
        }
        let detail = format!("it declares {declared} triangles and holds {present}");
        ModelError::Truncated { format: "STL", detail }
    };
    if declared > present && (!whole || present == 0 || i32::try_from(count).is_err()) {
        return Err(cut_short());
    }

    let mut welder = Welder::default();
    welder.read_records(&mut input, declared.min(present))?;
    // A file cut between two triangles looks like a wrong count, but its surface is left open.
    if declared > present && !is_closed(&welder.mesh.triangles) {
        return Err(cut_short());
    }
    if declared < present && whole {
        let counted = welder.mesh.triangles.len();
        let readable = match welder.read_records(&mut input, present - declared) {
            Err(ModelError::NotFinite) if counted > 0 => false,
            outcome => outcome.map(|()| true)?,
        };
        let triangles = &mut welder.mesh.triangles;
        if !readable || counted > 0 && is_closed(&triangles[..counted]) && !is_closed(triangles) {
            triangles.truncate(counted);
        }
    }
    let used = welder.mesh.triangles.len() as u64;
    if used == 0 && body > 0 {
        return Err(ModelError::UnknownFormat);
    }
    let mut model = Model::from(welder.mesh);
    if used != declared {
        model
            .warnings
            .push(format!("the STL file declares {declared} triangles but holds {used}; all were read"));
    }
    Ok(model)
}

pub fn read_ascii(mut words: Words<impl Read>) -> Result<Model, ModelError> {
    let mut welder = Welder::default();
    let mut corners = Vec::new();
    let (mut in_facet, mut in_solid) = (false, true);
    while words.advance()? {
        match words.word() {
            b"vertex" if in_facet => {
                within(corners.len(), MAX_TRIANGLES, "triangles")?;
                corners.push(welder.vertex(words.position()?)?);
            }
            b"endloop" | b"endfacet" if in_facet => {
                if matches!(corners.len(), 1 | 2) {
                    return Err(words.malformed("a facet has fewer than three vertices"));
                }
                welder.mesh.add_polygon(&corners)?;
                corners.clear();
                in_facet = false;
            }
            b"facet" | b"solid" | b"endsolid" if !corners.is_empty() => {
                return Err(words.malformed("a facet is not ended"));
            }
            b"facet" | b"loop" => (in_facet, in_solid) = (true, true),
            b"solid" | b"endsolid" => {
                in_solid = words.word() == b"solid";
                in_facet = skip_name(&mut words)?;
            }
            _ => {}
        }
    }
    if in_facet {
        return Err(words.truncated("inside a facet"));
    }
    // Some programs leave out the last line; only a closed surface shows that nothing else is missing.
    if in_solid && (welder.mesh.triangles.is_empty() || !is_closed(&welder.mesh.triangles)) {
        return Err(words.truncated("with no \"endsolid\""));
    }
    Ok(welder.mesh.into())
}

/// A name may hold keywords. It ends with its line or, in a file of one line, at "facet normal" (true).
fn skip_name(words: &mut Words<impl Read>) -> Result<bool, ModelError> {
    let mut after_facet = false;
    while words.advance_on_line()? {
        if after_facet && words.word() == b"normal" {
            return Ok(true);
        }
        after_facet = words.word() == b"facet";
    }
    Ok(false)
}
