//! From a finished job to printers and webhooks. Sending is repeated until it works; starting never is.

mod digest;
mod http;
mod printer;
mod webhook;

use std::sync::Arc;
use std::time::{Duration, Instant};

use metrics::counter;
use sfcdecomp_backend::{Destination, Errand, Error, hold, persist};
use sfcdecomp_proto::delivery::{Channel, DeliveryState};
use sfcdecomp_proto::rest::{Job, JobState};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tracing::{Instrument, error, info, info_span};

use crate::Coordinator;
use http::Failure;
use printer::Printer;

const POLL: Duration = Duration::from_millis(500);
const AT_ONCE: usize = 64;
const PRINTER_ATTEMPTS: u32 = 5;
const WEBHOOK_ATTEMPTS: u32 = 12;
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);
/// After this long, whoever asked for a print may have gone, and the bed may no longer be clear.
const LATEST_START: Duration = Duration::from_secs(3600);
const LOOK_FIRST: &str = "look at the printer before you send the job again";

enum Outcome {
    Ended(DeliveryState, Option<String>),
    Postponed(String),
    /// Someone else holds the delivery, or will once the lease has run out.
    Abandoned,
}

impl Outcome {
    fn failed(cause: impl Into<String>) -> Self {
        Self::Ended(DeliveryState::Failed, Some(cause.into()))
    }

    fn unconfirmed(cause: &str) -> Self {
        Self::Ended(DeliveryState::Unconfirmed, Some(format!("{cause}; {LOOK_FIRST}")))
    }
}

/// Claims deliveries while it has room for them, until shutdown.
pub async fn supervise(app: &Arc<Coordinator>) {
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

async fn claim_all_due(app: &Arc<Coordinator>, errands: &mut JoinSet<()>) -> Result<(), Error> {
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

async fn run(app: &Coordinator, errand: &Errand) -> Result<(), Error> {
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

async fn attempt(app: &Coordinator, errand: &Errand) -> Result<Outcome, Error> {
    if errand.delivery.state == DeliveryState::Starting {
        return Ok(Outcome::unconfirmed("the service was interrupted while it started the print"));
    }
    let Some(stored) = persist("read a job", || app.store.job(&errand.tenant, errand.job)).await? else {
        return Ok(Outcome::Abandoned);
    };
    match errand.delivery.channel {
        Channel::Printer => print(app, errand, &stored.job).await,
        Channel::Webhook => {
            let Some(config) = destination(app, errand).await? else {
                return Ok(Outcome::failed("the webhook has been removed"));
            };
            let call = webhook::call(&config, errand.delivery.id, stored.job);
            Ok(match app.shutdown.run_until_cancelled(call).await {
                Some(Ok(())) => Outcome::Ended(DeliveryState::Delivered, None),
                Some(Err(failure)) => again(errand, &failure, WEBHOOK_ATTEMPTS),
                None => Outcome::Abandoned,
            })
        }
    }
}

async fn print(app: &Coordinator, errand: &Errand, job: &Job) -> Result<Outcome, Error> {
    let began = Instant::now();
    if job.state != JobState::Done {
        return Ok(Outcome::failed(format!("the job has ended as {}", job.state.name())));
    }
    let Some(config) = destination(app, errand).await? else {
        return Ok(Outcome::failed("the printer has been removed"));
    };
    let prepare = async {
        let printer = Printer::new(config)?;
        let file = printer.upload(&app.store, job).await?;
        if errand.delivery.start { printer.order_to_start(&file).await.map(Some) } else { Ok(None) }
    };
    let order = match app.shutdown.run_until_cancelled(prepare).await {
        Some(Ok(Some(order))) => order,
        Some(Ok(None)) => return Ok(Outcome::Ended(DeliveryState::Delivered, None)),
        Some(Err(failure)) if failure.is_refusal() => return Ok(Outcome::failed(failure.to_string())),
        Some(Err(failure)) => return Ok(again(errand, &failure, PRINTER_ATTEMPTS)),
        None => return Ok(Outcome::Abandoned),
    };
    // The record comes before the order: a crash in between costs a print, and never makes a second one.
    if !persist("record a start", || app.store.begin_start(errand)).await? {
        return Ok(Outcome::Abandoned);
    }
    // After the record, which waits out any outage of the database.
    if errand.waited + began.elapsed() > LATEST_START {
        return Ok(Outcome::failed("the file is on the printer, but came too late to be started unattended"));
    }
    Ok(match http::send(order).await {
        Ok(_) => Outcome::Ended(DeliveryState::Started, None),
        Err(failure) if failure.may_have_acted() => {
            Outcome::unconfirmed(&format!("the print may have started, but {failure}"))
        }
        Err(failure) => Outcome::failed(format!("the file is on the printer, but did not start: {failure}")),
    })
}

fn again(errand: &Errand, failure: &Failure, most_attempts: u32) -> Outcome {
    match errand.delivery.attempts {
        attempts if attempts < most_attempts => Outcome::Postponed(failure.to_string()),
        attempts => Outcome::failed(format!("{failure}; gave up after {attempts} attempts")),
    }
}

async fn destination<D: Destination>(app: &Coordinator, errand: &Errand) -> Result<Option<D>, Error> {
    persist("read a destination", || app.store.destination(&errand.tenant, &errand.delivery.destination))
        .await
}
