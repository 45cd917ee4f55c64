//! One form for all the shifted, turned, mirrored and reversed copies of a cell. Only that form is
//! ever solved, so a cache hit cannot change a route.

use sfcdecomp_proto::{Cell, Edge, Pixel};

use crate::common::extent;

/// The way from a cell to its canonical form.
#[derive(Debug, Clone, Copy, Default)]
pub struct Orientation {
    mirrored: [bool; 2],
    transposed: bool,
    reversed: bool,
}

impl Orientation {
    fn apply(self, pixel: Pixel, [min, max]: [Pixel; 2]) -> Pixel {
        let [x, y] = [0, 1].map(|k| if self.mirrored[k] { max[k] - pixel[k] } else { pixel[k] - min[k] });
        if self.transposed { [y, x] } else { [x, y] }
    }

    fn ends(self, [entry, exit]: [Pixel; 2]) -> [Pixel; 2] {
        if self.reversed { [exit, entry] } else { [entry, exit] }
    }

    /// The route between `ends` that the canonical form's `steps` stand for.
    pub fn restore(self, ends: [Pixel; 2], steps: &[[i8; 2]]) -> Vec<Pixel> {
        let mut route = Vec::with_capacity(steps.len() + 1);
        let mut at = self.ends(ends)[0];
        route.push(at);
        for &[a, b] in steps {
            let step = if self.transposed { [b, a] } else { [a, b] };
            at = [0, 1].map(|k| at[k] + i32::from(if self.mirrored[k] { -step[k] } else { step[k] }));
            route.push(at);
        }
        if self.reversed {
            route.reverse();
        }
        route
    }
}

pub fn canonical(cell: &Cell) -> (Cell, Orientation) {
    let bounds = extent(cell.pixels.iter().copied());
    let orientations: [Orientation; 16] = std::array::from_fn(|bits| Orientation {
        mirrored: [bits & 1 != 0, bits & 2 != 0],
        transposed: bits & 4 != 0,
        reversed: bits & 8 != 0,
    });
    // The ends alone rule out most orientations, which spares sorting their pixels.
    let ends = |way: Orientation| way.ends([cell.entry, cell.exit]).map(|end| way.apply(end, bounds));
    let least_ends = orientations.into_iter().map(ends).min();
    let oriented = |way: Orientation| {
        let mut pixels: Vec<Pixel> = cell.pixels.iter().map(|&pixel| way.apply(pixel, bounds)).collect();
        pixels.sort_unstable();
        let moved = |edge: &Edge| {
            let [a, b] = edge.ends().map(|end| way.apply(end, bounds));
            Edge::new([a.min(b), a.max(b)], edge.weight())
        };
        let mut weights: Vec<Edge> = cell.weights.iter().map(moved).collect();
        weights.sort_unstable_by_key(Edge::ends);
        let [entry, exit] = ends(way);
        (Cell { pixels, entry, exit, alpha: cell.alpha, weights }, way)
    };
    let weight_key = |edge: &Edge| (edge.ends(), edge.weight().to_bits());
    orientations
        .into_iter()
        .filter(|&way| Some(ends(way)) == least_ends)
        .map(oriented)
        .min_by(|(a, _), (b, _)| {
            a.pixels
                .cmp(&b.pixels)
                .then_with(|| a.weights.iter().map(weight_key).cmp(b.weights.iter().map(weight_key)))
        })
        .expect("some orientation has the least ends")
}
