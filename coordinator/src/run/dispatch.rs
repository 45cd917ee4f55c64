//! Gets one run's tasks done: from the cache, or else in batches by the workers.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use metrics::counter;
use sfcdecomp_backend::{BATCH_LOG, Claim, Error, Event, NewBatch, Queue, Store, persist};
use sfcdecomp_proto::rest::JobState;
use sfcdecomp_proto::{CellKey, Outcome, Task, Ticket};
use sfcdecomp_slicer::GEOMETRY_VERSION;
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tracing::{Instrument, debug, info, warn};
use uuid::Uuid;

use super::batching::{Load, rank, split, work};

/// For a task whose result is damaged or evicted before it arrives.
const TRIES: u32 = 4;
const LONGEST_LINGER: Duration = Duration::from_millis(100);
/// Finds the answers whose announcement was lost.
const POLL: Duration = Duration::from_millis(500);
const CENSUS_INTERVAL: Duration = Duration::from_secs(2);
const WORKERS_UNTIL_COUNTED: u64 = 4;

#[derive(Debug, thiserror::Error)]
pub enum Halt {
    #[error(transparent)]
    Store(#[from] Error),
    #[error(
        "the result of the {kind} task {key} came back damaged {TRIES} times; see the workers and the database"
    )]
    Damaged { kind: &'static str, key: CellKey },
}

pub trait Deliver: Fn(Vec<(CellKey, Outcome)>) + Sync {}
impl<F: Fn(Vec<(CellKey, Outcome)>) + Sync> Deliver for F {}

pub struct Dispatcher<'a> {
    store: &'a Store,
    queue: &'a Queue,
    claim: &'a Claim,
    solver_version: &'a str,
    in_flight: Mutex<HashMap<Uuid, Flight>>,
    load: watch::Sender<Load>,
}

/// A batch's tasks stay here, to check their results and to send them again.
struct Flight {
    tasks: Vec<Task>,
    tries: u32,
}

impl<'a> Dispatcher<'a> {
    pub fn new(store: &'a Store, queue: &'a Queue, claim: &'a Claim, solver_version: &'a str) -> Self {
        let load = watch::Sender::new(Load { batches: 0, micros: 0, workers: WORKERS_UNTIL_COUNTED });
        Self { store, queue, claim, solver_version, in_flight: Mutex::default(), load }
    }

    /// Goes on until it is dropped. Delivers only what has been checked, and the causes of failures.
    pub(super) async fn run_tasks(&self, tasks: UnboundedReceiver<Vec<Task>>, deliver: impl Deliver) -> Halt {
        let run = async {
            let tenant =
                persist("find a job's tenant", || self.store.tenant_of(self.claim.lease.job)).await?;
            // Without one the job is gone, and no worker will take its batches.
            let Some(tenant) = tenant else { return std::future::pending().await };
            tokio::select! {
                halt = self.collect(&tenant, &deliver) => halt,
                Err(error) = self.send(&tenant, tasks, &deliver) => Err(error.into()),
                never = self.count_workers() => Ok(never),
            }
        };
        let Err(halt) = run.await;
        halt
    }

    async fn count_workers(&self) -> Infallible {
        loop {
            match tokio::try_join!(self.queue.status(), self.store.count_unfinished()) {
                Ok((queue, jobs)) => {
                    let running = jobs.iter().filter(|(state, _)| *state != JobState::Queued);
                    let running: u64 = running.map(|(_, count)| count).sum();
                    let share = u64::from(queue.workers).div_ceil(running.max(1)).max(1);
                    self.load.send_modify(|load| load.workers = share);
                }
                Err(error) => debug!(%error, "cannot count the workers"),
            }
            sleep(CENSUS_INTERVAL).await;
        }
    }

    async fn send(
        &self,
        tenant: &str,
        mut submitted: UnboundedReceiver<Vec<Task>>,
        deliver: &impl Deliver,
    ) -> Result<(), Error> {
        while let Some(mut tasks) = submitted.recv().await {
            let _ = timeout(LONGEST_LINGER, self.fill_batch(&mut tasks, &mut submitted)).await;
            while let Ok(mut more) = submitted.try_recv() {
                tasks.append(&mut more);
            }
            let keys: Vec<CellKey> = tasks.iter().map(Task::key).collect();
            let mut cached = persist("read the cache", || self.store.cached_outcomes(tenant, &keys)).await?;
            let mut hits = Vec::new();
            tasks.retain(|task| {
                let hit = take_sound(task, &mut cached);
                let metric =
                    if hit.is_some() { "sfcdecomp_cache_hits_total" } else { "sfcdecomp_cache_misses_total" };
                counter!(metric, "kind" => task.kind()).increment(1);
                hit.map(|hit| hits.push(hit)).is_none()
            });
            if !hits.is_empty() {
                deliver(hits);
            }
            self.publish(tenant, tasks, 1).await?;
        }
        Ok(())
    }

