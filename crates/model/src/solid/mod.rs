//! A mesh on the bed: in micrometres, mended, and sorted so that a section looks at few triangles.

mod contours;
mod edges;
mod mend;
mod nesting;
mod turned;

use std::ops::Range;

use sfcdecomp_geometry::{Contour, Microns, Point};

use crate::MAX_DISTINCT_VERTICES;
use crate::error::{ModelError, within};
use crate::mesh::{Mesh, Position, Triangle, cross, dot, minus};
pub use edges::is_closed;
pub use mend::Repairs;
pub use turned::Turned;

pub type Vertex = [Microns; 3];
/// Asked between the passes over a mesh, and stops the work with its error.
pub type Check<'a> = &'a mut dyn FnMut() -> Result<(), ModelError>;

#[derive(Debug, Clone, Copy)]
struct Face {
    corners: Triangle,
    shell: u32,
    bottom: Microns,
}

/// Faces that hang together by their edges.
#[derive(Debug, Clone)]
pub struct Shell {
    pub low: Vertex,
    pub high: Vertex,
    /// In cubic micrometres; negative for a cavity. Means little unless the shell is closed.
    pub volume: f64,
    closed: bool,
    /// Its faces disagreed on which side is out.
    rewound: bool,
}

#[derive(Debug)]
pub struct Solid {
    vertices: Vec<Vertex>,
    faces: Vec<Face>,
    /// Runs of faces, each sorted by bottom, with a height that none in the run exceeds and all come near.
    tiers: Vec<(Microns, Range<usize>)>,
    pub shells: Vec<Shell>,
}

impl Solid {
    pub fn new(
        mesh: Mesh,
        place: impl Fn(Position) -> Vertex,
        repairs: &mut Repairs,
        check: Check,
    ) -> Result<Self, ModelError> {
        check()?;
        let (mut vertices, mut triangles) = welded(mesh, place);
        within(vertices.len(), MAX_DISTINCT_VERTICES, "distinct vertices")?;
        let (shell_of, shells) = mend::mend(&mut vertices, &mut triangles, repairs, check)?;
        check()?;
        let heights = |corners: Triangle| {
            let [a, b, c] = corners.map(|at| vertices[at as usize][2]);
            (a.min(b).min(c), a.max(b).max(c))
        };
        let face = |(corners, shell)| Face { corners, shell, bottom: heights(corners).0 };
        let mut faces: Vec<Face> = triangles.into_iter().zip(shell_of).map(face).collect();
        let tier = |face: &Face| heights(face.corners).1.abs_diff(face.bottom).next_power_of_two();
        faces.sort_by_cached_key(|face| (tier(face), face.bottom));
        let mut end = 0;
        let tiers = faces.chunk_by(|a, b| tier(a) == tier(b)).map(|run| {
            end += run.len();
            (Microns::try_from(tier(&run[0])).unwrap_or(Microns::MAX), end - run.len()..end)
        });
        let mut solid = Self { tiers: tiers.collect(), vertices, faces, shells };
        check()?;
        repairs.inverted_shells += solid.turn_shells_outwards();
        Ok(solid)
    }

    pub fn triangles(&self) -> impl Iterator<Item = [Vertex; 3]> {
        self.faces.iter().map(|face| self.corners(face))
    }

    pub fn used_vertices(&self) -> impl Iterator<Item = Vertex> {
        let mut is_used = vec![false; self.vertices.len()];
        self.faces.iter().flat_map(|face| face.corners).for_each(|at| is_used[at as usize] = true);
        self.vertices.iter().zip(is_used).filter_map(|(&vertex, is_used)| is_used.then_some(vertex))
    }

    /// Closed contours of the `wanted` shells at height `z`, with the inside to their left. They may cross.
    pub fn contours(&self, z: Microns, wanted: impl Fn(usize) -> bool) -> Vec<Contour> {
        let segments = self.segments(z).filter(|&(shell, _)| wanted(shell)).map(|(_, segment)| segment);
        contours::link(segments.collect())
    }

    fn corners(&self, face: &Face) -> [Vertex; 3] {
        face.corners.map(|at| self.vertices[at as usize])
    }

    /// Where each face crosses height `z`, with its shell.
    fn segments(&self, z: Microns) -> impl Iterator<Item = (usize, [Point; 2])> {
        let near = self.tiers.iter().flat_map(move |(height, run)| {
            let faces = &self.faces[run.clone()];
            let starting_below = |z: Microns| faces.partition_point(|face| face.bottom < z);
            &faces[starting_below(z.saturating_sub(*height))..starting_below(z)]
        });
        near.filter_map(move |face| Some((face.shell as usize, cut(self.corners(face), z)?)))
    }
}

/// A vertex on the plane counts as above it. So a face or an edge that lies in the plane needs no case of
/// its own, and the section is the one just below.
fn cut([a, b, c]: [Vertex; 3], z: Microns) -> Option<[Point; 2]> {
    // Always from the lower end, so that the faces on both sides of an edge get the very same point.
    let crossing = |low: Vertex, high: Vertex| {
        let share = f64::from(z - low[2]) / f64::from(high[2] - low[2]);
        Point::new(low[0], low[1]).towards(Point::new(high[0], high[1]), share)
    };
    let sides = [[a, b], [b, c], [c, a]];
    let [above, below] = *sides.iter().find(|[from, to]| from[2] >= z && to[2] < z)?;
    let start = crossing(below, above);
    let [below, above] = *sides.iter().find(|[from, to]| from[2] < z && to[2] >= z)?;
    Some([start, crossing(below, above)])
}

/// Vertices that land on the same micrometre become one, and triangles that collapse are dropped.
fn welded(mesh: Mesh, place: impl Fn(Position) -> Vertex) -> (Vec<Vertex>, Vec<Triangle>) {
    let Mesh { vertices: positions, mut triangles } = mesh;
    let mut placed: Vec<(Vertex, u32)> = positions.into_iter().map(place).zip(0..).collect();
    placed.sort_unstable();
    let mut renamed = vec![0; placed.len()];
    let mut vertices = Vec::new();
    for (vertex, old) in placed {
        if vertices.last() != Some(&vertex) {
            vertices.push(vertex);
        }
        renamed[old as usize] = vertices.len() as u32 - 1;
    }
    triangles.retain_mut(|triangle| {
        *triangle = triangle.map(|old| renamed[old as usize]);
        let [a, b, c] = *triangle;
        a != b && b != c && c != a
    });
    (vertices, triangles)
}

fn position(vertex: Vertex) -> Position {
    vertex.map(f64::from)
}

/// Points out of the face, and is as long as twice its area.
fn normal(corners: [Vertex; 3]) -> Position {
    let [a, b, c] = corners.map(position);
    cross(minus(b, a), minus(c, a))
}

fn area(corners: [Vertex; 3]) -> f64 {
    let normal = normal(corners);
    dot(normal, normal).sqrt() / 2.0
}
