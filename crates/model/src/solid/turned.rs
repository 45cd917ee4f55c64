//! A solid in another pose, for a few sections. It is neither mended nor sorted again.

use sfcdecomp_geometry::{Contour, Microns};

use super::{Face, Solid, Vertex, contours, cut, position};
use crate::turn::Turn;

pub struct Turned<'a> {
    faces: &'a [Face],
    vertices: Vec<Vertex>,
}

impl<'a> Turned<'a> {
    /// `floor` is the height that becomes 0.
    pub fn new(solid: &'a Solid, turn: Turn, floor: f64) -> Self {
        let turned = |&vertex: &Vertex| {
            let [x, y, z] = turn.of(position(vertex));
            [x, y, z - floor].map(|length| length.round() as Microns)
        };
        Self { faces: &solid.faces, vertices: solid.vertices.iter().map(turned).collect() }
    }

    /// As [`Solid::contours`].
    pub fn contours(&self, z: Microns) -> Vec<Contour> {
        let segment = |face: &Face| cut(face.corners.map(|at| self.vertices[at as usize]), z);
        contours::link(self.faces.iter().filter_map(segment).collect())
    }

    /// The heights of the vertices from which no edge leads down.
    pub fn dips(&self) -> impl Iterator<Item = Microns> {
        let mut leads_down = vec![false; self.vertices.len()];
        for face in self.faces {
            let [a, b, c] = face.corners.map(|at| self.vertices[at as usize][2]);
            for (at, z) in face.corners.into_iter().zip([a, b, c]) {
                leads_down[at as usize] |= z > a.min(b).min(c);
            }
        }
        self.vertices.iter().zip(leads_down).filter(|&(_, leads_down)| !leads_down).map(|(&[.., z], _)| z)
    }
}
