//! One cell to a route, a cost and a lower bound.
//!
//! Effort is limited by counts, never by the clock, so a job always gets the same answer.

// Named only so that its static libraries are linked.
#[cfg(feature = "bundled-cbc")]
extern crate cbc_src;

mod cover;
mod mip;
mod path;
mod strips;

use sfcdecomp_proto::{Answer, CellError, CellJob, Problem, RouteError};

pub use mip::{Cbc, Mip, MipFailure, MipOutcome, MipSolver};

/// Raise this with any change that can alter an answer: stored answers are keyed by it.
const REVISION: u32 = 2;

#[derive(Debug, thiserror::Error)]
pub enum SolveError {
    #[error(transparent)]
    Problem(#[from] CellError),
    #[error("the solver's answer is invalid: {0}")]
    Invalid(#[from] RouteError),
    #[error(transparent)]
    Mip(#[from] MipFailure),
}

/// Names this solver and its CBC, for cell keys.
pub fn version() -> String {
    format!("{REVISION}+cbc-{}", Cbc::version())
}

/// Checks the job, solves it, and validates the answer.
pub fn solve(job: &CellJob, mip: &mut dyn MipSolver) -> Result<Answer, SolveError> {
    job.problem.check()?;
    let answer = match &job.problem {
        Problem::Path(cell) => path::solve(cell, job.method, job.effort.max(1).into(), mip)?,
        Problem::Cover(cover) => cover::solve(cover, job.effort.max(1).into(), mip)?,
        Problem::Strips(strips) => strips::solve(strips, job.method, mip)?,
    };
    job.validate(&answer)?;
    Ok(answer)
}
