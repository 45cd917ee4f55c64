//! The three hosts' APIs. An upload never asks for a print, so it is safe to repeat.

use std::time::Duration;

use futures_util::TryFutureExt;
use reqwest::multipart::{Form, Part};
use reqwest::{Body, Client, Method, RequestBuilder, Response, Url, header};
use serde_json::{Value, json};
use sfcdecomp_proto::delivery::{PrinterConfig, PrinterKind};
use sfcdecomp_proto::rest::Job;
use uuid::Uuid;

use super::digest::Login;
use super::http::{self, ANSWER_TIME, Failure};
use super::readiness;
use crate::api::{PrintFile, safe_stem};

/// A printer's Wi-Fi can be this slow.
const SLOWEST_BYTES_A_SECOND: u64 = 16 << 10;
const MAX_REPLY_BYTES: usize = 64 << 10;
const MAX_STEM_CHARS: usize = 60;

pub struct Printer {
    config: PrinterConfig,
    client: Client,
    base: Url,
}

/// What came of an order to print.
pub enum Start {
    Accepted,
    /// Nothing started, and the same order will work shortly.
    NotIndexed,
    Refused(Failure),
    Unknown(Failure),
}

impl Start {
    fn after(failure: Failure) -> Self {
        if failure.may_have_acted() { Self::Unknown(failure) } else { Self::Refused(failure) }
    }
}

impl Printer {
    pub fn new(config: PrinterConfig) -> Result<Self, Failure> {
        let (client, base) = http::client_for(&config.url)?;
        Ok(Self { config, client, base })
    }

    /// Returns the name under which the printer keeps the file.
    pub async fn upload(&self, job: &Job, file: &PrintFile) -> Result<String, Failure> {
        self.send_file(job, file).await.map_err(|failure| match self.config.kind {
            PrinterKind::PrusaLink if failure.is_status(409) => Failure::SlotTaken,
            // It answers a wrong key with 401.
            PrinterKind::Moonraker if failure.is_status(403) => {
                Failure::NotFree("this very file is loaded for a print, and cannot be replaced")
            }
            _ => failure,
        })
    }

    async fn send_file(&self, job: &Job, file: &PrintFile) -> Result<String, Failure> {
        let (name, size) = (file_name(job, file), file.size);
        let body = Body::wrap_stream(file.stream(0..size));
        let time = ANSWER_TIME + Duration::from_secs(size / SLOWEST_BYTES_A_SECOND);
        let path: &[&str] = match self.config.kind {
            PrinterKind::OctoPrint => &["api", "files", "local"],
            PrinterKind::Moonraker => &["server", "files", "upload"],
            PrinterKind::PrusaLink => {
                // No `Print-After-Upload`: some releases take any value of it for a yes.
                let request = self.request(Method::PUT, &self.prusa_path(&name)).await?;
                let request = request
                    .header("Overwrite", "?1")
                    .header(header::CONTENT_TYPE, "text/x.gcode")
                    .header(header::CONTENT_LENGTH, size);
                return http::send(request.body(body).timeout(time)).await.map(|_| name);
            }
        };
        let form = Form::new().part("file", Part::stream_with_length(body, size).file_name(name));
        let reply = http::send(self.request(Method::POST, path).await?.multipart(form).timeout(time)).await?;
        stored_name(reply).await
    }

    pub async fn check_free(&self) -> Result<(), Failure> {
        let (path, query) = readiness::question(self.config.kind);
        let mut url = self.url(path);
        url.set_query(query);
        let answer = async { read_json(http::send(self.request_to(Method::GET, url).await?).await?).await };
        readiness::judge(self.config.kind, answer.await)
    }

    /// The order follows the question at once. Each host itself refuses to start while it prints,
    /// but Moonraker would discard a print that began and was paused in that moment.
    pub async fn start_if_free(&self, file: &str) -> Start {
        let order = match self.check_free().and_then(|()| self.order_to_start(file)).await {
            Ok(order) => order,
            Err(failure) => return Start::Refused(failure),
        };
        match order.send().await {
            Ok(reply) => self.read_start(reply).await,
            Err(error) => Start::after(error.into()),
        }
    }

