//! Chooses the lines of one layer of support.
//!
//! A sparse cell has its south and north sides, and any outline that the model cuts into it. A dense cell has
//! every line from south to north, so these end on what the sparse layers below have printed. An outline
//! only moves inwards where a column ends, and there the layer below is dense.

use crate::Rules;
use crate::columns::Column;
use crate::lattice::{EAST, Heading, Lattice, NORTH, Node, SOUTH, WEST, turned};
use crate::trace::Graph;

/// A cell stays dense for so many layers after one of its columns ends: under a slope the next soon will.
const LINGER: usize = 2;

/// With every node that it passes.
pub struct Line {
    pub nodes: Vec<Node>,
    pub interface: bool,
    pub object: usize,
}

struct Layer<'a> {
    lattice: &'a Lattice,
    /// For each node that a column passes, its object. Nodes of different objects are no neighbours.
    owners: Vec<Option<u32>>,
    dense_cells: Vec<bool>,
}

pub fn draw(index: usize, columns: &[Column], lattice: &Lattice, rules: &Rules) -> Vec<Line> {
    let passing = columns.iter().filter(|column| (column.bottom..=column.top).contains(&index));
    let nodes: Vec<Node> = passing.clone().map(|column| column.node).collect();
    if nodes.is_empty() {
        return Vec::new();
    }
    // The first layer is dense throughout, to stick to the bed.
    let mut layer = Layer {
        lattice,
        owners: vec![None; lattice.nodes()],
        dense_cells: vec![index == 0; lattice.nodes()],
    };
    passing.for_each(|column| layer.owners[column.node] = Some(column.object as u32));
    let near_tops = index.saturating_sub(LINGER)..index + rules.interface_layers.max(1) as usize;
    for column in columns.iter().filter(|column| near_tops.contains(&column.top)) {
        lattice.cells_at(column.node).into_iter().for_each(|cell| layer.dense_cells[cell] = true);
    }

    let (mut sparse, mut dense) = (Graph::new(lattice), Graph::new(lattice));
    for &node in &nodes {
        for heading in (EAST..WEST).filter(|&heading| layer.has(node, heading)) {
            if layer.is_dense(node, heading) {
                layer.add_dense(&mut dense, node, heading);
            } else {
                layer.add_sparse(&mut sparse, node, heading);
            }
        }
    }
    let owners = &layer.owners;
    let lines = |graph: Graph, interface: bool| {
        let owned =
            move |nodes: Vec<Node>| Some(Line { object: owners[nodes[0]]? as usize, nodes, interface });
        graph.trace(&nodes).into_iter().filter_map(owned)
    };
    lines(sparse, false).chain(lines(dense, index > 0 && rules.interface_layers > 0)).collect()
}

/// An edge is given as a node and a heading from east to north-west.
impl Layer<'_> {
    fn add_dense(&self, graph: &mut Graph, node: Node, heading: Heading) {
        let other = self.lattice.step(node, heading);
        let line_from = |node: Node| self.has(node, NORTH) && self.is_dense(node, NORTH);
        let alone = |node: Node| !line_from(node) && !line_from(self.lattice.step(node, SOUTH));
        if heading == NORTH || self.is_outline(node, heading) && (alone(node) || alone(other)) {
            graph.require(node, heading);
        } else if heading == EAST || self.is_outline(node, heading) {
            graph.allow(node, heading, 1);
        }
    }

    fn add_sparse(&self, graph: &mut Graph, node: Node, heading: Heading) {
        let [_, north] = self.lattice.place_in_cell(node);
        let on_row = (0..north).fold(node, |node, _| self.lattice.step(node, SOUTH));
        if heading == NORTH && self.is_plain_side(on_row) {
            if north == 0 {
                graph.allow(node, NORTH, self.lattice.cell_side);
            }
        } else if heading == EAST && north == 0 || self.is_outline(node, heading) {
            graph.require(node, heading);
        }
    }

    fn has(&self, node: Node, heading: Heading) -> bool {
        self.owners[node].is_some() && self.owners[node] == self.owners[self.lattice.step(node, heading)]
    }

    fn is_dense(&self, node: Node, heading: Heading) -> bool {
        let (west, south) = (self.lattice.step(node, WEST), self.lattice.step(node, SOUTH));
        let squares = match heading {
            EAST => [node, south],
            NORTH => [node, west],
            _ if heading < NORTH => [node; 2],
            _ => [west; 2],
        };
        squares.into_iter().any(|square| self.dense_cells[self.lattice.cell(square)])
    }

    /// Whether the outline runs straight north from one sparse line to the next, with nothing joining it
    /// between. It need not be printed: a dense line there spans the cell like any other.
    fn is_plain_side(&self, start: Node) -> bool {
        let side = std::iter::successors(Some(start), |&node| Some(self.lattice.step(node, NORTH)));
        side.take(self.lattice.cell_side).all(|node| {
            self.has(node, NORTH)
                && self.is_outline(node, NORTH)
                && (node == start || self.has(node, EAST) != self.has(node, WEST))
        })
    }

    /// Squares with three nodes count as half full, which spares the outline most of its steps.
    fn is_outline(&self, node: Node, heading: Heading) -> bool {
        if heading % 2 == 1 {
            let [left, right] = [1, 7].map(|eighths| turned(heading, eighths));
            let inner = self.lattice.step(node, if self.has(node, left) { left } else { right });
            return self.has(node, left) != self.has(node, right) && self.is_rounded(inner);
        }
        let other = self.lattice.step(node, heading);
        let full_towards = |side: Heading| match (self.has(node, side), self.has(other, side)) {
            (true, false) => self.is_rounded(node),
            (false, true) => self.is_rounded(other),
            (both, _) => both,
        };
        !(full_towards(turned(heading, 2)) && full_towards(turned(heading, 6)))
    }

    /// The corners of cells stay square, for sparse lines end there.
    fn is_rounded(&self, inner_corner: Node) -> bool {
        self.lattice.place_in_cell(inner_corner) != [0, 0]
    }
}
