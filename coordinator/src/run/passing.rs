//! One more place, in which small jobs pass while huge ones hold all the others.
//!
//! An upload does not show how much work it is, so the waiting jobs take turns here. One that outlasts its
//! turn goes back to the queue, and its next turn is twice as long.

use std::sync::Arc;
use std::time::{Duration, Instant};

use sfcdecomp_backend::{Claim, Error, Quarantine, persist};
use tokio::sync::watch;
use tokio::time::sleep;
use tracing::{error, warn};

use super::job::{self, Health};
use crate::Coordinator;

const POLL: Duration = Duration::from_millis(250);
/// Leaves a new job to a peer that has an ordinary place for it.
const YOUNGEST: Duration = Duration::from_secs(1);
const LEASES_OF_REST: u32 = 24;

pub struct PassingPlace {
    pub app: Arc<Coordinator>,
    pub quarantine: Quarantine,
    pub first_turn: Duration,
    /// Since when every ordinary place has been taken, if they are.
    pub full_since: watch::Receiver<Option<Instant>>,
}

impl PassingPlace {
    /// Until shutdown, and its job is handed back.
    pub async fn serve(self) {
        let shutdown = &self.app.shutdown;
        while let Some(claim) = shutdown.run_until_cancelled(self.next_job()).await {
            if self.run(claim).await == Health::BrokenDown {
                let rest = LEASES_OF_REST * self.app.config.jobs.lease;
                warn!(?rest, "letting no job pass for a while");
                shutdown.run_until_cancelled(sleep(rest)).await;
            }
        }
    }

    fn is_open(&self) -> bool {
        self.full_since.borrow().is_some_and(|since| since.elapsed() >= self.first_turn)
    }

    async fn next_job(&self) -> Claim {
        let claim = || self.app.store.claim_passing_job(self.app.config.jobs.lease, YOUNGEST);
        loop {
            if self.is_open() {
                match persist("look for a job to let pass", claim).await {
                    Ok(Some(claim)) => return claim,
                    Ok(None) => {}
                    Err(error) => error!(%error, "cannot look for a job to let pass"),
                }
            }
            sleep(POLL).await;
        }
    }

    async fn run(&self, claim: Claim) -> Health {
        let (lease, stop) = (claim.lease, self.app.shutdown.child_token());
        let mut run = tokio::spawn(job::run(self.app.clone(), claim, self.quarantine.clone(), stop.clone()));
        let end_turn = async {
            self.wait_out_turn().await?;
            self.app.store.count_turn(lease).await
        };
        tokio::select! {
            health = &mut run => return health.unwrap_or(Health::Unknown),
            counted = end_turn => counted.unwrap_or_else(|error| error!(%error, "cannot count a turn")),
        }
        stop.cancel();
        run.await.unwrap_or(Health::Unknown)
    }

    /// A turn lasts as long as the next job's would, and without end while none waits.
    async fn wait_out_turn(&self) -> Result<(), Error> {
        let began = Instant::now();
        sleep(self.first_turn).await;
        loop {
            if self.is_open()
                && let Some(turns) =
                    persist("look at the queue", || self.app.store.fewest_turns(YOUNGEST)).await?
                && began.elapsed() >= self.first_turn.saturating_mul(2_u32.saturating_pow(turns))
            {
                return Ok(());
            }
            sleep(POLL).await;
        }
    }
}
