use std::fs::File;
use std::io::{Seek, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use reqwest::multipart::{Form, Part};
use reqwest::{Client, Method, RequestBuilder, Response, StatusCode, Url};
use serde_json::{Map, Value};
use sfcdecomp_presets::{Source, Trust};
use sfcdecomp_proto::Report;
use sfcdecomp_proto::rest::{Job, ProblemDetails};
use sfcdecomp_slicer::settings::ProfileFile;
use tokio::time::sleep;
use uuid::Uuid;

use crate::options::{self, JobArgs, LibraryArgs};
use crate::output::Outputs;
use crate::progress::Meter;

const POLL: Duration = Duration::from_millis(100);
const RETRY_PAUSE: Duration = Duration::from_secs(1);
/// How long a service that has our job may be away, as during a restart.
const OUTAGE: Duration = Duration::from_secs(120);
const SILENCE: Duration = Duration::from_secs(30);
const TRANSFER_TIME: Duration = Duration::from_secs(3600);

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    library: LibraryArgs,
    /// The service
    #[arg(long, env = "SFCDECOMP_URL", default_value = "http://127.0.0.1:8080", hide_env_values = true)]
    url: Url,
    /// Better given in the environment, where other users cannot see it
    #[arg(long, value_name = "KEY", env = "SFCDECOMP_API_KEY", hide_env_values = true)]
    api_key: Option<String>,
    /// From -100 to 100; higher goes first
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    priority: i32,
}

pub fn run(args: Args) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    args.job.each_plate(|order| runtime.block_on(submit(&args, order)))
}

async fn submit(args: &Args, order: &JobArgs) -> Result<Report> {
    let mut outputs = Outputs::prepare(order, None)?;
    let service = Service { client: client(&args.url)?, args, order, profiles: profiles(args)? };
    let mut meter = Meter::start();
    let mut job = service.upload().await?;
    let path = format!("/v1/jobs/{}", job.id);
    while !job.state.is_final() {
        meter.show(job.state.name(), job.progress);
        sleep(POLL).await;
        job = patiently(OUTAGE, async || Ok(send(service.request(Method::GET, &path)).await?.json().await?))
            .await?;
    }
    let Some(report) = job.report.map(|report| order.as_told(report)) else {
        bail!(
            "job {} {}: {}",
            job.id,
            job.state.name(),
            job.error.as_deref().unwrap_or("no G-code was made")
        );
    };
    patiently(OUTAGE, async || service.download(&format!("{path}/gcode"), outputs.gcode()).await).await?;
    outputs.commit(&report)?;
    meter.summarise(&order.output, &report);
    Ok(report)
}

/// Names are the service's to find, unless there are folders here: then their presets are sent as files.
fn profiles(args: &Args) -> Result<Vec<Source>> {
    let (sources, library) = (args.job.sources()?, args.library.open()?);
    if library.is_empty() {
        return Ok(sources);
    }
    let selection = options::select(&library, &sources)?;
    selection.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(selection.files.into_iter().map(|file| Source::File(file, Trust::Trusted)).collect())
}

fn client(url: &Url) -> Result<Client> {
    let builder = Client::builder().connect_timeout(SILENCE).timeout(SILENCE);
    // Plain HTTP must work on a machine that has no root certificates.
    Ok(if url.scheme() == "http" { builder.tls_certs_only([]) } else { builder }.build()?)
}

struct Service<'a> {
    client: Client,
    args: &'a Args,
    order: &'a JobArgs,
    profiles: Vec<Source>,
}

