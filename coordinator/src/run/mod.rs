//! From a queued job to a finished one.

mod batching;
mod dispatch;
mod job;
mod passing;
mod released;
mod slicing;

use std::sync::Arc;
use std::time::{Duration, Instant};

use sfcdecomp_backend::{Event, Quarantine, persist};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tracing::{error, warn};

use crate::Coordinator;
use job::Health;
use passing::PassingPlace;

pub use dispatch::Dispatcher;

/// Finds the jobs whose lease ran out, which nothing announces.
const POLL: Duration = Duration::from_millis(500);
const HAND_BACK_TIME: Duration = Duration::from_secs(3);
/// The rest after a breakdown, which doubles while they go on.
const FEWEST_LEASES_OF_REST: u32 = 3;
const MOST_LEASES_OF_REST: u32 = 24;

/// Claims jobs while it has room for them, until shutdown.
pub async fn supervise(app: &Arc<Coordinator>, first_turn: Duration) {
    let quarantine = Quarantine::default();
    let mut runs = JoinSet::new();
    let full_since = watch::Sender::new(None);
    let passing = PassingPlace {
        app: app.clone(),
        quarantine: quarantine.clone(),
        first_turn,
        full_since: full_since.subscribe(),
    };
    let passing = tokio::spawn(passing.serve());
    let claiming = async {
        let mut events = app.store.events();
        let (mut is_isolating, mut leases_of_rest) = (false, FEWEST_LEASES_OF_REST);
        loop {
            let places = if is_isolating { 1 } else { app.config.jobs.at_once };
            full_since.send_replace((runs.len() >= places && !is_isolating).then(Instant::now));
            let ended = make_room(&mut runs, places).await;
            full_since.send_replace(None);
            if ended.contains(&Health::BrokenDown) {
                // Claiming on would use up the attempts of jobs that a healthy peer could do.
                let rest = leases_of_rest * app.config.jobs.lease;
                warn!(?rest, "taking no jobs for a while");
                sleep(rest).await;
                // Runs that ended meanwhile met the same trouble.
                make_room(&mut runs, places).await;
                leases_of_rest = (2 * leases_of_rest).min(MOST_LEASES_OF_REST);
            } else if ended.contains(&Health::Sound) {
                leases_of_rest = FEWEST_LEASES_OF_REST;
            }
            is_isolating = false;
            match persist("look for a job", || app.store.claim_job(app.config.jobs.lease)).await {
                Ok(Some(claim)) => {
                    // Jobs claimed now would only wait behind it, out of reach of idle peers.
                    is_isolating = Quarantine::isolates(claim.attempts);
                    runs.spawn(job::run(app.clone(), claim, quarantine.clone(), app.shutdown.clone()));
                    continue;
                }
                Ok(None) => {}
                Err(error) => error!(%error, "cannot look for a job"),
            }
            events.wait_for(Event::Queued, POLL).await;
        }
    };
    app.shutdown.run_until_cancelled(claiming).await;
    let handing_back = async { tokio::join!(runs.join_all(), passing) };
    if timeout(app.config.drain.max(HAND_BACK_TIME), handing_back).await.is_err() {
        warn!("some jobs were not handed back; their leases will run out");
    }
}

/// Waits until fewer runs than `places` go on, and tells how all the others ended.
async fn make_room(runs: &mut JoinSet<Health>, places: usize) -> Vec<Health> {
    let mut ended: Vec<_> = std::iter::from_fn(|| runs.try_join_next()).collect();
    while runs.len() >= places {
        ended.extend(runs.join_next().await);
    }
    ended.into_iter().flatten().collect()
}
