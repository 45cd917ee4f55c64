//! A signed call, with the headers of the Standard Webhooks specification.

use std::time::UNIX_EPOCH;

use base64::alphabet;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::prelude::{BASE64_STANDARD, Engine};
use hmac::{Hmac, KeyInit, Mac};
use reqwest::header;
use serde_json::json;
use sfcdecomp_backend::Terms;
use sfcdecomp_proto::delivery::WebhookConfig;
use sfcdecomp_proto::rest::Job;
use sha2::Sha256;
use uuid::Uuid;

use super::http::{self, Failure};

/// As lenient as the specification's libraries.
const SECRET_BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

pub async fn call(config: &WebhookConfig, terms: &Terms, id: Uuid, mut job: Job) -> Result<(), Failure> {
    if let Some(report) = &mut job.report {
        report.per_layer.clear();
    }
    let kind = format!("job.{}", job.state.name());
    let body = json!({"type": kind, "timestamp": job.finished_at, "data": job}).to_string();
    let now = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    let mut mac = Hmac::<Sha256>::new_from_slice(&key(&config.secret, terms)).expect("HMAC takes any key");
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

fn key(secret: &str, terms: &Terms) -> Vec<u8> {
    let encoded = secret.strip_prefix("whsec_").filter(|_| terms.decodes_secret);
    encoded.and_then(|text| SECRET_BASE64.decode(text.trim()).ok()).unwrap_or_else(|| secret.into())
}
