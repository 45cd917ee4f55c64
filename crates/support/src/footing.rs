//! The last word on what is printed: from the bed upwards, only what has something under it.
//!
//! The pattern stacks nearly everywhere, but beside a ragged model a column can be left out of one layer's
//! lines, for want of a neighbour, and be needed by the next.

use crate::columns::Column;
use crate::lattice::{Lattice, Node};
use crate::pattern::Line;

pub fn cut_what_hangs(layers: &mut [Vec<Line>], columns: &[Column], lattice: &Lattice) {
    let mut feet: Vec<(usize, Node)> = columns.iter().map(|column| (column.bottom, column.node)).collect();
    feet.sort_unstable();
    let mut feet = feet.into_iter().peekable();
    // For each node, the latest layer that has something to rest on there.
    let mut carries = vec![usize::MAX; lattice.nodes()];
    for (layer, lines) in layers.iter_mut().enumerate() {
        while let Some((_, node)) = feet.next_if(|&(at, _)| at == layer) {
            carries[node] = layer;
        }
        *lines = lines
            .iter()
            .flat_map(|line| resting_parts(line, |node| carries[node] == layer, lattice))
            .collect();
        lines.iter().flat_map(|line| &line.nodes).for_each(|&node| carries[node] = layer + 1);
    }
}

/// Between two nodes that rest, a line may miss one node unless it turns sharply there, or span a cell
/// if it runs straight.
fn resting_parts(line: &Line, rests: impl Fn(Node) -> bool, lattice: &Lattice) -> Vec<Line> {
    let resting: Vec<usize> = (0..line.nodes.len()).filter(|&at| rests(line.nodes[at])).collect();
    let spanned = |&from: &usize, &to: &usize| {
        let [a, b] = [from, to].map(|at| lattice.point(line.nodes[at]));
        let strays = |&node: &Node| (b - a).unit().cross(lattice.point(node) - a).abs();
        let bend = line.nodes[from..to].iter().map(strays).fold(0.0, f64::max);
        let pitch = f64::from(lattice.pitch);
        let most_bend = if to - from == 2 { 0.75 * pitch } else { 1.0 };
        to - from == 1
            || bend < most_bend && (1.0..=lattice.cell_side as f64 * pitch).contains(&a.distance(b))
    };
    let parts = resting.chunk_by(spanned).filter(|part| part.len() > 1);
    parts.map(|part| Line { nodes: line.nodes[part[0]..=part[part.len() - 1]].to_vec(), ..*line }).collect()
}
