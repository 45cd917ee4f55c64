//! Each distinct task is asked for once, however many places wait for it.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sfcdecomp_proto::{CellKey, Outcome, Task};

use crate::cells::{Slot, Solved, Tally};
use crate::error::SliceError;

/// When cells seldom repeat, their answers pile up. Past this they are forgotten, and asked for again.
const MOST_KNOWN_SQUARES: usize = 16_000_000;

/// A piece's number, and its slot if it waits for a cell.
pub type Waiter = (usize, Option<Slot>);

pub enum Ready {
    Cell(usize, Slot, Rc<Solved>),
    Geometry(usize, Rc<[u8]>),
}

#[derive(Default)]
pub struct Ledger {
    known: FxHashMap<CellKey, Rc<Solved>>,
    known_squares: usize,
    counted: FxHashSet<CellKey>,
    asked: FxHashMap<CellKey, (Task, Vec<Waiter>)>,
    /// New tasks, for the host.
    pub outbox: Vec<Task>,
    /// Results that their waiters have yet to take.
    pub ready: Vec<Ready>,
    pub tally: Tally,
}

impl Ledger {
    pub fn ask(&mut self, waiter: Waiter, task: Task) {
        if let (Some(answer), (piece, Some(slot))) = (self.known.get(&task.key()), waiter) {
            return self.ready.push(Ready::Cell(piece, slot, answer.clone()));
        }
        match self.asked.entry(task.key()) {
            Entry::Occupied(mut asked) => asked.get_mut().1.push(waiter),
            Entry::Vacant(unasked) => {
                self.outbox.push(task.clone());
                unasked.insert((task, vec![waiter]));
            }
        }
    }

    /// Workers have checked `outcome`, but it has been through a database since.
    pub fn record(&mut self, key: CellKey, outcome: Outcome) -> Result<(), SliceError> {
        let Some((task, waiters)) = self.asked.remove(&key) else { return Ok(()) };
        let is_sealed = matches!(outcome, Outcome::Geometry { .. }) && task.accepts(&outcome);
        match (task, outcome) {
            (Task::Cell(job), Outcome::Cell(answer)) => {
                job.validate(&answer).map_err(|cause| SliceError::WrongAnswer(key, cause))?;
                if self.counted.insert(key) {
                    self.tally.add(&answer);
                }
                if self.known_squares > MOST_KNOWN_SQUARES {
                    (self.known, self.known_squares) = Default::default();
                }
                self.known_squares += job.problem.size();
                let solved = Rc::new(Solved::from(answer));
                let ready = |(piece, slot): Waiter| Some(Ready::Cell(piece, slot?, solved.clone()));
                self.ready.extend(waiters.into_iter().filter_map(ready));
                self.known.insert(key, solved);
            }
            (_, Outcome::Geometry { result, .. }) if is_sealed => {
                let result: Rc<[u8]> = result.into();
                self.ready
                    .extend(waiters.into_iter().map(|(piece, _)| Ready::Geometry(piece, result.clone())));
            }
            (_, Outcome::Failed(cause)) => return Err(SliceError::Task(cause)),
            _ => return Err(SliceError::Task(format!("the result for {key} is not that task's"))),
        }
        Ok(())
    }
}