    /// Gathers more tasks for as long as the workers are not kept waiting by it.
    async fn fill_batch(&self, tasks: &mut Vec<Task>, submitted: &mut UnboundedReceiver<Vec<Task>>) {
        let (mut load, mut micros) = (self.load.subscribe(), work(tasks));
        loop {
            let more = tokio::select! {
                biased;
                _ = load.wait_for(|load| !load.is_ample() || micros >= load.batch_micros(micros)) => None,
                more = submitted.recv() => more,
            };
            let Some(mut more) = more else { return };
            micros += work(&more);
            tasks.append(&mut more);
        }
    }

    async fn publish(&self, tenant: &str, tasks: Vec<Task>, tries: u32) -> Result<(), Error> {
        if tasks.is_empty() {
            return Ok(());
        }
        let micros = self.load.borrow().batch_micros(work(&tasks));
        let batches: Vec<_> = split(tasks, micros)
            .into_iter()
            .map(|tasks| self.pack(tenant, Flight { tasks, tries }))
            .collect();
        // The row before the message, since a worker drops a message that has none.
        persist("record batches", || self.store.add_tasks(self.claim.lease, &batches)).await?;
        let (queue, messages) =
            (self.queue.clone(), batches.into_iter().map(|batch| batch.message).collect());
        let confirmed = async move {
            if let Err(error) = queue.publish(messages).await {
                warn!(%error, "cannot publish; the batches will be sent from the database");
            }
        };
        tokio::spawn(confirmed.in_current_span());
        Ok(())
    }

    fn pack(&self, tenant: &str, flight: Flight) -> NewBatch {
        let ticket = Ticket {
            batch: Uuid::now_v7(),
            job: self.claim.lease.job,
            tenant: tenant.to_owned(),
            solver_version: self.solver_version.to_owned(),
            geometry_version: GEOMETRY_VERSION.to_owned(),
            is_repeat: flight.tries > 1,
        };
        let priority = rank(self.claim.priority, self.load.borrow().batches);
        let (batch, micros) = (NewBatch::new(&ticket, priority, &flight.tasks), work(&flight.tasks));
        info!(target: BATCH_LOG, batch = %batch.id, tasks = flight.tasks.len(), bytes = batch.bytes(), "sent");
        self.load.send_modify(|load| (load.batches, load.micros) = (load.batches + 1, load.micros + micros));
        self.flights().insert(batch.id, flight);
        batch
    }

    async fn collect(&self, tenant: &str, deliver: &impl Deliver) -> Result<Infallible, Halt> {
        let lease = self.claim.lease;
        let mut events = self.store.events();
        loop {
            let mut answered = persist("read answers", || self.store.answered_tasks(lease, tenant)).await?;
            let mut sound = Vec::new();
            for &batch in &answered.batches {
                let Some(Flight { mut tasks, tries }) = self.land(batch) else { continue };
                tasks.retain(|task| {
                    take_sound(task, &mut answered.outcomes).map(|one| sound.push(one)).is_none()
                });
                self.repeat(tenant, tasks, tries).await?;
            }
            if !answered.batches.is_empty() {
                deliver(sound);
                let ids: Vec<_> = answered.batches.iter().map(Uuid::to_string).collect();
                persist("forget batches", || self.store.forget_batches(&ids)).await?;
            }
            if !answered.is_partial {
                events.wait_for(Event::Answered(lease.job), POLL).await;
            }
        }
    }

    fn land(&self, batch: Uuid) -> Option<Flight> {
        let flight = self.flights().remove(&batch)?;
        let micros = work(&flight.tasks);
        self.load.send_modify(|load| (load.batches, load.micros) = (load.batches - 1, load.micros - micros));
        Some(flight)
    }

    async fn repeat(&self, tenant: &str, tasks: Vec<Task>, tries: u32) -> Result<(), Halt> {
        let Some(first) = tasks.first() else { return Ok(()) };
        if tries == TRIES {
            return Err(Halt::Damaged { kind: first.kind(), key: first.key() });
        }
        warn!(tasks = tasks.len(), "results were damaged or evicted; sending their tasks again");
        tasks
            .iter()
            .for_each(|task| counter!("sfcdecomp_tasks_repeated_total", "kind" => task.kind()).increment(1));
        Ok(self.publish(tenant, tasks, tries + 1).await?)
    }

    fn flights(&self) -> MutexGuard<'_, HashMap<Uuid, Flight>> {
        self.in_flight.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The task's result, if it is there and passes the check, or the reason why it has none.
fn take_sound(task: &Task, outcomes: &mut HashMap<CellKey, Outcome>) -> Option<(CellKey, Outcome)> {
    outcomes.remove_entry(&task.key()).filter(|(_, outcome)| match (task, outcome) {
        (Task::Geometry(_), Outcome::Failed(_)) => true,
        _ => task.accepts(outcome),
    })
}