    async fn read_start(&self, reply: Response) -> Start {
        let status = reply.status();
        match (self.config.kind, status.as_u16()) {
            (_, 200..=299) => Start::Accepted,
            (PrinterKind::PrusaLink, 404) => Start::NotIndexed,
            (PrinterKind::Moonraker, 400) => Start::Refused(Failure::NotFree(
                "Klipper refused: it is busy, has shut down, or lacks the file",
            )),
            // Any other 503 may come of a connection that was lost with the order on it.
            (PrinterKind::Moonraker, 503) => match read_json(reply).await {
                Ok(reply) if reply["error"]["message"] == "Klippy Host not connected" => {
                    Start::Refused(readiness::NO_KLIPPER)
                }
                _ => Start::Unknown(Failure::Status(status)),
            },
            _ => Start::after(Failure::Status(status)),
        }
    }

    /// The request that starts the print, not yet sent.
    async fn order_to_start(&self, file: &str) -> Result<RequestBuilder, Failure> {
        Ok(match self.config.kind {
            PrinterKind::OctoPrint => {
                let request = self.request(Method::POST, &["api", "files", "local", file]).await?;
                request.json(&json!({"command": "select", "print": true}))
            }
            PrinterKind::Moonraker => self
                .request(Method::POST, &["printer", "print", "start"])
                .await?
                .json(&json!({"filename": file})),
            PrinterKind::PrusaLink => {
                self.request(Method::POST, &self.prusa_path(file)).await?.header(header::CONTENT_LENGTH, 0)
            }
        })
    }

    fn prusa_path<'a>(&'a self, file: &'a str) -> [&'a str; 5] {
        ["api", "v1", "files", self.config.storage.as_deref().unwrap_or("usb"), file]
    }

    fn url(&self, path: &[&str]) -> Url {
        let mut url = self.base.clone();
        if let Ok(mut segments) = url.path_segments_mut() {
            segments.pop_if_empty().extend(path);
        }
        url
    }

    async fn request(&self, method: Method, path: &[&str]) -> Result<RequestBuilder, Failure> {
        self.request_to(method, self.url(path)).await
    }

    async fn request_to(&self, method: Method, url: Url) -> Result<RequestBuilder, Failure> {
        let mut request = self.client.request(method.clone(), url.clone());
        if let Some(key) = &self.config.api_key {
            request = request.header("X-Api-Key", key);
        }
        let Some(password) = &self.config.password else { return Ok(request) };
        // The challenge comes from a harmless request, so that the one that matters is sent only once.
        let probe = self.client.get(self.url(&["api", "version"])).send().await?;
        let Some(challenge) = probe.headers().get(header::WWW_AUTHENTICATE) else { return Ok(request) };
        let login = Login {
            username: self.config.username.as_deref().unwrap_or("maker"),
            password,
            method: method.as_str(),
            path: url.path(),
            client_nonce: &Uuid::now_v7().simple().to_string(),
        };
        let answer = login.answer(challenge.to_str().unwrap_or_default());
        let answer = answer.ok_or(Failure::Unusable("it asks for a login other than digest with MD5"))?;
        Ok(request.header(header::AUTHORIZATION, answer))
    }
}

/// Holds the job's id, or another job of the same name could replace the file before it is started.
fn file_name(job: &Job, file: &PrintFile) -> String {
    let stem: String = safe_stem(&job.name).chars().take(MAX_STEM_CHARS).collect();
    format!("{stem}-{:08x}.{}", job.id.as_u128() as u32, file.format.name())
}

/// Null if the reply is no JSON.
async fn read_json(mut response: Response) -> Result<Value, Failure> {
    let mut bytes = Vec::new();
    while bytes.len() < MAX_REPLY_BYTES
        && let Some(chunk) = response.chunk().await?
    {
        bytes.extend(chunk);
    }
    Ok(serde_json::from_slice(&bytes).unwrap_or_default())
}

async fn stored_name(response: Response) -> Result<String, Failure> {
    const PLACES: [&str; 4] = ["/files/local/path", "/file/path", "/item/path", "/result/item/path"];
    let reply = read_json(response).await?;
    let name = PLACES.into_iter().find_map(|place| reply.pointer(place)?.as_str());
    name.map(str::to_owned)
        .ok_or(Failure::Unusable("its answer names no stored file (check its URL and kind)"))
}
