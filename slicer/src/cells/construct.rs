//! The routes that the paper's lemmas promise, for a cell that no solver answered.

use rustc_hash::FxHashSet;
use sfcdecomp_proto::Pixel;

use super::curve::Leaf;
use crate::common::{colour, rectangle};

pub fn through_leaf(leaf: &Leaf) -> Vec<Pixel> {
    if leaf.side % 2 == 0 {
        through_even_rectangle(leaf.min, [leaf.side; 2], leaf.entry, leaf.exit)
    } else {
        between_corners(leaf)
    }
}

/// In an odd square a zigzag ends at the opposite corner. To reach a nearer one, first run
/// along the side that leads away from it.
fn between_corners(leaf: &Leaf) -> Vec<Pixel> {
    let (entry, last) = (leaf.entry, leaf.side - 1);
    let towards = usize::from(entry[0] == leaf.exit[0]);
    let at = |forth: i32, aside: i32| {
        [0, 1].map(|k| {
            entry[k]
                + (if entry[k] == leaf.min[k] { 1 } else { -1 }) * (if k == towards { forth } else { aside })
        })
    };
    let row = |aside: i32, first: i32| {
        (first..=last).map(move |k| at(if aside % 2 == 0 { k } else { first + last - k }, aside))
    };
    if at(last, last) == leaf.exit {
        (0..=last).flat_map(|aside| row(aside, 0)).collect()
    } else {
        (0..=last).map(|aside| at(0, aside)).chain((0..=last).rev().flat_map(|aside| row(aside, 1))).collect()
    }
}

/// Cuts the rectangle between the two ends until they share a block.
fn through_even_rectangle(min: Pixel, size: [i32; 2], from: Pixel, to: Pixel) -> Vec<Pixel> {
    let Some(k) = (0..2).find(|&k| from[k] >> 1 != to[k] >> 1) else {
        return round_blocks(rectangle(min, size), from, to);
    };
    if from[k] > to[k] {
        return through_even_rectangle(min, size, to, from).into_iter().rev().collect();
    }
    let cut = (from[k] | 1) + 1;
    let with = |mut pair: [i32; 2], value: i32| {
        pair[k] = value;
        pair
    };
    // Crossing at a corner keeps clear of the one case with no route: two ends that block a
    // corridor two pixels wide. Of the two corners, one has the colour that we need.
    let mut before = with(min, cut - 1);
    if colour(before) == colour(from) {
        before[1 - k] += size[1 - k] - 1;
    }
    let mut route = through_even_rectangle(min, with(size, cut - min[k]), from, before);
    route.extend(through_even_rectangle(
        with(min, cut),
        with(size, min[k] + size[k] - cut),
        with(before, cut),
        to,
    ));
    route
}

/// The way round a spanning tree of whole blocks, from `from` to its neighbour `to` in one block.
pub fn round_blocks(pixels: impl Iterator<Item = Pixel>, from: Pixel, to: Pixel) -> Vec<Pixel> {
    // Going anticlockwise round a block, each pixel looks out through one side.
    let outward =
        |[x, y]: Pixel| [[[x, y - 1], [x - 1, y]], [[x + 1, y], [x, y + 1]]][x as usize & 1][y as usize & 1];
    let onward =
        |[x, y]: Pixel| [[[x + 1, y], [x, y - 1]], [[x, y + 1], [x - 1, y]]][x as usize & 1][y as usize & 1];
    let block = |pixel: Pixel| pixel.map(|k| k >> 1);
    let (first, last) = if onward(to) == from { (from, to) } else { (to, from) };
    let mut unvisited: FxHashSet<Pixel> = pixels.map(block).collect();
    unvisited.remove(&block(first));
    let mut route = vec![first];
    // For each block that we are inside, the pixel at which to leave it.
    let mut ways_back = vec![last];
    while let (Some(&at), Some(&way_back)) = (route.last(), ways_back.last()) {
        if at == way_back {
            ways_back.pop();
            route.extend((at != last).then(|| outward(at)));
        } else if unvisited.remove(&block(outward(at))) {
            route.push(outward(at));
            ways_back.push(onward(onward(onward(outward(at)))));
        } else {
            route.push(onward(at));
        }
    }
    if first != from {
        route.reverse();
    }
    route
}
