use crate::path::grid::{EAST, Grid, NORTH, Passage, SOUTH, Side, WEST};

/// The relaxation's table has two bytes an entry; wider cells go to CBC.
const MAX_TABLE_ENTRIES: usize = 1 << 25;
/// The dearest passage costs about this many units.
const COST_UNITS: f64 = (1u64 << 40) as f64;

/// A pixel's four edges, named as the sweep meets them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Edges {
    /// From the previous pixel of the row, and from the previous row.
    pub arriving: [bool; 2],
    /// To the next row, and to the next pixel of the row.
    pub leaving: [bool; 2],
}

pub struct Choice {
    pub passage: Passage,
    pub uses: Edges,
    /// Above that of the pixel's cheapest choice.
    pub cost: u64,
}

/// The placing of one pixel.
pub struct Step {
    pub node: usize,
    pub has: Edges,
    pub is_end: bool,
    /// The frontier's edges to the left of this pixel.
    pub position: u32,
    /// The edges into a next row that pass this pixel by.
    pub bystanders: u32,
    pub choices: Vec<Choice>,
}

impl Step {
    pub fn choices_after(&self, arrivals: [bool; 2]) -> impl Iterator<Item = &Choice> {
        self.choices.iter().filter(move |choice| choice.uses.arriving == arrivals)
    }

    pub fn plugs_after(&self, plugs: usize, choice: &Choice) -> usize {
        plugs >> u32::from(self.has.arriving[1]) | usize::from(choice.uses.leaving[0]) << self.bystanders
    }

    /// The number of plug patterns just before this step.
    pub fn patterns(&self) -> usize {
        1 << (self.bystanders + u32::from(self.has.arriving[1])).min(40)
    }
}

pub struct Sweep {
    pub steps: Vec<Step>,
}

impl Sweep {
    /// By rows or by columns, whichever needs the smaller table, unless neither fits.
    pub fn narrowest(grid: &Grid) -> Option<Self> {
        let [rows, columns] = [(1, [WEST, SOUTH, NORTH, EAST]), (0, [SOUTH, WEST, EAST, NORTH])]
            .map(|(major, sides)| (Self::outline(grid, major, sides), sides));
        let (mut sweep, sides) = std::cmp::min_by_key(rows, columns, |(sweep, _)| sweep.table_entries());
        (sweep.table_entries() <= MAX_TABLE_ENTRIES).then(|| {
            sweep.add_choices(grid, sides);
            sweep
        })
    }

    pub fn table_entries(&self) -> usize {
        self.steps.iter().map(Step::patterns).sum::<usize>() + 1
    }

    fn outline(grid: &Grid, major: usize, sides: [Side; 4]) -> Self {
        let pixels = &grid.cell.pixels;
        let mut nodes: Vec<usize> = grid.nodes().collect();
        nodes.sort_unstable_by_key(|&node| (pixels[node][major], pixels[node][1 - major]));
        let mut steps = Vec::with_capacity(nodes.len());
        let mut plugs = 0;
        for row in nodes.chunk_by(|&a, &b| pixels[a][major] == pixels[b][major]) {
            let mut position = 0;
            for &node in row {
                let has = edges(sides, |side| grid.neighbours[node][side].is_some());
                let bystanders = plugs - u32::from(has.arriving[1]);
                steps.push(Step {
                    node,
                    has,
                    is_end: grid.is_end(node),
                    position,
                    bystanders,
                    choices: Vec::new(),
                });
                position += u32::from(has.leaving[0]);
                plugs = bystanders + u32::from(has.leaving[0]);
            }
        }
        Self { steps }
    }

    /// Costs become integers, so that equal routes tie exactly. A power of two as the scale
    /// keeps the usual halves and quarters exact in the relaxation's coarser units too.
    fn add_choices(&mut self, grid: &Grid, sides: [Side; 4]) {
        let dearest_edge = grid.edge_costs.iter().flatten().copied().fold(0.0, f64::max);
        let scale = COST_UNITS / ((dearest_edge + grid.turn_cost).ceil() as u64).next_power_of_two() as f64;
        for step in &mut self.steps {
            let choice = |passage: Passage| Choice {
                passage,
                uses: edges(sides, |side| passage.uses(side)),
                cost: (grid.cost(step.node, passage) * scale + 0.5) as u64,
            };
            step.choices = grid.passages(step.node).map(choice).collect();
            let cheapest = step.choices.iter().map(|choice| choice.cost).min().unwrap_or(0);
            step.choices.iter_mut().for_each(|choice| choice.cost -= cheapest);
        }
    }
}

fn edges(sides: [Side; 4], test: impl Fn(Side) -> bool) -> Edges {
    let [a, b, c, d] = sides.map(test);
    Edges { arriving: [a, b], leaving: [c, d] }
}
