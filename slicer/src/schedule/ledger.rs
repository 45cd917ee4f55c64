//! Each distinct cell is asked about once, however many places wait for it.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sfcdecomp_proto::{Answer, CellJob, CellKey, SolvedBy};

use crate::SliceError;
use crate::cells::Solved;
use crate::layer::Slot;

/// When cells seldom repeat, their answers pile up. Past this they are forgotten, and asked for again.
const MOST_KNOWN_SQUARES: usize = 16_000_000;

/// A layer, and the place in it.
pub type Waiter = (usize, Slot);

#[derive(Default)]
pub struct Ledger {
    known: FxHashMap<CellKey, Arc<Solved>>,
    known_squares: usize,
    counted: FxHashSet<CellKey>,
    asked: FxHashMap<CellKey, (CellJob, Vec<Waiter>)>,
    /// New jobs, for the host.
    pub outbox: Vec<CellJob>,
    /// Answers that their waiters have yet to take.
    pub ready: Vec<(Waiter, Arc<Solved>)>,
    pub tally: Tally,
}

/// Counts of distinct cells.
#[derive(Default)]
pub struct Tally {
    pub by_solver: BTreeMap<String, u64>,
    pub proven: u64,
}

impl Tally {
    pub fn count(&self, solver: SolvedBy) -> u64 {
        self.by_solver.get(solver.name()).copied().unwrap_or(0)
    }
}

impl Ledger {
    pub fn ask(&mut self, waiter: Waiter, job: CellJob) {
        if let Some(answer) = self.known.get(&job.key) {
            return self.ready.push((waiter, answer.clone()));
        }
        match self.asked.entry(job.key) {
            Entry::Occupied(mut asked) => asked.get_mut().1.push(waiter),
            Entry::Vacant(unasked) => {
                self.outbox.push(job.clone());
                unasked.insert((job, vec![waiter]));
            }
        }
    }

    pub fn record(&mut self, key: CellKey, answer: Answer) -> Result<(), SliceError> {
        let Some((job, waiters)) = self.asked.remove(&key) else { return Ok(()) };
        // Workers have checked it, but it has been through a database since.
        job.validate(&answer).map_err(|cause| SliceError::WrongAnswer(key, cause))?;
        if self.counted.insert(key) {
            *self.tally.by_solver.entry(answer.solver.name().to_owned()).or_default() += 1;
            self.tally.proven += u64::from(answer.is_optimal());
        }
        if self.known_squares > MOST_KNOWN_SQUARES {
            (self.known, self.known_squares) = Default::default();
        }
        self.known_squares += job.problem.size();
        let solved = Arc::new(Solved::from(answer));
        self.ready.extend(waiters.into_iter().map(|waiter| (waiter, solved.clone())));
        self.known.insert(key, solved);
        Ok(())
    }
}
