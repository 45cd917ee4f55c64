//! On a coarse lattice, a loop that reaches no wall has nothing beside it to be stitched to. So it is
//! joined along the lattice to one that does, by a 2-opt exchange whose corners all lie on lattice points.

use petgraph::unionfind::UnionFind;
use sfcdecomp_geometry::{Contour, Lattice, Point, Region};
use sfcdecomp_proto::{Axis, Pixel};

use crate::common::Raster;

/// Routes are merged at this scale, where the lattice's lines are exact.
const SCALE: f64 = 1000.0;
/// In points.
const LONGEST_LINK: i32 = 32;

/// A closed route.
pub struct Loop {
    /// Every point, in order.
    pub pixels: Vec<Pixel>,
    /// In the lattice's coordinates: its corners, which may reach past the outline.
    pub corners: Vec<[f64; 2]>,
}

impl Loop {
    pub fn through(pixels: Vec<Pixel>) -> Self {
        let corners = turning_points(&pixels).into_iter().map(centre).collect();
        Self { pixels, corners }
    }
}

pub fn turning_points(route: &[Pixel]) -> Vec<Pixel> {
    let count = route.len();
    let turns =
        |&at: &usize| (0..2).all(|k| route[(at + count - 1) % count][k] != route[(at + 1) % count][k]);
    (0..count).filter(turns).map(|at| route[at]).collect()
}

fn centre(pixel: Pixel) -> [f64; 2] {
    pixel.map(|k| f64::from(k) + 0.5)
}

/// The joined loops on the bed. `may_open` says of an edge whether lines may turn at its ends.
pub fn moored(
    loops: &[Loop],
    inside: &Raster<bool>,
    lattice: &Lattice,
    may_open: impl Fn([Pixel; 2]) -> bool,
) -> Vec<Contour> {
    let links = links(loops, inside, may_open);
    let all = loops.iter().map(|route| &route.corners[..]).chain(links.iter().map(|link| &link[..]));
    let scaled = |&[x, y]: &[f64; 2]| Point::new((x * SCALE).round() as i32, (y * SCALE).round() as i32);
    let mut contours: Vec<Contour> = all.map(|corners| corners.iter().map(scaled).collect()).collect();
    if !links.is_empty() {
        contours = Region::oddly_enclosed_by(&contours).contours().cloned().collect();
    }
    for point in contours.iter_mut().flatten() {
        *point = lattice.point(f64::from(point.x) / SCALE, f64::from(point.y) / SCALE);
    }
    contours
}

/// Rectangles that each have a side on two loops: Kruskal's rule, with the walls as one more loop.
fn links(loops: &[Loop], inside: &Raster<bool>, may_open: impl Fn([Pixel; 2]) -> bool) -> Vec<[[f64; 2]; 4]> {
    let (walls, mut joined) = (loops.len(), UnionFind::new(loops.len() + 1));
    for (number, route) in loops.iter().enumerate() {
        let runs_out = route.corners.as_flattened().iter().any(|place| place.fract().abs() != 0.5);
        // A loop that only grazes the outline may find no room there for a splice.
        if runs_out || route.pixels.iter().filter(|&&pixel| !inside.get(pixel)).count() >= 3 {
            joined.union(number, walls);
        }
    }
    let adrift: Vec<usize> = (0..walls).filter(|&number| !joined.equiv(number, walls)).collect();
    if adrift.is_empty() {
        return Vec::new();
    }
    // Each point's loop, and its place in that.
    let mut owners = Raster::<Option<(usize, usize)>>::new(inside.min, inside.size);
    for (number, route) in loops.iter().enumerate() {
        route.pixels.iter().enumerate().for_each(|(place, &pixel)| owners.set(pixel, Some((number, place))));
    }
    let mut offers = Vec::new();
    for &number in &adrift {
        let pixels = &loops[number].pixels;
        for edge in (0..pixels.len())
            .map(|at| [pixels[at], pixels[(at + 1) % pixels.len()]])
            .filter(|&edge| may_open(edge) && edge.iter().all(|&end| inside.get(end)))
        {
            let across = if edge[0][0] == edge[1][0] { Axis::X } else { Axis::Y };
            for sign in [-1, 1] {
                let steps =
                    (1..=LONGEST_LINK).map(|reach| (reach, edge.map(|end| across.step(end, sign * reach))));
                let mut within = steps.take_while(|(_, ends)| ends.iter().all(|&end| inside.get(end)));
                let landing = within.find(|(_, ends)| ends.iter().any(|&end| owners.get(end).is_some()));
                let Some((reach, ends)) = landing else { continue };
                if let [Some((other, from)), Some((same, to))] = ends.map(|end| owners.get(end))
                    && other == same
                    && [1, loops[other].pixels.len() - 1].contains(&from.abs_diff(to))
                {
                    offers.push((reach, [number, other], [edge[0], edge[1], ends[1], ends[0]]));
                }
            }
        }
    }
    offers.sort_by_key(|&(reach, ..)| reach);
    let mut used = Raster::<bool>::new(inside.min, inside.size);
    let mut links = Vec::new();
    for (_, [a, b], corners) in offers {
        if !corners.iter().any(|&corner| used.get(corner)) && joined.union(a, b) {
            corners.iter().for_each(|&corner| used.set(corner, true));
            links.push(corners.map(centre));
        }
    }
    links
}
