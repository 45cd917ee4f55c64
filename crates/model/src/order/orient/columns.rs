//! Measures supports by upright rays through a shape, on a square grid.

use sfcdecomp_geometry::{Contour, convex_hull};

use super::{ON_BED, Overhangs, Shape, on_plane};
use crate::mesh::extent;
use crate::turn::Turn;

const RAYS_ACROSS: f64 = 160.0;
/// In millimetres: no support fits in a lower gap.
const LEAST_GAP: f64 = 0.5;
/// What a bridge costs, as a share of the support that it saves.
const BRIDGE: f64 = 0.05;

/// Where a ray is in the shape.
#[derive(Clone, Copy)]
struct Stretch {
    bottom: f64,
    top: f64,
    overhangs: bool,
}

pub struct Columns {
    pitch: f64,
    width: usize,
    /// Row by row, each from the bed up.
    rays: Vec<Vec<Stretch>>,
}

impl Columns {
    /// A face overhangs if its normal points down by more than `steep`.
    pub fn through(shape: &Shape, turn: Turn, floor: f64, steep: f64) -> Self {
        let corners = shape.faces.iter().flat_map(|face| face.corners).map(|corner| turn.of(corner));
        let [low, high] = extent(corners).unwrap_or_default();
        let [x, y] = [0, 1].map(|axis| high[axis] - low[axis]);
        let pitch = ((x * y).sqrt() / RAYS_ACROSS).max(x.max(y) / (4.0 * RAYS_ACROSS)).max(0.2);
        let [width, depth] = [x, y].map(|side| (side / pitch) as usize + 2);
        let mut hits: Vec<Vec<(f64, f64)>> = vec![Vec::new(); width * depth];
        for face in &shape.faces {
            // Off the grid by odd amounts, so that no ray runs along an edge.
            let [a, b, c] = face
                .corners
                .map(|corner| turn.of(corner))
                .map(|[x, y, z]| [(x - low[0]) / pitch + 0.4871, (y - low[1]) / pitch + 0.5319, z - floor]);
            let area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
            if area.abs() < 1e-9 {
                continue;
            }
            let rise = turn.of(face.normal)[2] / face.area;
            let range = |axis: usize| {
                a[axis].min(b[axis]).min(c[axis]) as usize + 1..a[axis].max(b[axis]).max(c[axis]) as usize + 1
            };
            for row in range(1) {
                for column in range(0) {
                    let (dx, dy) = (column as f64 - a[0], row as f64 - a[1]);
                    let u = (dx * (c[1] - a[1]) - dy * (c[0] - a[0])) / area;
                    let v = (dy * (b[0] - a[0]) - dx * (b[1] - a[1])) / area;
                    if u >= 0.0 && v >= 0.0 && u + v <= 1.0 {
                        hits[row * width + column].push((a[2] + u * (b[2] - a[2]) + v * (c[2] - a[2]), rise));
                    }
                }
            }
        }
        Self { pitch, width, rays: hits.into_iter().map(|hits| stretches(hits, steep)).collect() }
    }

    /// In cubic millimetres of plastic.
    pub fn support(&self, overhangs: &Overhangs) -> f64 {
        let mut plastic = 0.0;
        for (at, ray) in self.rays.iter().enumerate() {
            let mut below = 0.0;
            for stretch in ray {
                let gap = stretch.bottom - below;
                if stretch.overhangs && gap > if below > 0.0 { LEAST_GAP } else { ON_BED } {
                    let is_bridged = self.is_bridged(at, stretch.bottom, overhangs.longest_bridge);
                    let share = if is_bridged { BRIDGE } else { 1.0 };
                    plastic += share * (overhangs.dense.min(gap) + overhangs.density * gap);
                }
                below = stretch.top;
            }
        }
        plastic * self.pitch * self.pitch
    }

    pub fn hull(&self) -> Contour {
        let place =
            |at: usize| on_plane([at % self.width, at / self.width, 0].map(|k| k as f64 * self.pitch));
        convex_hull((0..self.rays.len()).filter(|&at| !self.rays[at].is_empty()).map(place))
    }

    /// Whether the layer at `z` leads from this ray to one that has plastic below, both ways along a short line.
    fn is_bridged(&self, at: usize, z: f64, longest: f64) -> bool {
        let holds =
            |ray: &[Stretch], z: f64| ray.iter().any(|stretch| stretch.bottom <= z && z <= stretch.top);
        let anchor = |[dx, dy]: [isize; 2], most: isize| {
            for steps in 1..=most {
                let column = (at % self.width).checked_add_signed(dx * steps).filter(|&x| x < self.width)?;
                let ray =
                    self.rays.get((at / self.width).checked_add_signed(dy * steps)? * self.width + column)?;
                if holds(ray, z - ON_BED) {
                    return Some(steps);
                } else if !holds(ray, z + ON_BED / 2.0) {
                    break;
                }
            }
            None
        };
        [[1, 0], [0, 1], [1, 1], [1, -1]].into_iter().any(|[dx, dy]: [isize; 2]| {
            let most = (longest / self.pitch / ((dx * dx + dy * dy) as f64).sqrt()) as isize + 1;
            anchor([dx, dy], most).and_then(|steps| anchor([-dx, -dy], most - steps)).is_some()
        })
    }
}

/// Each hit is a height, and how far the face's normal points up. Shells may overlap.
fn stretches(mut hits: Vec<(f64, f64)>, steep: f64) -> Vec<Stretch> {
    hits.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut stretches, mut depth) = (Vec::<Stretch>::new(), 0_i32);
    for (z, rise) in hits {
        if rise < 0.0 && depth == 0 {
            stretches.push(Stretch { bottom: z, top: z, overhangs: -rise > steep });
        } else if let Some(last) = stretches.last_mut() {
            last.top = z;
        }
        depth = if rise < 0.0 { depth + 1 } else { (depth - 1).max(0) };
    }
    stretches
}
