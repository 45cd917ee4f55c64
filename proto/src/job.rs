use std::fmt;

use serde::{Deserialize, Serialize};

use crate::cell::{Cell, CellError, Pixel, RouteError};
use crate::cover::Cover;
use crate::encode::encode;
use crate::strips::{Axis, Strips};

/// Costs that differ by less than this share count as equal.
const COST_TOLERANCE: f64 = 1e-7;

/// Names a problem, the way to solve it and the solver's version, and so its answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct CellKey(pub [u8; 16]);

impl CellKey {
    pub(crate) fn of<const N: usize>(parts: [&[u8]; N]) -> Self {
        let (mut hasher, mut key) = (blake3::Hasher::new(), [0; 16]);
        for part in parts {
            hasher.update(part);
        }
        hasher.finalize_xof().fill(&mut key);
        Self(key)
    }
}

impl fmt::Display for CellKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}

/// The `solver` setting.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// The cheapest exact way for each cell.
    #[default]
    Auto,
    /// Every cell by the strong MIP.
    Cbc,
    /// The paper's relaxed MIP and its cycle joining.
    Relaxed,
    /// The paper's full MIP.
    Mtz,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Problem {
    Path(Cell),
    Strips(Strips),
    Cover(Cover),
}

impl Problem {
    pub fn check(&self) -> Result<(), CellError> {
        match self {
            Self::Path(cell) => cell.check(),
            Self::Strips(strips) => strips.check(),
            Self::Cover(cover) => cover.check(),
        }
    }

    /// The number of pixels or blocks.
    pub fn size(&self) -> usize {
        match self {
            Self::Path(cell) => cell.pixels.len(),
            Self::Strips(strips) => strips.blocks.len(),
            Self::Cover(cover) => cover.stops.len(),
        }
    }
}

/// One unit of a worker's work.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CellJob {
    pub key: CellKey,
    pub problem: Problem,
    pub method: Method,
    /// Multiplies the counts (states, rounds, nodes) at which a solver gives up proving.
    pub effort: u8,
}

impl CellJob {
    pub fn new(problem: Problem, method: Method, effort: u8, solver_version: &str) -> Self {
        let bytes = encode(&(solver_version, method, effort, &problem));
        // The first release's program for these chose otherwise among equal optima.
        let is_revised = matches!(problem, Problem::Strips(_)) && method != Method::Auto;
        Self { key: CellKey::of([&bytes, if is_revised { b"2" } else { b"" }]), problem, method, effort }
    }

    /// A rough guess at one core's time, for sizing batches.
    pub fn estimated_micros(&self) -> u64 {
        let size = self.problem.size() as u64;
        match (&self.problem, self.method) {
            (Problem::Strips(_), Method::Auto) => 20 + size / 4,
            (Problem::Strips(_), _) => 1_000 + 8 * size,
            (Problem::Cover(_), _) => 2_000 + 20 * size,
            (Problem::Path(_), Method::Auto) => 20 + size.pow(3) / 2_000,
            (Problem::Path(_), Method::Cbc) => 2_000 + 2 * size.pow(2),
            (Problem::Path(_), Method::Relaxed | Method::Mtz) => 5_000 + 200 * size.pow(2),
        }
    }

    /// Checks that `answer` solves this job at the cost that it states.
    pub fn validate(&self, answer: &Answer) -> Result<(), RouteError> {
        let cost = match (&self.problem, &answer.solution) {
            (_, Solution::NotFound) => return Ok(()),
            (Problem::Path(cell), Solution::Path(path)) => cell.cost_of(path)?,
            (Problem::Strips(strips), Solution::Axes(axes)) => strips.cost_of(axes)?,
            (Problem::Cover(cover), Solution::Loops(loops)) => cover.cost_of(loops)?,
            _ => return Err(RouteError::WrongKind),
        };
        let honest = at_most(cost, answer.cost) && at_most(answer.cost, cost);
        (honest && at_most(answer.bound, cost)).then_some(()).ok_or(RouteError::Figures(cost))
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Solution {
    Path(Vec<Pixel>),
    /// One for each block, in the problem's order.
    Axes(Vec<Axis>),
    /// The solver gave up, so the slicer uses its constructive route.
    NotFound,
    /// Closed routes, each with all its points.
    Loops(Vec<Vec<Pixel>>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SolvedBy {
    Construction,
    Dp,
    MinCut,
    Cbc,
    Relaxed,
    Mtz,
    /// The chosen method ran to its limits without a route.
    Fallback,
    /// The solver crashed or was killed for overrunning: another try might do better.
    Crashed,
}

impl SolvedBy {
    pub fn name(self) -> &'static str {
        match self {
            Self::Construction => "construction",
            Self::Dp => "dp",
            Self::MinCut => "min_cut",
            Self::Cbc => "cbc",
            Self::Relaxed => "relaxed",
            Self::Mtz => "mtz",
            Self::Fallback => "fallback",
            Self::Crashed => "crashed",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Answer {
    pub solution: Solution,
    /// Meaningless when no solution was found.
    pub cost: f64,
    /// No solution costs less.
    pub bound: f64,
    pub solver: SolvedBy,
}

impl Answer {
    /// The answer for a job that no solver survives.
    pub fn crashed() -> Self {
        Self { solution: Solution::NotFound, cost: 0.0, bound: 0.0, solver: SolvedBy::Crashed }
    }

    pub fn is_optimal(&self) -> bool {
        self.solution != Solution::NotFound && at_most(self.cost, self.bound)
    }
}

fn at_most(a: f64, b: f64) -> bool {
    a <= b + COST_TOLERANCE * b.abs().max(1.0)
}
