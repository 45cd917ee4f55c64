//! Consume, solve, store, acknowledge.

use std::sync::Arc;
use std::time::{Duration, Instant};

use metrics::{counter, histogram};
use sfcdecomp_backend::{BATCH_LOG, Delivery, Error, MAX_ATTEMPTS, Quarantine, Queue, Store, hold, persist};
use sfcdecomp_proto::{Answer, Batch, CellJob, CellKey};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tracing::{Instrument, error, info, info_span, warn};

use crate::pool::Pool;

/// How soon a worker notices that its job was cancelled.
const LONGEST_RENEWAL_GAP: Duration = Duration::from_secs(1);
/// Some ten minutes at the default `--resend-after`: time enough for a rolling upgrade.
const MOST_SENDS_TO_WRONG_WORKERS: u32 = 100;
const HAND_BACK_TIME: Duration = Duration::from_secs(2);

pub trait BatchSolver: Send + Sync + 'static {
    /// Answers every cell, in any order. Dropping the future stops the work.
    fn solve_all(&self, cells: Vec<CellJob>) -> impl Future<Output = Vec<(CellKey, Answer)>> + Send;
}

impl BatchSolver for Pool {
    async fn solve_all(&self, cells: Vec<CellJob>) -> Vec<(CellKey, Answer)> {
        let stop = CancellationToken::new();
        let _stop_when_dropped = stop.drop_guard_ref();
        let (sender, mut receiver) = mpsc::unbounded_channel();
        for cell in cells {
            let (key, sender) = (cell.key, sender.clone());
            self.solve(cell, &stop, move |answer| drop(sender.send((key, answer))));
        }
        drop(sender);
        let mut answers = Vec::new();
        while receiver.recv_many(&mut answers, usize::MAX).await > 0 {}
        answers
    }
}

#[derive(Debug, Clone, Copy)]
pub struct WorkerConfig {
    /// Batches held at once. More than the threads, so that solving goes on while answers are stored.
    pub batches: u16,
    pub lease: Duration,
    /// How long the batches in hand may take after a shutdown begins.
    pub drain: Duration,
}

pub struct Worker<S> {
    store: Store,
    queue: Queue,
    solver: S,
    config: WorkerConfig,
    quarantine: Quarantine,
    drain_over: CancellationToken,
}

enum Handled {
    Finished,
    /// Left unacknowledged, for another worker.
    HandedBack,
}

impl<S: BatchSolver> Worker<S> {
    pub fn new(store: Store, queue: Queue, solver: S, config: WorkerConfig) -> Self {
        Self {
            store,
            queue,
            solver,
            config,
            quarantine: Quarantine::default(),
            drain_over: Default::default(),
        }
    }

    pub async fn run(self, shutdown: CancellationToken) -> Result<(), Error> {
        let worker = Arc::new(self);
        let mut consumer = worker.queue.consumer(worker.config.batches);
        let mut in_hand = JoinSet::new();
        loop {
            tokio::select! {
                () = shutdown.cancelled() => break,
                delivery = consumer.next(), if in_hand.len() < worker.config.batches.into() => {
                    in_hand.spawn(worker.clone().take(delivery?));
                }
                Some(_) = in_hand.join_next() => {}
            }
        }
        info!(batches = in_hand.len(), "draining");
        for allowance in [worker.config.drain, HAND_BACK_TIME] {
            let _ = timeout(allowance, async { while in_hand.join_next().await.is_some() {} }).await;
            worker.drain_over.cancel();
        }
        Ok(())
    }

    async fn take(self: Arc<Self>, delivery: Delivery) {
        let outcome = match delivery.batch() {
            Ok(batch) if batch.solver_version == sfcdecomp_solver::version() => {
                self.handle(&batch).instrument(info_span!("batch", job = %batch.job, batch = %batch.id)).await
            }
            Ok(batch) => {
                let cause = format!("job {} needs solver {}", batch.job, batch.solver_version);
                self.park_mismatched(&delivery, &batch, &cause).await
            }
            Err(cause) => self.park(&delivery, &cause.to_string()).await,
        };
        match outcome {
            Ok(Handled::HandedBack) => return,
            Ok(Handled::Finished) => {}
            // Its row is still there, so it comes again after a pause instead of at once.
            Err(error) => error!(%error, "dropped a message"),
        }
        // After the commit: a crash in between costs a duplicate, never a cell.
        delivery.acknowledge().await;
    }

    async fn park(&self, delivery: &Delivery, cause: &str) -> Result<Handled, Error> {
        warn!(cause, "parking a message");
        counter!("sfcdecomp_messages_parked_total").increment(1);
        persist("park a message", || self.queue.park(delivery)).await?;
        Ok(Handled::Finished)
    }

    /// The batch comes again, for a worker of its own version, but not for ever.
    async fn park_mismatched(
        &self,
        delivery: &Delivery,
        batch: &Batch,
        cause: &str,
    ) -> Result<Handled, Error> {
        if persist("count a batch's sends", || self.store.batch_sends(batch.id)).await?
            >= MOST_SENDS_TO_WRONG_WORKERS
        {
            let cause = format!("{cause}, but the workers have {}", sfcdecomp_solver::version());
            persist("give up a batch", || self.store.give_up_batch(batch.id, &cause)).await?;
        }
        self.park(delivery, cause).await
    }

    async fn handle(&self, batch: &Batch) -> Result<Handled, Error> {
        let (store, lease) = (&self.store, self.config.lease);
        let gap = (lease / 4).min(LONGEST_RENEWAL_GAP);
        match persist("claim a batch", || store.claim_batch(batch.id, lease)).await? {
            None => counter!("sfcdecomp_batches_skipped_total").increment(1),
            Some(MAX_ATTEMPTS..) => {
                let cause = format!("{MAX_ATTEMPTS} workers died while solving the same cells");
                error!(cause, "giving the job up");
                persist("give up a batch", || store.give_up_batch(batch.id, &cause)).await?;
            }
            Some(attempts) => tokio::select! {
                answers = self.solve(batch, attempts) => {
                    let answers = answers?;
                    persist("store answers", || store.finish_batch(batch, &answers)).await?;
                }
                unwanted = hold("renew a batch", gap, || store.renew_batch(batch.id, lease)) => {
                    unwanted?;
                    info!("nobody waits for the batch any more");
                }
                () = self.drain_over.cancelled() => {
                    store.hand_back_batch(batch.id, attempts).await?;
                    return Ok(Handled::HandedBack);
                }
            },
        }
        Ok(Handled::Finished)
    }

    async fn solve(&self, batch: &Batch, attempts: u32) -> Result<Vec<(CellKey, Answer)>, Error> {
        let count =
            |attempts| persist("count an attempt", move || self.store.set_batch_attempts(batch.id, attempts));
        let _turn = match self.quarantine.try_admit(attempts) {
            Some(turn) => turn,
            None => {
                // A crash while this batch waits is another's doing.
                count(attempts).await?;
                let turn = self.quarantine.admit(attempts).await;
                count(attempts + 1).await?;
                turn
            }
        };
        let started = Instant::now();
        let answers = self.solver.solve_all(batch.cells.clone()).await;
        let seconds = started.elapsed().as_secs_f64();
        info!(target: BATCH_LOG, cells = answers.len(), seconds, "solved");
        histogram!("sfcdecomp_batch_seconds").record(seconds);
        for (_, answer) in &answers {
            counter!("sfcdecomp_cells_solved_total", "solver" => answer.solver.name()).increment(1);
        }
        Ok(answers)
    }
}
