//! From a finished job to printers and webhooks. Sending is repeated until it works; starting never is.

mod digest;
mod http;
mod outcome;
mod print;
mod printer;
mod readiness;
mod suitability;
mod webhook;

use std::sync::Arc;
use std::time::Duration;

use metrics::counter;
use sfcdecomp_backend::{Errand, Error, hold, persist};
use sfcdecomp_proto::delivery::{Channel, DeliveryState};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tracing::{Instrument, error, info, info_span};

use crate::Service;
use outcome::Outcome;

const POLL: Duration = Duration::from_millis(500);
const AT_ONCE: usize = 64;
const WEBHOOK_ATTEMPTS: u32 = 12;
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);

/// Claims deliveries while it has room for them, until shutdown.
pub async fn supervise(app: &Arc<Service>) {
    let mut errands = JoinSet::new();
    let claiming = async {
        loop {
            if let Err(error) = claim_all_due(app, &mut errands).await {
                error!(%error, "cannot look for deliveries");
            }
            sleep(POLL).await;
        }
    };
    app.shutdown.run_until_cancelled(claiming).await;
    // Only those that await the answer to a start are still running.
    let _ = timeout(app.config.drain, errands.join_all()).await;
}

async fn claim_all_due(app: &Arc<Service>, errands: &mut JoinSet<()>) -> Result<(), Error> {
    persist("announce finished jobs", || app.store.announce_finished_jobs()).await?;
    while errands.try_join_next().is_some() {}
    while errands.len() < AT_ONCE
        && let Some(errand) =
            persist("look for a delivery", || app.store.claim_delivery(app.config.jobs.lease)).await?
    {
        let (app, span) =
            (app.clone(), info_span!("delivery", job = %errand.job, to = errand.delivery.destination));
        let task = async move {
            if let Err(error) = run(&app, &errand).await {
                error!(%error, "abandoned the delivery");
            }
        };
        errands.spawn(task.instrument(span));
    }
    Ok(())
}

async fn run(app: &Service, errand: &Errand) -> Result<(), Error> {
    let term = app.config.jobs.lease;
    let outcome = tokio::select! {
        outcome = attempt(app, errand) => outcome?,
        lost = hold("renew a delivery", term / 4, || app.store.renew_delivery(errand, term)) => return lost,
    };
    match outcome {
        Outcome::Ended(state, cause) => {
            persist("end a delivery", || app.store.end_delivery(errand, state, cause.as_deref())).await?;
            let state = format!("{state:?}").to_lowercase();
            info!(state, cause, "delivery ended");
            counter!("sfcdecomp_deliveries_total", "state" => state).increment(1);
        }
        Outcome::Postponed(cause) => {
            let pause = Duration::from_secs(3_u64.pow(errand.delivery.attempts - 1)).min(LONGEST_PAUSE);
            persist("postpone a delivery", || app.store.postpone_delivery(errand, pause, &cause)).await?;
            info!(cause, ?pause, "delivery postponed");
        }
        Outcome::Abandoned => {}
    }
    Ok(())
}

async fn attempt(app: &Service, errand: &Errand) -> Result<Outcome, Error> {
    if errand.delivery.state == DeliveryState::Starting {
        return Ok(Outcome::unconfirmed("the service was interrupted while it started the print"));
    }
    let Some(stored) = persist("read a job", || app.store.job(&errand.tenant, errand.job)).await? else {
        return Ok(Outcome::Abandoned);
    };
    match errand.delivery.channel {
        Channel::Printer => print::attempt(app, errand, &stored.job).await,
        Channel::Webhook => {
            let find = || app.store.destination_with_terms(&errand.tenant, &errand.delivery.destination);
            let Some((config, terms)) = persist("read a webhook", find).await? else {
                return Ok(Outcome::failed("the webhook has been removed"));
            };
            let call = webhook::call(&config, &terms, errand.delivery.id, stored.job);
            Ok(match app.shutdown.run_until_cancelled(call).await {
                Some(Ok(())) => Outcome::Ended(DeliveryState::Delivered, None),
                Some(Err(failure)) => Outcome::again(errand, &failure, WEBHOOK_ATTEMPTS),
                None => Outcome::Abandoned,
            })
        }
    }
}
