//! What a run needs from the program around it.

use std::ops::ControlFlow;
use std::sync::mpsc::Sender;

use sfcdecomp_proto::{Answer, CellJob, CellKey, LayerView};

use crate::schedule::Event;

pub trait Host {
    /// Has cells solved. Only in a huge run does a key come twice. Calls are many and small, so this
    /// must not block for long. The run waits for the answers without end.
    fn submit(&mut self, jobs: Vec<CellJob>, inbox: &Inbox);

    /// Called about ten times a second or more. `Break` stops the run.
    fn progress(&mut self, progress: Progress) -> ControlFlow<()>;

    /// Each finished layer, in order.
    fn layer(&mut self, _view: LayerView) {}
}

/// Takes answers from any thread, in any order. Repeats are harmless.
#[derive(Clone)]
pub struct Inbox(pub(crate) Sender<Event>);

impl Inbox {
    pub fn deliver(&self, answers: Vec<(CellKey, Answer)>) {
        // The run may have ended, and then nobody needs them.
        self.0.send(Event::Answered(answers)).ok();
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

pub(crate) fn tell(host: &mut dyn Host, stage: Stage, fraction: f64) -> Result<(), crate::SliceError> {
    host.progress(Progress { stage, fraction }).continue_value().ok_or(crate::SliceError::Stopped)
}