impl Service<'_> {
    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request =
            self.client.request(method, format!("{}{path}", self.args.url.as_str().trim_end_matches('/')));
        match &self.args.api_key {
            Some(key) => request.bearer_auth(key.trim()),
            None => request,
        }
    }

    async fn upload(&self) -> Result<Job> {
        // The same key on each try, so that a reply that got lost does not make a second job.
        let key = Uuid::now_v7().to_string();
        let mut is_first = true;
        patiently(OUTAGE, async || {
            let request =
                self.request(Method::POST, "/v1/jobs").header("Idempotency-Key", &key).timeout(TRANSFER_TIME);
            let reply = send(request.multipart(self.form()?)).await;
            let was_first = std::mem::take(&mut is_first);
            match reply {
                // More likely a wrong address than an outage.
                Err(error) if was_first && error.downcast_ref().is_some_and(reqwest::Error::is_connect) => {
                    Err(anyhow!("cannot reach the service: {error:#}"))
                }
                reply => Ok(reply?.json().await?),
            }
        })
        .await
    }

    fn form(&self) -> Result<Form> {
        let job = self.order;
        let settings =
            job.overrides.set.iter().map(|(key, value)| (key.clone(), Value::from(value.as_str())));
        let mut form = Form::new()
            .text("settings", Value::from(settings.collect::<Map<_, _>>()).to_string())
            .text("priority", self.args.priority.to_string());
        for profile in self.profiles.iter().cloned() {
            form = match profile {
                Source::File(file, Trust::Trusted | Trust::Untrusted) => {
                    form.part("profile", Part::bytes(file.bytes).file_name(file.name))
                }
                Source::File(ProfileFile { name, .. }, Trust::BuiltIn) | Source::Name(name) => {
                    form.text("profile", name)
                }
            };
        }
        if job.project_settings {
            form = form.text("project_settings", "true");
        }
        for (name, path) in [("direction_field", &job.direction_field), ("density_field", &job.density_field)]
        {
            if let Some(path) = path {
                form = form.part(name, file_part(path)?);
            }
        }
        let (paths, quantities): (Vec<_>, Vec<_>) = job.models()?.into_iter().unzip();
        if quantities != [1] {
            form = form.text("quantities", Value::from(quantities).to_string());
        }
        paths.into_iter().try_fold(form, |form, path| Ok(form.part("model", file_part(path)?)))
    }

    async fn download(&self, path: &str, file: &mut File) -> Result<()> {
        file.set_len(0)?;
        file.rewind()?;
        let mut response = send(self.request(Method::GET, path).timeout(TRANSFER_TIME)).await?;
        while let Some(chunk) = response.chunk().await? {
            file.write_all(&chunk)?;
        }
        Ok(())
    }
}

fn file_part(path: &Path) -> Result<Part> {
    let file = options::open(path)?;
    let length = Some(file.metadata()?).filter(|about| about.is_file()).map(|about| about.len());
    let file = tokio::fs::File::from_std(file);
    let part = match length {
        Some(length) => Part::stream_with_length(file, length),
        None => Part::stream(file),
    };
    Ok(part.file_name(options::file_name(path)))
}

#[derive(Debug, thiserror::Error)]
#[error("the service answered {status}: {detail}")]
struct Refusal {
    status: StatusCode,
    detail: String,
}

async fn send(request: RequestBuilder) -> Result<Response> {
    let response = request.send().await?;
    let status = response.status();
    if status.is_success() {
        return Ok(response);
    }
    let detail = response
        .json()
        .await
        .map_or_else(|_| "it gave no cause".to_owned(), |problem: ProblemDetails| problem.detail);
    Err(Refusal { status, detail }.into())
}

async fn patiently<T>(outage: Duration, mut step: impl AsyncFnMut() -> Result<T>) -> Result<T> {
    // From the first failure, since a transfer may take longer than that by itself.
    let mut away_since = None;
    loop {
        match step().await {
            Err(error)
                if may_pass(&error) && away_since.get_or_insert_with(Instant::now).elapsed() < outage =>
            {
                sleep(RETRY_PAUSE).await
            }
            Err(error) if may_pass(&error) => return Err(error).context("the service stayed away"),
            outcome => return outcome,
        }
    }
}

fn may_pass(error: &anyhow::Error) -> bool {
    error.downcast_ref().is_some_and(|error: &reqwest::Error| !error.is_builder())
        || error.downcast_ref().is_some_and(|refusal: &Refusal| matches!(refusal.status.as_u16(), 502..=504))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_transfer_longer_than_the_outage_is_still_tried_again() {
        let (outage, mut tries) = (Duration::from_millis(500), 0);
        let transfer = async || {
            tries += 1;
            if tries > 1 {
                return Ok(tries);
            }
            sleep(2 * outage).await;
            Err(Refusal { status: StatusCode::BAD_GATEWAY, detail: String::new() }.into())
        };
        assert_eq!(patiently(outage, transfer).await.unwrap(), 2);
    }
}
