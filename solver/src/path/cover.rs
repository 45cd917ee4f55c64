//! A path from entry to exit and some cycles that cover the cell, and the ways to join them.

use sfcdecomp_proto::Pixel;

use super::grid::{EAST, Grid, NORTH, Passage, SOUTH, Side, WEST};

/// The piece that holds the entry and the exit.
const PATH: usize = 0;

/// A passage for each node, on which neighbours agree.
#[derive(Debug, Clone)]
pub struct Cover(pub Vec<Passage>);

/// A 2-opt exchange: it joins two pieces that run along opposite sides of a unit square.
///
/// ```text
/// --c--d--      --c  d--
///           =>    |  |
/// --a--b--      --a  b--
/// ```
struct Exchange {
    corners: [usize; 4],
    pieces: [usize; 2],
    added_cost: f64,
}

/// The square's sides as seen from its corners a, b, c and d.
const SQUARE: [[Side; 2]; 4] = [[EAST, NORTH], [WEST, NORTH], [EAST, SOUTH], [WEST, SOUTH]];

impl Cover {
    pub fn cost(&self, grid: &Grid) -> f64 {
        grid.nodes().map(|node| grid.cost(node, self.0[node])).sum()
    }

    fn walk<'a>(&'a self, grid: &'a Grid, from: usize) -> impl Iterator<Item = usize> + 'a {
        let onward = move |&(behind, at): &(usize, usize)| {
            let next =
                self.0[at].sides().filter_map(|side| grid.neighbours[at][side]).find(|&n| n != behind)?;
            (next != from).then_some((at, next))
        };
        std::iter::successors(Some((from, from)), onward).map(|(_, at)| at)
    }

    pub fn path(&self, grid: &Grid) -> Vec<Pixel> {
        self.walk(grid, grid.entry).map(|node| grid.cell.pixels[node]).collect()
    }

    /// Each node's piece, and the number of pieces.
    pub fn pieces(&self, grid: &Grid) -> (Vec<usize>, usize) {
        let mut piece_of = vec![usize::MAX; self.0.len()];
        let mut count = 0;
        for start in [grid.entry].into_iter().chain(grid.nodes()) {
            if piece_of[start] == usize::MAX {
                self.walk(grid, start).for_each(|node| piece_of[node] = count);
                count += 1;
            }
        }
        (piece_of, count)
    }

    /// Joins the pieces by the cheapest exchange, again and again.
    pub fn joined_greedily(mut self, grid: &Grid) -> Option<Self> {
        while let Some(cheapest) = self.exchanges(grid).first() {
            self.apply(cheapest);
        }
        self.if_whole(grid)
    }

    /// The paper's heuristic. Cycles join along a minimum spanning forest (by Kruskal's rule,
    /// on the squares still available); then the path takes them in, fewest squares first.
    pub fn joined_as_published(mut self, grid: &Grid) -> Option<Self> {
        while let Some(cheapest) = self.exchanges(grid).iter().find(|e| e.pieces[0] != PATH) {
            self.apply(cheapest);
        }
        loop {
            let mut with_path = self.exchanges(grid);
            with_path.retain(|exchange| exchange.pieces[0] == PATH);
            let squares = |of: &&Exchange| with_path.iter().filter(|e| e.pieces == of.pieces).count();
            match with_path.iter().min_by_key(squares) {
                Some(exchange) => self.apply(exchange),
                None => return self.if_whole(grid),
            }
        }
    }

    pub fn if_whole(self, grid: &Grid) -> Option<Self> {
        (self.walk(grid, grid.entry).count() == self.0.len()).then_some(self)
    }

    /// Cheapest first.
    fn exchanges(&self, grid: &Grid) -> Vec<Exchange> {
        let (piece_of, _) = self.pieces(grid);
        let at_square = |a: usize| {
            let (b, c) = (grid.neighbours[a][EAST]?, grid.neighbours[a][NORTH]?);
            let d = grid.neighbours[b][NORTH]?;
            let level = self.0[a].uses(EAST) && self.0[c].uses(EAST);
            let upright = self.0[a].uses(NORTH) && self.0[b].uses(NORTH);
            let pieces = [piece_of[a].min(piece_of[d]), piece_of[a].max(piece_of[d])];
            ((level || upright) && pieces[0] != pieces[1]).then(|| {
                let corners = [a, b, c, d];
                let change = |(node, passage)| grid.cost(node, passage) - grid.cost(node, self.0[node]);
                Exchange { corners, pieces, added_cost: self.exchanged(corners).map(change).iter().sum() }
            })
        };
        let mut exchanges: Vec<_> = grid.nodes().filter_map(at_square).collect();
        exchanges.sort_by(|a, b| a.added_cost.total_cmp(&b.added_cost));
        exchanges
    }

    fn exchanged(&self, corners: [usize; 4]) -> [(usize, Passage); 4] {
        std::array::from_fn(|i| (corners[i], self.0[corners[i]].toggled(SQUARE[i][0]).toggled(SQUARE[i][1])))
    }

    fn apply(&mut self, exchange: &Exchange) {
        for (node, passage) in self.exchanged(exchange.corners) {
            self.0[node] = passage;
        }
    }
}
