//! The quadtree of a pixel region, its leaves in the order of a space-filling curve.
//!
//! ```text
//!  Hilbert     Moore      Peano
//!  1 - 2       1 - 2     2 - 3   8
//!  |   |       |   |     1   4   7
//!  0   3       0 = 3     0   5 - 6
//! ```

use sfcdecomp_proto::Pixel;
use sfcdecomp_settings::{Corner, Curve};

use crate::common::{Raster, rectangle};

/// A full square, and the pixels at which its route begins and ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Leaf {
    pub min: Pixel,
    pub side: i32,
    pub entry: Pixel,
    pub exit: Pixel,
}

impl Leaf {
    pub fn area(&self) -> usize {
        self.side.pow(2) as usize
    }

    pub fn pixels(&self) -> impl Iterator<Item = Pixel> + Clone + use<> {
        rectangle(self.min, [self.side; 2])
    }

    /// The squares of two to the power `bits` pixels that it meets.
    pub fn tiles(&self, bits: u32) -> impl Iterator<Item = Pixel> + use<> {
        let first = self.min.map(|k| k >> bits);
        rectangle(first, [0, 1].map(|k| ((self.min[k] + self.side - 1) >> bits) - first[k] + 1))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (0..2).all(|k| self.min[k] < other.min[k] + other.side && other.min[k] < self.min[k] + self.side)
    }
}

/// How to cut. The root has its least corner at `origin` and covers `side` squares or more.
#[derive(Debug, Clone, Copy)]
pub struct Tree {
    pub curve: Curve,
    pub start: Corner,
    pub origin: Pixel,
    pub side: i32,
    pub max_leaf_area: usize,
}

/// A square as the curve sees it: entered at `entry`, it extends along `u` and `v`.
#[derive(Clone, Copy)]
struct Node {
    entry: Pixel,
    u: Pixel,
    v: Pixel,
    side: i32,
}

impl Node {
    fn at(&self, along_u: i32, along_v: i32) -> Pixel {
        [0, 1].map(|k| self.entry[k] + self.u[k] * along_u + self.v[k] * along_v)
    }

    fn children(&self, curve: Curve) -> Vec<Self> {
        let side = self.side / branching(curve);
        let child = |i, j, u, v| Self { entry: self.at(i, j), u, v, side };
        let (u, v, minus_u, minus_v) = (self.u, self.v, self.u.map(|k| -k), self.v.map(|k| -k));
        let (near, far) = (side - 1, self.side - 1);
        match curve {
            Curve::Hilbert => vec![
                child(0, 0, v, u),
                child(0, side, u, v),
                child(side, side, u, v),
                child(far, near, minus_v, minus_u),
            ],
            Curve::Moore => vec![
                child(near, 0, v, minus_u),
                child(near, side, v, minus_u),
                child(side, far, minus_v, u),
                child(side, near, minus_v, u),
            ],
            Curve::Peano => (0..9)
                .map(|k| {
                    let i = k / 3;
                    let j = if i == 1 { 2 - k % 3 } else { k % 3 };
                    let (from_u, u) = if j == 1 { (near, minus_u) } else { (0, u) };
                    let (from_v, v) = if i == 1 { (near, minus_v) } else { (0, v) };
                    child(i * side + from_u, j * side + from_v, u, v)
                })
                .collect(),
        }
    }
}

fn branching(curve: Curve) -> i32 {
    if curve == Curve::Peano { 3 } else { 2 }
}

impl Tree {
    pub fn leaves(&self, region: &Raster<bool>) -> Vec<Leaf> {
        let mut side = branching(self.curve);
        while side < self.side {
            side *= branching(self.curve);
        }
        let right = matches!(self.start, Corner::FrontRight | Corner::BackRight);
        let back = matches!(self.start, Corner::BackLeft | Corner::BackRight);
        let root = Node {
            entry: [
                self.origin[0] + i32::from(right) * (side - 1),
                self.origin[1] + i32::from(back) * (side - 1),
            ],
            u: [if right { -1 } else { 1 }, 0],
            v: [0, if back { -1 } else { 1 }],
            side,
        };
        let mut leaves = Vec::new();
        self.descend(root, self.curve, &Counts::new(region), &mut leaves);
        leaves
    }

    fn descend(&self, node: Node, curve: Curve, counts: &Counts, leaves: &mut Vec<Leaf>) {
        let last = node.side - 1;
        let (entry, across) = (node.entry, node.at(last, last));
        let exit = if curve == Curve::Peano { across } else { node.at(last, 0) };
        let leaf = Leaf { min: [0, 1].map(|k| entry[k].min(across[k])), side: node.side, entry, exit };
        match counts.inside(&leaf) {
            0 => {}
            count if count == leaf.area() && count <= self.max_leaf_area.max(1) => leaves.push(leaf),
            _ => {
                // A Moore curve is four Hilbert curves in a ring.
                let within = if curve == Curve::Moore { Curve::Hilbert } else { curve };
                node.children(curve)
                    .into_iter()
                    .for_each(|child| self.descend(child, within, counts, leaves));
            }
        }
    }
}

/// For each square, how many of the region's squares lie at or before it on both axes.
struct Counts(Raster<u32>);

impl Counts {
    fn new(region: &Raster<bool>) -> Self {
        let mut sums = Raster::new(region.min, region.size);
        for [x, y] in region.squares() {
            let before = sums.get([x - 1, y]) + sums.get([x, y - 1]) - sums.get([x - 1, y - 1]);
            sums.set([x, y], before + u32::from(region.get([x, y])));
        }
        Self(sums)
    }

    fn inside(&self, leaf: &Leaf) -> usize {
        let up_to =
            |square: Pixel| self.0.get([0, 1].map(|k| square[k].min(self.0.min[k] + self.0.size[k] - 1)));
        let [x, y] = leaf.min.map(|k| k - 1);
        let (far_x, far_y) = (x + leaf.side, y + leaf.side);
        (up_to([far_x, far_y]) + up_to([x, y]) - up_to([far_x, y]) - up_to([x, far_y])) as usize
    }
}
