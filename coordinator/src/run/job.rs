//! One run of one job. A run always starts from the model: the cache is its only checkpoint.

use std::sync::Arc;
use std::time::{Duration, Instant};

use metrics::{counter, histogram};
use sfcdecomp_backend::{Claim, Error, Lease, MAX_ATTEMPTS, Quarantine, hold, persist};
use sfcdecomp_proto::rest::JobState;
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tracing::{Instrument, error, info, info_span};

use super::slicing::{self, Ending};
use crate::Coordinator;

/// How fresh a job's progress is, and how soon its cancellation is noticed.
const LONGEST_RENEWAL_GAP: Duration = Duration::from_millis(250);

/// What a run says about the coordinator that made it.
#[derive(PartialEq)]
pub enum Health {
    Sound,
    BrokenDown,
    /// It broke down, but the job has had trouble before.
    Unknown,
}

/// Hands the job back when told to `stop`.
pub fn run(
    app: Arc<Coordinator>,
    claim: Claim,
    quarantine: Quarantine,
    stop: CancellationToken,
) -> impl Future<Output = Health> {
    let span = info_span!("job", job = %claim.lease.job);
    run_to_its_end(app, claim, quarantine, stop).instrument(span)
}

async fn run_to_its_end(
    app: Arc<Coordinator>,
    claim: Claim,
    quarantine: Quarantine,
    stop: CancellationToken,
) -> Health {
    let threads = TaskTracker::new();
    let outcome = attempt(&app, &claim, &quarantine, &threads, &stop).await;
    if let Err(error) = &outcome {
        // Like a crash: the lease runs out, and the attempt counts.
        error!(%error, "abandoned the job");
        if claim.attempts + 1 == MAX_ATTEMPTS {
            let cause =
                format!("the job could not be run in {MAX_ATTEMPTS} attempts; the last ended with {error}");
            if let Err(error) = record(&app, claim.lease, Ending::Failed(cause), Instant::now()).await {
                error!(%error, "cannot record the failure");
            }
        }
    }
    // The job keeps its place until it has stopped using the processor.
    threads.close();
    app.shutdown.run_until_cancelled(threads.wait()).await;
    match (outcome, claim.attempts) {
        (Ok(()), _) => Health::Sound,
        (Err(_), 0) => Health::BrokenDown,
        (Err(_), _) => Health::Unknown,
    }
}

async fn attempt(
    app: &Coordinator,
    claim: &Claim,
    quarantine: &Quarantine,
    threads: &TaskTracker,
    stop: &CancellationToken,
) -> Result<(), Error> {
    let started = Instant::now();
    if claim.attempts >= MAX_ATTEMPTS {
        let cause =
            format!("the coordinator died or broke down in each of {MAX_ATTEMPTS} attempts; see its log");
        return record(app, claim.lease, Ending::Failed(cause), started).await;
    }
    let status = watch::Sender::new((JobState::Queued, 0.0));
    let mut turn = None;
    let work = async {
        let admitted = quarantine.admit(claim.attempts).await;
        persist("begin a job", || app.store.begin_attempt(claim)).await?;
        turn = Some(admitted);
        info!(name = claim.name, attempt = claim.attempts + 1, "slicing");
        status.send_replace((JobState::Planning, 0.0));
        slicing::slice(app, claim, &status, threads).await
    };
    let term = app.config.jobs.lease;
    let renew = || {
        let (state, progress) = *status.borrow();
        app.store.renew_job(claim.lease, term, state, progress)
    };
    tokio::select! {
        ending = work => return record(app, claim.lease, ending?, started).await,
        lost = hold("renew a lease", (term / 4).min(LONGEST_RENEWAL_GAP), renew) => {
            lost?;
            info!("the job was cancelled, failed or taken over");
        }
        () = stop.cancelled() => info!("handing the job back"),
    }
    app.store.hand_back_job(claim.lease, turn.is_some()).await
}

async fn record(app: &Coordinator, lease: Lease, ending: Ending, started: Instant) -> Result<(), Error> {
    let (held, state, cause) = match &ending {
        Ending::Sliced(result) => {
            let term = app.config.jobs.lease;
            persist("renew a lease", || app.store.renew_job(lease, term, JobState::Assembling, 0.0)).await?;
            (persist("store a result", || app.store.finish_job(lease, result)).await?, JobState::Done, None)
        }
        Ending::Failed(cause) => {
            (persist("fail a job", || app.store.fail_job(lease, cause)).await?, JobState::Failed, Some(cause))
        }
    };
    if held {
        let seconds = started.elapsed().as_secs_f64();
        info!(cause, seconds, "{}", state.name());
        counter!("sfcdecomp_jobs_finished_total", "state" => state.name()).increment(1);
        histogram!("sfcdecomp_job_seconds").record(seconds);
    } else {
        info!("the job is no longer ours");
    }
    Ok(())
}
