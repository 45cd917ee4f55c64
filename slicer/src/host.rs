//! What a run needs from the program around it.

use std::ops::ControlFlow;
use std::sync::mpsc::Sender;

use sfcdecomp_proto::{Answer, CellJob, CellKey, LayerView, Outcome, Task};

use crate::error::SliceError;
use crate::perform::perform;

pub trait Host {
    /// Has cells solved. Only in a huge run does a key come twice. Calls are many and small, so this
    /// must not block for long. The run waits for the answers without end.
    fn submit(&mut self, jobs: Vec<CellJob>, inbox: &Inbox);

    /// Has tasks of every kind done, on the same terms. Unless a host knows better, cells go to
    /// [`Host::submit`], and geometry to the current rayon pool.
    fn run(&mut self, tasks: Vec<Task>, inbox: &Inbox) {
        let mut cells = Vec::new();
        for task in tasks {
            match task {
                Task::Cell(job) => cells.push(job),
                Task::Geometry(job) => {
                    let inbox = inbox.clone();
                    rayon::spawn_fifo(move || inbox.deliver_outcomes(vec![(job.key, perform(&job))]));
                }
            }
        }
        if !cells.is_empty() {
            self.submit(cells, inbox);
        }
    }

    /// Whether tasks go to other processes. Their results then take longer to come, so more layers are kept open.
    fn is_remote(&self) -> bool {
        false
    }

    /// Called about ten times a second or more. `Break` stops the run.
    fn progress(&mut self, progress: Progress) -> ControlFlow<()>;

    /// Each finished layer, in order.
    fn layer(&mut self, _view: LayerView) {}
}

/// Takes answers from any thread, in any order. Repeats are harmless.
#[derive(Clone)]
pub struct Inbox(pub(crate) Sender<Vec<(CellKey, Outcome)>>);

impl Inbox {
    pub fn deliver(&self, answers: Vec<(CellKey, Answer)>) {
        self.deliver_outcomes(
            answers.into_iter().map(|(key, answer)| (key, Outcome::Cell(answer))).collect(),
        );
    }

    pub fn deliver_outcomes(&self, outcomes: Vec<(CellKey, Outcome)>) {
        // The run may have ended, and then nobody needs them.
        self.0.send(outcomes).ok();
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Progress {
    pub stage: Stage,
    /// Of the whole run, from 0 to 1. It never falls.
    pub fraction: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Planning,
    Solving,
    Assembling,
}

pub(crate) fn tell(host: &mut dyn Host, stage: Stage, fraction: f64) -> Result<(), SliceError> {
    host.progress(Progress { stage, fraction }).continue_value().ok_or(SliceError::Stopped)
}
