//! Timer loops around single passes. Every coordinator runs them, and they do not get in each other's way.

use std::convert::Infallible;
use std::time::{Duration, Instant};

use metrics::{counter, gauge};
use sfcdecomp_backend::{Error, persist};
use sfcdecomp_proto::rest::JobState;
use tokio::time::sleep;
use tracing::{error, info, warn};

use crate::Coordinator;

const MEASURE_INTERVAL: Duration = Duration::from_secs(2);
/// A few more than a worker allows: one that can read the batch names the cause better.
const MOST_SENDS: u32 = 110;
/// The cache is also trimmed whenever this coordinator has added one such part of its size.
const CACHE_PARTS: u64 = 16;

pub async fn run(app: &Coordinator) -> Infallible {
    let config = app.config.upkeep;
    tokio::select! {
        never = every(config.resend_after / 4, "resend batches", || resend_overdue(app)) => never,
        never = every(config.cleanup_interval, "clean up", || clean_up(app)) => never,
        never = every(MEASURE_INTERVAL, "count jobs", || count_jobs(app)) => never,
        never = every(MEASURE_INTERVAL, "trim the cache", || trim_grown_cache(app)) => never,
    }
}

async fn every<F>(interval: Duration, what: &str, pass: impl Fn() -> F) -> Infallible
where
    F: Future<Output = Result<(), Error>>,
{
    loop {
        if let Err(error) = persist(what, &pass).await {
            error!(%error, "cannot {what}");
        }
        sleep(interval).await;
    }
}

async fn resend_overdue(app: &Coordinator) -> Result<(), Error> {
    app.store.forget_unwanted_batches().await?;
    app.store.excuse_first_release().await?;
    let queue = app.queue.status().await?;
    gauge!("sfcdecomp_queue_batches").set(queue.waiting);
    gauge!("sfcdecomp_workers").set(queue.workers);
    // With nobody to take them, copies would only pile up behind what is already waiting.
    if queue.workers == 0 && queue.waiting > 0 {
        return Ok(());
    }
    let (patience, started) = (app.config.upkeep.resend_after, Instant::now());
    // Any longer, and the first batches of this pass would be overdue again.
    while started.elapsed() < patience {
        let messages = app.store.take_overdue_batches(patience, queue.waiting).await?;
        if messages.is_empty() {
            break;
        }
        warn!(batches = messages.len(), "sending overdue batches again");
        counter!("sfcdecomp_batches_resent_total").increment(messages.len() as u64);
        if let Err(error) = app.queue.publish(messages).await {
            // As under a disk alarm. Sendings that reached no worker must not count against their jobs.
            app.store.forget_sends().await?;
            return Err(error);
        }
        let cause = format!("no worker took the job's tasks in {MOST_SENDS} sendings; see the workers' logs");
        if let jobs @ 1.. = app.store.give_up_ignored_batches(MOST_SENDS, &cause).await? {
            error!(jobs, cause, "giving jobs up");
        }
    }
    Ok(())
}

async fn clean_up(app: &Coordinator) -> Result<(), Error> {
    let mut jobs = 0;
    while let expired @ 1.. = app.store.expire_jobs(app.config.upkeep.retention).await? {
        jobs += expired;
    }
    while app.store.measure_jobs().await? > 0 {}
    let results = app.store.trim_cache(app.config.upkeep.max_cache_bytes).await?;
    if jobs + results > 0 {
        info!(jobs, results, "deleted old jobs and cached results");
    }
    Ok(())
}

async fn trim_grown_cache(app: &Coordinator) -> Result<(), Error> {
    let max_bytes = app.config.upkeep.max_cache_bytes;
    if app.store.cache_growth() > max_bytes / CACHE_PARTS {
        app.store.trim_cache(max_bytes).await?;
    }
    Ok(())
}

async fn count_jobs(app: &Coordinator) -> Result<(), Error> {
    let counts = app.store.count_unfinished().await?;
    for state in JobState::ALL.into_iter().filter(|state| !state.is_final()) {
        let count = counts.iter().find(|(counted, _)| *counted == state).map_or(0, |&(_, count)| count);
        gauge!("sfcdecomp_jobs", "state" => state.name()).set(count as f64);
    }
    Ok(())
}
