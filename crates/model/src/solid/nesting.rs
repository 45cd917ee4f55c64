//! Tells a cavity from a shell that is inside out: both face inwards, but only a cavity lies in another.

use std::array::from_fn;
use std::collections::BTreeMap;

use sfcdecomp_geometry::Point;

use super::{Solid, Vertex, normal, position};
use crate::mesh::dot;

/// How far inside a shell its probes lie, in micrometres: a cavity may touch the surface around it.
const PROBE_DEPTH: f64 = 4.0;
/// Segments to look at for one mesh. Shells left over keep their winding, which non-zero sections forgive.
const EFFORT: usize = 20_000_000;

impl Solid {
    /// Returns how many shells were turned.
    pub(super) fn turn_shells_outwards(&mut self) -> usize {
        if !self.shells.iter().any(|shell| shell.closed && shell.volume < 0.0) {
            return 0;
        }
        let probes = self.probes();
        let mut largest_first: Vec<usize> =
            (0..self.shells.len()).filter(|&at| self.shells[at].closed).collect();
        largest_first.sort_by(|&a, &b| self.shells[b].volume.abs().total_cmp(&self.shells[a].volume.abs()));
        let mut turned = vec![false; self.shells.len()];
        let (mut effort, mut any_turned) = (0, false);
        for at in largest_first {
            let inwards = self.shells[at].volume < 0.0;
            if effort > EFFORT {
                // A half-turned nest would be worse than none.
                return 0;
            } else if inwards || any_turned {
                turned[at] = match self.surrounding(at, &probes[at], &mut effort) {
                    // What was mirrored with its cavities turns back with them.
                    Some(outer) if self.shells[outer].closed => turned[outer] && !self.shells[outer].rewound,
                    Some(_) => false,
                    None => inwards,
                };
                any_turned |= turned[at];
            }
        }
        for face in self.faces.iter_mut().filter(|face| turned[face.shell as usize]) {
            face.corners.swap(1, 2);
        }
        for (shell, _) in self.shells.iter_mut().zip(&turned).filter(|&(_, &turned)| turned) {
            shell.volume = -shell.volume;
        }
        turned.into_iter().filter(|&turned| turned).count()
    }

    /// For each shell, points just inside its outermost faces along each axis.
    fn probes(&self) -> Vec<[Option<Vertex>; 6]> {
        let mut probes = vec![[None::<Vertex>; 6]; self.shells.len()];
        for face in &self.faces {
            let corners = self.corners(face);
            let (normal, [a, b, c]) = (normal(corners), corners.map(position));
            let length = dot(normal, normal).sqrt();
            if length == 0.0 {
                continue;
            }
            let depth = PROBE_DEPTH.copysign(self.shells[face.shell as usize].volume) / length;
            let probe = from_fn(|axis| ((a[axis] + b[axis] + c[axis]) / 3.0 - normal[axis] * depth) as i32);
            for (side, best) in probes[face.shell as usize].iter_mut().enumerate() {
                let reach = |vertex: Vertex| if side < 3 { vertex[side] } else { -vertex[side - 3] };
                if best.is_none_or(|best| reach(probe) > reach(best)) {
                    *best = Some(probe);
                }
            }
        }
        probes
    }

    /// The largest other shell around one of the probes, if every probe has some shell around it.
    fn surrounding(&self, inner: usize, probes: &[Option<Vertex>], effort: &mut usize) -> Option<usize> {
        let size = |shell: usize| self.shells[shell].volume.abs();
        let mut around = Vec::new();
        for &[x, y, z] in probes.iter().flatten() {
            let probe = Point::new(x, y);
            let mut windings: BTreeMap<usize, i32> = BTreeMap::new();
            for (shell, [a, b]) in self.segments(z) {
                *effort += 1;
                if (a.y <= y) != (b.y <= y) && ((b - a).cross(probe - a) > 0.0) == (b.y > a.y) {
                    *windings.entry(shell).or_default() += if b.y > a.y { 1 } else { -1 };
                }
            }
            windings.retain(|&shell, winding| {
                *winding != 0 && (size(shell) > size(inner) || !self.shells[shell].closed)
            });
            if windings.is_empty() {
                return None;
            }
            around.extend(windings.into_keys());
        }
        around.into_iter().max_by(|&a, &b| size(a).total_cmp(&size(b)))
    }
}
