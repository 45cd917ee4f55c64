//! A signed call, with the headers of the Standard Webhooks specification.

use std::time::UNIX_EPOCH;

use base64::prelude::{BASE64_STANDARD, Engine};
use hmac::{Hmac, KeyInit, Mac};
use reqwest::header;
use serde_json::json;
use sfcdecomp_proto::delivery::WebhookConfig;
use sfcdecomp_proto::rest::Job;
use sha2::Sha256;
use uuid::Uuid;

use super::http::{self, Failure};

pub async fn call(config: &WebhookConfig, id: Uuid, mut job: Job) -> Result<(), Failure> {
    if let Some(report) = &mut job.report {
        report.per_layer.clear();
    }
    let kind = format!("job.{}", job.state.name());
    let body = json!({"type": kind, "timestamp": job.finished_at, "data": job}).to_string();
    let now = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    let mut mac = Hmac::<Sha256>::new_from_slice(config.secret.as_bytes()).expect("HMAC takes any key");
    mac.update(format!("{id}.{now}.{body}").as_bytes());
    let (client, url) = http::client_for(&config.url)?;
    let request = client
        .post(url)
        .header(header::CONTENT_TYPE, "application/json")
        .header("webhook-id", id.to_string())
        .header("webhook-timestamp", now)
        .header("webhook-signature", format!("v1,{}", BASE64_STANDARD.encode(mac.finalize().into_bytes())));
    http::send(request.body(body)).await.map(drop)
}
