//! Gets one run's cells answered: from the cache, or else in batches by the workers.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use metrics::counter;
use sfcdecomp_backend::{BATCH_LOG, Claim, Error, Event, Message, Queue, Store, persist};
use sfcdecomp_proto::{Answer, Batch, CellJob, CellKey};
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::time::sleep;
use tracing::{Instrument, info, warn};
use uuid::Uuid;

/// Below this much work, a message costs about as much as its cells.
const SMALLEST_BATCH_MICROS: u64 = 20_000;
const LARGEST_BATCH_MICROS: u64 = 200_000;
/// Work that arrives at once is spread over this many batches, within those sizes.
const SPREAD: u64 = 16;
const LONGEST_LINGER_MILLIS: usize = 20;
/// Finds the answers whose announcement was lost.
const POLL: Duration = Duration::from_millis(500);
/// A job's batches rank lower once it has this many in flight, so that a small job passes a huge one.
const BACKLOGS: [usize; 2] = [8, 128];

pub struct Dispatcher<'a> {
    store: &'a Store,
    queue: &'a Queue,
    claim: &'a Claim,
    solver_version: &'a str,
    in_flight: AtomicUsize,
}

impl<'a> Dispatcher<'a> {
    pub fn new(store: &'a Store, queue: &'a Queue, claim: &'a Claim, solver_version: &'a str) -> Self {
        Self { store, queue, claim, solver_version, in_flight: AtomicUsize::new(0) }
    }

    /// Goes on until it is dropped, or the store fails for good.
    pub async fn run(
        &self,
        cells: UnboundedReceiver<Vec<CellJob>>,
        deliver: impl Fn(Vec<(CellKey, Answer)>) + Sync,
    ) -> Result<(), Error> {
        tokio::try_join!(self.collect(&deliver), self.send(cells, &deliver)).map(drop)
    }

    async fn send(
        &self,
        mut submitted: UnboundedReceiver<Vec<CellJob>>,
        deliver: &(impl Fn(Vec<(CellKey, Answer)>) + Sync),
    ) -> Result<(), Error> {
        while let Some(mut cells) = submitted.recv().await {
            // While workers are busy with this job, waiting for more cells costs nothing and saves messages.
            if let millis @ 1.. = self.in_flight.load(Relaxed).min(LONGEST_LINGER_MILLIS) {
                sleep(Duration::from_millis(millis as u64)).await;
            }
            while let Ok(mut more) = submitted.try_recv() {
                cells.append(&mut more);
            }
            let keys: Vec<CellKey> = cells.iter().map(|cell| cell.key).collect();
            let cached = persist("read the cache", || self.store.cached_answers(&keys)).await?;
            let known: HashSet<CellKey> = cached.iter().map(|&(key, _)| key).collect();
            cells.retain(|cell| !known.contains(&cell.key));
            counter!("sfcdecomp_cache_hits_total").increment(known.len() as u64);
            counter!("sfcdecomp_cache_misses_total").increment(cells.len() as u64);
            if !cached.is_empty() {
                deliver(cached);
            }
            if !cells.is_empty() {
                self.publish(cells).await?;
            }
        }
        Ok(())
    }

    async fn publish(&self, cells: Vec<CellJob>) -> Result<(), Error> {
        let lease = self.claim.lease;
        let message = |cells: Vec<CellJob>| {
            let id = Uuid::now_v7();
            info!(target: BATCH_LOG, batch = %id, cells = cells.len(), "sent");
            let batch = Batch { id, job: lease.job, solver_version: self.solver_version.to_owned(), cells };
            (id, Message::new(&batch, rank(self.claim.priority, self.in_flight.fetch_add(1, Relaxed))))
        };
        let batches: Vec<_> = split(cells).into_iter().map(message).collect();
        // The row before the message, since a worker drops a message that has none.
        persist("record batches", || self.store.add_batches(lease, &batches)).await?;
        let queue = self.queue.clone();
        let confirmed = async move {
            if let Err(error) = queue.publish(batches.into_iter().map(|(_, message)| message).collect()).await
            {
                warn!(%error, "cannot publish; the batches will be sent from the database");
            }
        };
        tokio::spawn(confirmed.in_current_span());
        Ok(())
    }

    async fn collect(&self, deliver: &(impl Fn(Vec<(CellKey, Answer)>) + Sync)) -> Result<(), Error> {
        let lease = self.claim.lease;
        let mut events = self.store.events();
        loop {
            let (batches, answers) = persist("read answers", || self.store.answered_batches(lease)).await?;
            if batches.is_empty() {
                events.wait_for(Event::Answered(lease.job), POLL).await;
                continue;
            }
            self.in_flight.update(Relaxed, Relaxed, |count| count.saturating_sub(batches.len()));
            deliver(answers);
            persist("forget batches", || self.store.forget_batches(&batches)).await?;
        }
    }
}

/// The message's priority: first by the sign of the job's, then by how much the job has in flight.
fn rank(priority: i32, in_flight: usize) -> u8 {
    let lanes = BACKLOGS.len() as u8 + 1;
    let lane = BACKLOGS.iter().filter(|&&backlog| in_flight >= backlog).count() as u8;
    Message::TOP_PRIORITY - (1 - priority.signum()) as u8 * lanes - lane
}

/// Keeps the cells in order, since the slicer waits for the earliest.
fn split(cells: Vec<CellJob>) -> Vec<Vec<CellJob>> {
    // An estimate grows with its cell, so this also bounds a message's size.
    let work = CellJob::estimated_micros;
    let size =
        (cells.iter().map(work).sum::<u64>() / SPREAD).clamp(SMALLEST_BATCH_MICROS, LARGEST_BATCH_MICROS);
    let mut batches: Vec<Vec<CellJob>> = Vec::new();
    let mut filled = 0;
    for cell in cells {
        filled += work(&cell);
        match batches.last_mut() {
            Some(batch) if filled <= size => batch.push(cell),
            _ => {
                filled = work(&cell);
                batches.push(vec![cell]);
            }
        }
    }
    batches
}

#[cfg(test)]
mod tests {
    use sfcdecomp_proto::{Cell, Method, Problem};

    use super::*;

    #[test]
    fn priority_comes_first_and_then_the_smaller_backlog() {
        let ranks = [100, 0, -1].map(|priority| [0, 20, 5000].map(|in_flight| rank(priority, in_flight)));
        assert_eq!(ranks, [[8, 7, 6], [5, 4, 3], [2, 1, 0]]);
    }

    #[test]
    fn batches_keep_the_order_and_only_a_lone_cell_is_oversized() {
        let row = |length: i32| {
            let pixels = (0..length).map(|x| [x, 0]).collect();
            let cell = Cell { pixels, entry: [0, 0], exit: [length - 1, 0], alpha: 0.5, weights: Vec::new() };
            CellJob::new(Problem::Path(cell), Method::Cbc, 1, "")
        };
        let cells: Vec<_> = (1..500).map(|n| row(1 + n * 37 % 400)).collect();
        let batches = split(cells.clone());
        assert_eq!(batches.concat(), cells);
        assert!(batches.len() < cells.len());
        for batch in batches.iter().filter(|batch| batch.len() > 1) {
            assert!(batch.iter().map(CellJob::estimated_micros).sum::<u64>() <= LARGEST_BATCH_MICROS);
        }
    }
}
