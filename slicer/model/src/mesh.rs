//! A model as its file gives it: millimetres in floating point, anywhere in space.

use std::array::from_fn;

use crate::MAX_TRIANGLES;
use crate::error::{ModelError, within};

pub(crate) type Position = [f64; 3];
/// Indices of vertices, anticlockwise when seen from outside.
pub(crate) type Triangle = [u32; 3];

#[derive(Debug, Default)]
pub struct Model {
    pub(crate) objects: Vec<Object>,
    pub(crate) warnings: Vec<String>,
}

/// What is printed is the union of the parts, less the negatives.
#[derive(Debug, Default)]
pub(crate) struct Object {
    pub name: String,
    pub parts: Vec<Mesh>,
    pub negatives: Vec<Mesh>,
}

impl From<Mesh> for Model {
    fn from(mesh: Mesh) -> Self {
        Self { objects: vec![Object { parts: vec![mesh], ..Object::default() }], warnings: Vec::new() }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Mesh {
    pub vertices: Vec<Position>,
    pub triangles: Vec<Triangle>,
}

impl Mesh {
    pub fn add_vertex(&mut self, position: Position) -> Result<u32, ModelError> {
        if !position.iter().all(|coordinate| coordinate.is_finite()) {
            return Err(ModelError::NotFinite);
        }
        within(self.vertices.len() + 1, 3 * MAX_TRIANGLES, "vertices")?;
        self.vertices.push(position);
        Ok(self.vertices.len() as u32 - 1)
    }

    /// A fan serves for concave polygons too: where it spills over the outline, it does so once in each
    /// sense, and the two cancel in a section.
    pub fn add_polygon(&mut self, corners: &[u32]) -> Result<(), ModelError> {
        within(self.triangles.len() + corners.len().saturating_sub(2), MAX_TRIANGLES, "triangles")?;
        self.triangles.extend(corners.windows(2).skip(1).map(|pair| [corners[0], pair[0], pair[1]]));
        Ok(())
    }

    /// `first` is the number that the format gives its first vertex.
    pub fn check_indices(&self, format: &'static str, first: u64) -> Result<(), ModelError> {
        let count = self.vertices.len();
        let Some(&index) = self.triangles.iter().flatten().find(|&&index| index as usize >= count) else {
            return Ok(());
        };
        let detail = format!("a face names vertex {}, and there are {count}", u64::from(index) + first);
        Err(ModelError::Malformed { format, detail })
    }

    /// The corners of every triangle that is more than a line.
    pub fn corners(&self) -> impl Iterator<Item = Position> {
        let triangles = self.triangles.iter().map(|triangle| triangle.map(|at| self.vertices[at as usize]));
        triangles.filter(|[a, b, c]| a != b && b != c && c != a).flatten()
    }
}

pub(crate) fn minus(a: Position, b: Position) -> Position {
    from_fn(|axis| a[axis] - b[axis])
}

pub(crate) fn dot(a: Position, b: Position) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: Position, b: Position) -> Position {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The least and the greatest coordinate on each axis.
pub(crate) fn extent(positions: impl Iterator<Item = Position>) -> Option<[Position; 2]> {
    positions.map(|position| [position; 2]).reduce(|[low, high], [position, _]| {
        [from_fn(|axis| low[axis].min(position[axis])), from_fn(|axis| high[axis].max(position[axis]))]
    })
}
