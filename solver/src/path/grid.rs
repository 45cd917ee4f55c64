use rustc_hash::FxHashMap;
use sfcdecomp_proto::{Cell, Pixel};

/// East, north, west and south are the sides 0 to 3.
pub type Side = usize;
pub const EAST: Side = 0;
pub const NORTH: Side = 1;
pub const WEST: Side = 2;
pub const SOUTH: Side = 3;
const STEPS: [Pixel; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];

pub fn opposite(side: Side) -> Side {
    side ^ 2
}

/// The sides through which a route passes at one pixel, a bit for each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Passage(pub u8);

impl Passage {
    pub fn uses(self, side: Side) -> bool {
        self.0 >> side & 1 == 1
    }

    pub fn sides(self) -> impl Iterator<Item = Side> {
        (0..4).filter(move |&side| self.uses(side))
    }

    pub fn toggled(self, side: Side) -> Self {
        Self(self.0 ^ 1 << side)
    }

    fn turns(self) -> bool {
        self.0 & 0b0101 != 0 && self.0 & 0b1010 != 0
    }
}

/// A checked cell as a graph whose nodes number its pixels.
pub struct Grid<'a> {
    pub cell: &'a Cell,
    pub neighbours: Vec<[Option<usize>; 4]>,
    /// Alpha times the weight of the edge on each side.
    pub edge_costs: Vec<[f64; 4]>,
    pub turn_cost: f64,
    pub entry: usize,
    pub exit: usize,
}

impl<'a> Grid<'a> {
    pub fn new(cell: &'a Cell) -> Self {
        let node: FxHashMap<Pixel, usize> = cell.pixels.iter().copied().zip(0..).collect();
        let around = |&[x, y]: &Pixel| STEPS.map(|[dx, dy]| node.get(&[x + dx, y + dy]).copied());
        let mut edge_costs = vec![[cell.alpha; 4]; node.len()];
        for edge in &cell.weights {
            let [a, b] = edge.ends();
            let side = if a[1] == b[1] { EAST } else { NORTH };
            edge_costs[node[&a]][side] = cell.alpha * edge.weight();
            edge_costs[node[&b]][opposite(side)] = cell.alpha * edge.weight();
        }
        Self {
            cell,
            neighbours: cell.pixels.iter().map(around).collect(),
            edge_costs,
            turn_cost: 1.0 - cell.alpha,
            entry: node[&cell.entry],
            exit: node[&cell.exit],
        }
    }

    pub fn nodes(&self) -> std::ops::Range<usize> {
        0..self.neighbours.len()
    }

    pub fn links(&self, node: usize) -> impl Iterator<Item = (Side, usize)> + '_ {
        (0..4).filter_map(move |side| Some((side, self.neighbours[node][side]?)))
    }

    pub fn is_end(&self, node: usize) -> bool {
        node == self.entry || node == self.exit
    }

    /// Every way for a route to pass `node`.
    pub fn passages(&self, node: usize) -> impl Iterator<Item = Passage> + use<> {
        let degree = 2 - u32::from(node == self.entry) - u32::from(node == self.exit);
        let open = self.links(node).fold(0, |open, (side, _)| open | 1 << side);
        (0..16u8).filter(move |bits| bits & !open == 0 && bits.count_ones() == degree).map(Passage)
    }

    /// The turn, and half of each edge: the other half is the neighbour's.
    pub fn cost(&self, node: usize, passage: Passage) -> f64 {
        let edges: f64 = passage.sides().map(|side| self.edge_costs[node][side]).sum();
        edges / 2.0 + if passage.turns() { self.turn_cost } else { 0.0 }
    }

    /// Whether the checkerboard's colours, between which a route alternates, add up.
    pub fn is_balanced(&self) -> bool {
        let colour = |&[x, y]: &Pixel| 1 - 2 * ((x + y) & 1);
        2 * self.cell.pixels.iter().map(colour).sum::<i32>()
            == colour(&self.cell.entry) + colour(&self.cell.exit)
    }
}
