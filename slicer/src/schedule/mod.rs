//! The one scheduler. It keeps a bounded number of layers open, trades their tasks with the host,
//! and has them assembled in order.

mod board;
mod ledger;

use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use sfcdecomp_proto::Task;

use crate::assemble::Assembler;
use crate::cells::Tally;
use crate::error::SliceError;
use crate::host::{Host, Inbox, Stage, tell};
use crate::sections::Context;
use board::Board;

/// Of a run's progress; the rest is the last pass over the G-code.
pub const SHARE_OF_RUN: f64 = 0.95;
/// Enough open work to keep one thread busy, in a few megabytes. A cluster counts as so many threads.
const OPEN_PIXELS_A_THREAD: usize = 300_000;
const OPEN_LAYERS_A_THREAD: usize = 12;
const THREADS_OF_A_CLUSTER: usize = 16;
/// While there are layers to write, tasks are gathered until they are worth this, here and in a cluster, which
/// pays for each handing.
const WORTH_HANDING_MICROS: [u64; 2] = [10_000, 60_000];
const POLL: Duration = Duration::from_millis(50);

pub fn run(context: &Context, host: &mut dyn Host, assembler: &mut Assembler) -> Result<Tally, SliceError> {
    let (sender, outcomes) = channel();
    let inbox = Inbox(sender);
    let layers = context.stack.layers.len();
    // So many layers may always be open: one can be waiting for the next.
    let fewest = rayon::current_num_threads().max(2);
    let threads = if host.is_remote() { THREADS_OF_A_CLUSTER } else { fewest.min(THREADS_OF_A_CLUSTER) };
    let worth_handing = WORTH_HANDING_MICROS[usize::from(host.is_remote())];
    let mut board = Board::new(context);
    let (mut opened, mut written, mut done) = (0, 0, 0f64);
    while written < layers {
        let waiting = |board: &Board| board.ledger.outbox.iter().map(Task::estimated_micros).sum::<u64>();
        let has_room = |board: &Board, open: usize| {
            open < fewest
                || (open < threads * OPEN_LAYERS_A_THREAD && board.load < threads * OPEN_PIXELS_A_THREAD)
        };
        while opened < layers && has_room(&board, opened - written) && waiting(&board) < worth_handing {
            board.open(opened);
            opened += 1;
        }
        let lowest = board.take_lowest(written);
        let is_busy = lowest.is_some() || (opened < layers && has_room(&board, opened - written));
        if waiting(&board) >= if is_busy { worth_handing } else { 1 } {
            host.run(std::mem::take(&mut board.ledger.outbox), &inbox);
        }
        if let Some(pieces) = lowest {
            host.layer(assembler.add(written, pieces)?);
            written += 1;
        }
        // A second round of cells must not set it back.
        done =
            done.max((written as f64 + if is_busy { 0.0 } else { 0.8 * board.progress() }) / layers as f64);
        tell(host, if written < layers { Stage::Solving } else { Stage::Assembling }, SHARE_OF_RUN * done)?;
        let first = if is_busy { None } else { wait(&outcomes) };
        for (key, outcome) in first.into_iter().chain(outcomes.try_iter()).flatten() {
            board.ledger.record(key, outcome)?;
        }
        board.settle()?;
    }
    Ok(board.ledger.tally)
}

/// A caller that is itself one of the pool's threads must lend a hand, or a pool of one would stall.
fn wait<T>(outcomes: &Receiver<T>) -> Option<T> {
    if rayon::yield_now() == Some(rayon::Yield::Executed) { None } else { outcomes.recv_timeout(POLL).ok() }
}
