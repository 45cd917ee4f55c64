//! The one scheduler. Layers are planned and finished on the thread pool, a bounded number at a
//! time; this thread trades cells with the host and assembles the layers in order.

mod board;
mod ledger;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use sfcdecomp_proto::{CellKey, Outcome, Task};

use crate::SliceError;
use crate::assemble::Assembler;
use crate::cells::{load, overlap_factor};
use crate::host::{Host, Inbox, Stage, tell};
use crate::layer::{Context, FinishedLayer, PlannedLayer, Posed};
use crate::outline::Section;
use board::Board;
pub use ledger::Tally;

/// Of a run's progress; the rest is the last pass over the G-code.
pub const SHARE_OF_RUN: f64 = 0.95;
/// Enough open cells to keep a cluster busy, in a few tens of megabytes.
const MOST_OPEN_SQUARES: usize = 500_000;
const MOST_OPEN_LAYERS: usize = 256;
/// A busy run hands cells over so many times in filling that window: a cluster pays for each handing.
const SUBMISSIONS_A_WINDOW: usize = 8;
const TASKS_A_THREAD: usize = 3;
const POLL: Duration = Duration::from_millis(50);

pub enum Event {
    Planned(PlannedLayer, Option<Posed>),
    Answered(Vec<(CellKey, Outcome)>),
    Finished(FinishedLayer, u64),
    Panicked(Box<dyn std::any::Any + Send>),
}

pub fn run(context: &Context, host: &mut dyn Host, assembler: &mut Assembler) -> Result<Tally, SliceError> {
    let (sender, events) = channel();
    let inbox = Inbox(sender.clone());
    let layers = context.stack.layers.len();
    let threads = rayon::current_num_threads();
    let most_tasks = TASKS_A_THREAD * threads;
    let layer_load = |section: &Section| {
        section
            .objects
            .iter()
            .flat_map(|object| &object.islands)
            .map(|island| load(island, context.settings))
            .sum()
    };
    let loads: Vec<usize> = context.stack.layers.iter().map(layer_load).collect();
    let mut board = Board::new(context);
    // Tasks end out of order, so their layers wait here for their turn.
    let (mut planned, mut finished) = (BTreeMap::new(), BTreeMap::new());
    let (mut started, mut admitted, mut solved, mut written) = (0, 0, 0, 0);
    // The layers that had been admitted when cells were last submitted.
    let mut submitted = 0;
    let mut done: f64 = 0.0;

    rayon::in_place_scope(|scope| {
        while written < layers {
            while started < layers.min(admitted + most_tasks) && has_room(&loads[solved..=started], threads) {
                spawn(scope, &sender, move || plan(started, context));
                started += 1;
            }
            while let Some((layer, jobs)) =
                (solved < written + most_tasks).then(|| board.take_solved()).flatten()
            {
                spawn(scope, &sender, move || Event::Finished(layer.finish(context), jobs));
                solved += 1;
            }
            let stage = if solved < layers { Stage::Solving } else { Stage::Assembling };
            // Solving and writing count for half each. A second round of cells must not set it back.
            done = done.max(((solved + written) as f64 + board.answered_layers()) / (2 * layers) as f64);
            tell(host, stage, SHARE_OF_RUN * done)?;

            let first = if finished.contains_key(&written) { None } else { wait(&events) };
            for event in first.into_iter().chain(events.try_iter()) {
                match event {
                    Event::Planned(layer, posed) => drop(planned.insert(layer.index, (layer, posed))),
                    Event::Answered(answers) => {
                        for (key, outcome) in answers {
                            if let Outcome::Cell(answer) = outcome {
                                board.ledger.record(key, answer)?;
                            }
                        }
                    }
                    Event::Finished(layer, jobs) => drop(finished.insert(layer.index, (layer, jobs))),
                    Event::Panicked(cause) => resume_unwind(cause),
                }
            }
            while let Some((layer, posed)) = planned.remove(&admitted) {
                board.admit(layer, posed);
                admitted += 1;
            }
            board.settle();
            let tasks = (started - admitted - planned.len()) + (solved - written - finished.len());
            let can_wait = tasks > threads
                && admitted < layers
                && fits(&loads[submitted..admitted], SUBMISSIONS_A_WINDOW);
            if !can_wait && !board.ledger.outbox.is_empty() {
                host.run(board.ledger.outbox.drain(..).map(Task::Cell).collect(), &inbox);
                submitted = admitted;
            }
            if let Some((layer, jobs)) = finished.remove(&written) {
                host.layer(assembler.add(layer, jobs)?);
                written += 1;
            }
        }
        Ok(board.ledger.tally)
    })
}

/// Whether layers of these loads may be open together. Two always may: one can be waiting for the next.
fn has_room(loads: &[usize], threads: usize) -> bool {
    loads.len() <= threads.max(2) || fits(loads, 1)
}

/// Whether the window holds layers of these loads so many times over.
fn fits(loads: &[usize], times: usize) -> bool {
    times * loads.len() <= MOST_OPEN_LAYERS && times * loads.iter().sum::<usize>() <= MOST_OPEN_SQUARES
}

fn plan(index: usize, context: &Context) -> Event {
    let mut layer = PlannedLayer::new(index, context);
    let stands_alone = index == 0 || overlap_factor(context.settings).is_none();
    let posed = stands_alone.then(|| layer.pose_all(context));
    Event::Planned(layer, posed)
}

/// A caller that is itself one of the pool's threads must lend a hand, or a pool of one would stall.
fn wait(events: &std::sync::mpsc::Receiver<Event>) -> Option<Event> {
    if rayon::yield_now() == Some(rayon::Yield::Executed) { None } else { events.recv_timeout(POLL).ok() }
}

/// The scope reports a panic only when it ends, which it never would while we wait for that task.
fn spawn<'a>(scope: &rayon::Scope<'a>, events: &Sender<Event>, task: impl FnOnce() -> Event + Send + 'a) {
    let events = events.clone();
    scope.spawn(move |_| {
        drop(events.send(catch_unwind(AssertUnwindSafe(task)).unwrap_or_else(Event::Panicked)))
    });
}
