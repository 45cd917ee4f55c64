//! Consume, solve, store, acknowledge.

use std::sync::Arc;
use std::time::{Duration, Instant};

use metrics::{counter, histogram};
use sfcdecomp_backend::{
    BATCH_LOG, ClaimedBatch, Delivery, Error, MAX_ATTEMPTS, Parcel, Quarantine, Queue, Store, hold, persist,
};
use sfcdecomp_proto::{CellKey, Outcome, Task};
use sfcdecomp_slicer::GEOMETRY_VERSION;
use tokio::task::JoinSet;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tracing::{Instrument, error, info, info_span, warn};

use crate::solver::BatchSolver;

/// How soon a worker notices that its job was cancelled.
const LONGEST_RENEWAL_GAP: Duration = Duration::from_secs(1);
/// Some ten minutes at the default `--resend-after`: time enough for a rolling upgrade.
const MOST_REFUSALS: u32 = 100;
const HAND_BACK_TIME: Duration = Duration::from_secs(2);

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
        let outcome = match delivery.parcel() {
            Ok(parcel) => match mismatch(&parcel) {
                None => {
                    let span = info_span!("batch", job = %parcel.job(), batch = %parcel.batch());
                    self.handle(&parcel).instrument(span).await
                }
                Some(cause) => self.refuse(&delivery, &parcel, &cause).await,
            },
            Err(cause) => self.park(&delivery, &cause.to_string()).await,
        };
        match outcome {
            Ok(Handled::HandedBack) => return,
            Ok(Handled::Finished) => {}
            // Its row is still there, so it comes again after a pause instead of at once.
            Err(error) => error!(%error, "dropped a message"),
        }
        // After the commit: a crash in between costs a duplicate, never a task.
        delivery.acknowledge().await;
    }

    async fn park(&self, delivery: &Delivery, cause: &str) -> Result<Handled, Error> {
        warn!(cause, "parking a message");
        counter!("sfcdecomp_messages_parked_total").increment(1);
        persist("park a message", || self.queue.park(delivery)).await?;
        Ok(Handled::Finished)
    }

    /// The batch comes again, for a worker of its own version, but not for ever.
    async fn refuse(&self, delivery: &Delivery, parcel: &Parcel, cause: &str) -> Result<Handled, Error> {
        if persist("count a refusal", || self.store.refuse_tasks(parcel)).await? >= MOST_REFUSALS {
            persist("give up a batch", || self.store.give_up_batch(parcel.batch(), cause)).await?;
        }
        self.park(delivery, cause).await
    }

    async fn handle(&self, parcel: &Parcel) -> Result<Handled, Error> {
        let (store, lease, id) = (&self.store, self.config.lease, parcel.batch());
        let gap = (lease / 4).min(LONGEST_RENEWAL_GAP);
        match persist("claim a batch", || store.claim_tasks(parcel, lease)).await? {
            None => counter!("sfcdecomp_batches_skipped_total").increment(1),
            Some(ClaimedBatch { attempts: MAX_ATTEMPTS.., .. }) => {
                let cause = format!("{MAX_ATTEMPTS} workers died while doing the same tasks");
                error!(cause, "giving the job up");
                persist("give up a batch", || store.give_up_batch(id, &cause)).await?;
            }
            Some(ClaimedBatch { attempts, tasks }) => tokio::select! {
                outcomes = self.solve(parcel, tasks, attempts) => {
                    let outcomes = outcomes?;
                    persist("store answers", || store.finish_tasks(parcel, &outcomes)).await?;
                }
                unwanted = hold("renew a batch", gap, || store.renew_batch(id, lease)) => {
                    unwanted?;
                    info!("nobody waits for the batch any more");
                }
                () = self.drain_over.cancelled() => {
                    store.hand_back_batch(id, attempts).await?;
                    return Ok(Handled::HandedBack);
                }
            },
        }
        Ok(Handled::Finished)
    }

    async fn solve(
        &self,
        parcel: &Parcel,
        tasks: Vec<Task>,
        attempts: u32,
    ) -> Result<Vec<(CellKey, Outcome)>, Error> {
        let count = |attempts| {
            persist("count an attempt", move || self.store.set_batch_attempts(parcel.batch(), attempts))
        };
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
        let outcomes = self.solver.perform_all(tasks).await;
        let seconds = started.elapsed().as_secs_f64();
        info!(target: BATCH_LOG, tasks = outcomes.len(), seconds, "solved");
        histogram!("sfcdecomp_batch_seconds").record(seconds);
        for (_, outcome) in &outcomes {
            match outcome {
                Outcome::Cell(answer) => {
                    counter!("sfcdecomp_cells_solved_total", "solver" => answer.solver.name()).increment(1)
                }
                Outcome::Geometry { .. } => {}
                Outcome::Failed(_) => counter!("sfcdecomp_tasks_failed_total").increment(1),
            }
        }
        Ok(outcomes)
    }
}

/// Why this worker must leave the batch to another, if it must.
fn mismatch(parcel: &Parcel) -> Option<String> {
    let ((solver, geometry), own_solver) = (parcel.versions(), sfcdecomp_solver::version());
    let (part, needed, own) = match geometry {
        _ if solver != own_solver => ("solver", solver, own_solver.as_str()),
        Some(geometry) if geometry != GEOMETRY_VERSION => ("geometry", geometry, GEOMETRY_VERSION),
        _ => return None,
    };
    Some(format!("job {} needs {part} {needed}, but the workers have {own}", parcel.job()))
}
