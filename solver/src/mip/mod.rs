//! A mixed integer program as plain data, so that it can be solved in another process.

mod cbc;

use serde::{Deserialize, Serialize};

pub use cbc::Cbc;

pub trait MipSolver {
    fn solve(&mut self, mip: &Mip) -> Result<MipOutcome, MipFailure>;
}

#[derive(Debug, thiserror::Error)]
#[error("the MIP solver failed: {0}")]
pub struct MipFailure(pub String);

/// A minimisation over columns that are at least 0.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Mip {
    columns: Vec<Column>,
    rows: Vec<Row>,
    /// A feasible value for each column, to start from.
    pub(crate) start: Option<Vec<f64>>,
    max_nodes: u32,
    formulation: Formulation,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Formulation {
    /// Its LP is nearly integral, so CBC's cuts, heuristics and preprocessing only cost time.
    Tight,
    Loose,
    /// Its LP is integral, and a few steps from where the dual simplex method starts.
    Integral,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Column {
    cost: f64,
    upper: f64,
    integer: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Row {
    terms: Vec<(usize, f64)>,
    lower: Option<f64>,
    upper: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MipOutcome {
    /// The best solution found, checked against every row.
    pub(crate) values: Option<Vec<f64>>,
    /// No solution costs less.
    pub(crate) bound: f64,
}

impl Mip {
    pub(crate) fn new(formulation: Formulation, max_nodes: u32) -> Self {
        Self { columns: Vec::new(), rows: Vec::new(), start: None, max_nodes, formulation }
    }

    pub(crate) fn width(&self) -> usize {
        self.columns.len()
    }

    pub(crate) fn binary(&mut self, cost: f64) -> usize {
        self.columns.push(Column { cost, upper: 1.0, integer: true });
        self.columns.len() - 1
    }

    pub(crate) fn continuous(&mut self, cost: f64, upper: f64) -> usize {
        self.columns.push(Column { cost, upper, integer: false });
        self.columns.len() - 1
    }

    pub(crate) fn at_least(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, value: f64) {
        self.rows.push(Row { terms: terms.into_iter().collect(), lower: Some(value), upper: None });
    }

    pub(crate) fn at_most(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, value: f64) {
        self.rows.push(Row { terms: terms.into_iter().collect(), lower: None, upper: Some(value) });
    }

    pub(crate) fn exactly(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, value: f64) {
        self.rows.push(Row { terms: terms.into_iter().collect(), lower: Some(value), upper: Some(value) });
    }

    /// CBC hands back values even when it has no solution.
    fn is_solved_by(&self, values: &[f64]) -> bool {
        const SLACK: f64 = 1e-5;
        let whole =
            |(column, value): (&Column, &f64)| !column.integer || (value - value.round()).abs() < SLACK;
        let holds = |row: &Row| {
            let sum: f64 = row.terms.iter().map(|&(column, weight)| values[column] * weight).sum();
            row.lower.is_none_or(|lower| sum > lower - SLACK)
                && row.upper.is_none_or(|upper| sum < upper + SLACK)
        };
        self.columns.iter().zip(values).all(whole) && self.rows.iter().all(holds)
    }
}
