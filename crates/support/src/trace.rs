//! Strings edges of the lattice into few, long lines.

use crate::lattice::{Heading, Lattice, Node, turned};

/// Eighths of a turn, gentlest first.
const TURNS: [usize; 8] = [0, 1, 7, 2, 6, 3, 5, 4];

pub struct Graph<'a> {
    lattice: &'a Lattice,
    /// For each node, a bit for each heading in which an edge is still to be printed.
    required: Vec<u8>,
    /// The same for links, which are printed only to join the ends of two lines.
    links: Vec<u8>,
    /// In edges; the same for every link.
    link_length: usize,
}

impl<'a> Graph<'a> {
    pub fn new(lattice: &'a Lattice) -> Self {
        Self { lattice, required: vec![0; lattice.nodes()], links: vec![0; lattice.nodes()], link_length: 1 }
    }

    pub fn require(&mut self, node: Node, heading: Heading) {
        toggle(&mut self.required, [node, self.lattice.step(node, heading)], heading);
    }

    pub fn allow(&mut self, node: Node, heading: Heading, length: usize) {
        self.link_length = length;
        let ends = [node, self.across_link(node, heading)];
        toggle(&mut self.links, ends, heading);
    }

    /// Every required edge once. Lines start at dead ends, then at forks, and last on what loops remain.
    pub fn trace(mut self, nodes: &[Node]) -> Vec<Vec<Node>> {
        let mut lines = Vec::new();
        let starts: [fn(u32) -> bool; 3] = [|edges| edges == 1, |edges| edges % 2 == 1, |edges| edges > 0];
        for is_start in starts {
            for &node in nodes {
                while is_start(self.required[node].count_ones()) {
                    lines.push(self.walk(node));
                }
            }
        }
        for line in &mut lines {
            self.brace(line);
            line.reverse();
            self.brace(line);
        }
        lines
    }

    /// Leans a line's free end on its neighbour, since a lone wall would fall over.
    fn brace(&mut self, line: &mut Vec<Node>) {
        let end = line[line.len() - 1];
        if self.link_length > 1
            && end != line[0]
            && let Some(way) = (0..8).find(|way| self.links[end] >> way & 1 == 1)
        {
            self.follow_link(line, way);
        }
    }

    fn follow_link(&mut self, line: &mut Vec<Node>, way: Heading) {
        let from = line[line.len() - 1];
        line.extend((0..self.link_length).scan(from, |node, _| {
            *node = self.lattice.step(*node, way);
            Some(*node)
        }));
        toggle(&mut self.links, [from, line[line.len() - 1]], way);
    }

    fn walk(&mut self, start: Node) -> Vec<Node> {
        let (mut line, mut heading) = (vec![start], 0);
        loop {
            let node = line[line.len() - 1];
            let ways = |bits: u8| {
                TURNS.map(|turn| turned(heading, turn)).into_iter().filter(move |way| bits >> way & 1 == 1)
            };
            let leads_on = |&way: &Heading| self.required[self.across_link(node, way)].count_ones() % 2 == 1;
            if let Some(way) = ways(self.required[node]).next() {
                line.push(self.lattice.step(node, way));
                toggle(&mut self.required, [node, line[line.len() - 1]], way);
                heading = way;
            } else if let Some(way) = ways(self.links[node]).find(leads_on) {
                self.follow_link(&mut line, way);
                heading = way;
            } else {
                return line;
            }
        }
    }

    fn across_link(&self, node: Node, heading: Heading) -> Node {
        (0..self.link_length).fold(node, |node, _| self.lattice.step(node, heading))
    }
}

fn toggle(bits: &mut [u8], [from, to]: [Node; 2], heading: Heading) {
    bits[from] ^= 1 << heading;
    bits[to] ^= 1 << turned(heading, 4);
}
