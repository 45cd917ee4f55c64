//! From a queued job to a finished one.

mod dispatch;
mod job;
mod slicing;

use std::sync::Arc;
use std::time::Duration;

use sfcdecomp_backend::{Event, Quarantine, persist};
use tokio::task::JoinSet;
use tokio::time::timeout;
use tracing::{Instrument, error, info_span, warn};

use crate::Coordinator;

pub use dispatch::Dispatcher;

/// Finds the jobs whose lease ran out, which nothing announces.
const POLL: Duration = Duration::from_millis(500);
const HAND_BACK_TIME: Duration = Duration::from_secs(3);

/// Claims jobs while it has room for them, until shutdown.
pub async fn supervise(app: &Arc<Coordinator>) {
    let quarantine = Quarantine::default();
    let mut runs = JoinSet::new();
    let claiming = async {
        let mut events = app.store.events();
        loop {
            while runs.try_join_next().is_some() {}
            if runs.len() >= app.config.jobs.at_once {
                runs.join_next().await;
            }
            match persist("look for a job", || app.store.claim_job(app.config.jobs.lease)).await {
                Ok(Some(claim)) => {
                    let span = info_span!("job", job = %claim.lease.job);
                    runs.spawn(job::run(app.clone(), claim, quarantine.clone()).instrument(span));
                    continue;
                }
                Ok(None) => {}
                Err(error) => error!(%error, "cannot look for a job"),
            }
            events.wait_for(Event::Queued, POLL).await;
        }
    };
    app.shutdown.run_until_cancelled(claiming).await;
    if timeout(app.config.drain.max(HAND_BACK_TIME), runs.join_all()).await.is_err() {
        warn!("some jobs were not handed back; their leases will run out");
    }
}
