use std::collections::BTreeMap;

use sfcdecomp_proto::{Answer, Axis, Pixel, Solution, SolvedBy};

/// An answer in the small form in which a run keeps it for repeats of its cell.
#[derive(Debug)]
pub struct Solved {
    pub outcome: Outcome,
    pub cost: f64,
    pub bound: f64,
}

#[derive(Debug)]
pub enum Outcome {
    Steps(Vec<[i8; 2]>),
    Axes(Vec<Axis>),
    Loops(Vec<Vec<Pixel>>),
    NotFound,
}

impl From<Answer> for Solved {
    fn from(answer: Answer) -> Self {
        let outcome = match answer.solution {
            Solution::Path(path) => Outcome::Steps(
                path.array_windows().map(|[a, b]| [0, 1].map(|k| (b[k] - a[k]) as i8)).collect(),
            ),
            Solution::Axes(axes) => Outcome::Axes(axes),
            Solution::Loops(loops) => Outcome::Loops(loops),
            Solution::NotFound => Outcome::NotFound,
        };
        Self { outcome, cost: answer.cost, bound: answer.bound }
    }
}

/// Counts of distinct cells.
#[derive(Default)]
pub struct Tally {
    pub by_solver: BTreeMap<String, u64>,
    pub proven: u64,
}

impl Tally {
    pub fn add(&mut self, answer: &Answer) {
        *self.by_solver.entry(answer.solver.name().to_owned()).or_default() += 1;
        self.proven += u64::from(answer.is_optimal());
    }

    pub fn count(&self, solver: SolvedBy) -> u64 {
        self.by_solver.get(solver.name()).copied().unwrap_or(0)
    }
}
