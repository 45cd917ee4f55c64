//! One attempt to bring a job to a printer: check the file, upload it, and start it if the printer is free.

use std::time::{Duration, Instant};

use sfcdecomp_backend::{Errand, Error, persist};
use sfcdecomp_container::{ContainerError, Format};
use sfcdecomp_proto::delivery::{DeliveryState, PrinterConfig, PrinterKind};
use sfcdecomp_proto::rest::{Job, JobState};
use tokio::time::sleep;
use tracing::warn;

use super::http::Failure;
use super::outcome::Outcome;
use super::printer::{Printer, Start};
use super::suitability;
use crate::Service;
use crate::api::{PrintFile, job_file, job_settings};

const ATTEMPTS: u32 = 5;
/// Another file may take minutes over a printer's Wi-Fi.
const ATTEMPTS_AT_A_TAKEN_SLOT: u32 = 8;
const ORDERS_BEFORE_INDEXING: u32 = 10;
const INDEXING_PAUSE: Duration = Duration::from_secs(1);
const RESERVATION_POLL: Duration = Duration::from_millis(250);
/// After this long, whoever asked for a print may have gone, and the bed may no longer be clear.
const LATEST_START: Duration = Duration::from_secs(3600);

enum Prepared {
    /// With the name of the file on it.
    ToStart(Box<Printer>, String),
    Over(Outcome),
}

pub async fn attempt(app: &Service, errand: &Errand, job: &Job) -> Result<Outcome, Error> {
    let deadline = Instant::now() + LATEST_START.saturating_sub(errand.waited);
    let (printer, file) =
        match app.shutdown.run_until_cancelled(prepare(app, errand, job)).await.transpose()? {
            Some(Prepared::ToStart(printer, file)) => (printer, file),
            Some(Prepared::Over(outcome)) => return Ok(outcome),
            None => return Ok(Outcome::Abandoned),
        };
    // The record comes before the order: a crash in between costs a print, and never makes a second one.
    if !persist("record a start", || app.store.begin_start(errand)).await? {
        return Ok(Outcome::Abandoned);
    }
    for _ in 0..ORDERS_BEFORE_INDEXING {
        // After the record, which waits out any outage of the database.
        if Instant::now() >= deadline {
            return Ok(Outcome::failed(
                "the file is on the printer, but came too late to be started unattended",
            ));
        }
        match printer.start_if_free(&file).await {
            Start::Accepted => return Ok(Outcome::Ended(DeliveryState::Started, None)),
            Start::NotIndexed => sleep(INDEXING_PAUSE).await,
            Start::Refused(failure) => return Ok(not_started(&failure)),
            Start::Unknown(failure) => {
                return Ok(Outcome::unconfirmed(&format!("the print may have started, but {failure}")));
            }
        }
    }
    Ok(not_started(&Failure::Unusable("PrusaLink has not indexed it")))
}

async fn prepare(app: &Service, errand: &Errand, job: &Job) -> Result<Prepared, Error> {
    let fail = |cause: &str| Ok(Prepared::Over(Outcome::failed(cause)));
    if job.state != JobState::Done {
        return fail(&format!("the job has ended as {}", job.state.name()));
    }
    let find =
        || app.store.destination_with_terms::<PrinterConfig>(&errand.tenant, &errand.delivery.destination);
    let Some((config, terms)) = persist("read a printer", find).await? else {
        return fail("the printer has been removed");
    };
    if let Some(profile) = &terms.profile
        && let Some(objection) = suitability::objection(app, errand, profile).await?
    {
        return fail(&format!("the file was not sent: {objection}"));
    }
    let file = match job_file(&app.store, job, format_for(app, job, config.kind).await?).await {
        Ok(file) => file,
        Err(ContainerError::Io(error)) => {
            warn!(%error, "cannot pack a job's file");
            let failure = Failure::Unusable("the service could not pack the file");
            return Ok(Prepared::Over(Outcome::again(errand, &failure, ATTEMPTS)));
        }
        Err(cause) => return fail(&format!("the file was not sent: {cause}")),
    };
    let printer = match Printer::new(config) {
        Ok(printer) => Box::new(printer),
        Err(failure) => return fail(&failure.to_string()),
    };
    let file = match upload(errand, job, &file, &printer).await {
        Ok(file) if errand.delivery.start => file,
        Ok(_) => return Ok(Prepared::Over(Outcome::Ended(DeliveryState::Delivered, None))),
        Err(outcome) => return Ok(Prepared::Over(outcome)),
    };
    // Two deliveries could otherwise both find the printer free.
    while !persist("reserve a printer", || app.store.reserve_printer(errand)).await? {
        if persist("read a printer", find).await?.is_none() {
            return fail("the printer has been removed");
        }
        sleep(RESERVATION_POLL).await;
    }
    Ok(Prepared::ToStart(printer, file))
}

/// Only PrusaLink reads binary G-code.
async fn format_for(app: &Service, job: &Job, host: PrinterKind) -> Result<Format, Error> {
    if host != PrinterKind::PrusaLink {
        return Ok(Format::Gcode);
    }
    let settings = persist("read a job's settings", || job_settings(&app.store, job.id)).await?;
    let is_binary =
        settings.is_some_and(|settings| settings.binary_gcode && Format::Bgcode.check(&settings).is_ok());
    Ok(if is_binary { Format::Bgcode } else { Format::Gcode })
}

/// For a print, the printer must be free before and after. Once it has been seen busy there is no further
/// attempt: that would start on a bed that holds the other print.
async fn upload(errand: &Errand, job: &Job, file: &PrintFile, printer: &Printer) -> Result<String, Outcome> {
    let check_free = async || if errand.delivery.start { printer.check_free().await } else { Ok(()) };
    let before = check_free().await;
    let file = printer.upload(job, file).await;
    match (before, file) {
        (Err(busy @ Failure::NotFree(_)), Ok(_)) => Err(not_started(&busy)),
        (Err(busy @ Failure::NotFree(_)), Err(failure)) => {
            Err(Outcome::failed(format!("{busy}, and the upload failed: {failure}")))
        }
        (_, Err(failure @ Failure::SlotTaken)) => {
            Err(Outcome::again(errand, &failure, ATTEMPTS_AT_A_TAKEN_SLOT))
        }
        (_, Err(failure)) if failure.is_refusal() => Err(Outcome::failed(failure.to_string())),
        (_, Err(failure)) => Err(Outcome::again(errand, &failure, ATTEMPTS)),
        (_, Ok(file)) => match check_free().await {
            Ok(()) => Ok(file),
            Err(failure) if failure.is_refusal() => Err(not_started(&failure)),
            Err(failure) => Err(Outcome::again(errand, &failure, ATTEMPTS)),
        },
    }
}

fn not_started(failure: &Failure) -> Outcome {
    Outcome::failed(format!("the file is on the printer, but did not start: {failure}"))
}
