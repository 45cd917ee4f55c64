//! Requests that leave the service. Each goes to the configured address alone, once.

use std::time::Duration;

use reqwest::{Client, RequestBuilder, Response, StatusCode, Url, redirect, retry};

const CONNECT_TIME: Duration = Duration::from_secs(10);
pub const ANSWER_TIME: Duration = Duration::from_secs(30);

/// Any key of the tenant may read these, so they quote neither the URL nor the reply.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Unusable(&'static str),
    #[error("{0}")]
    NotFree(&'static str),
    #[error("it is receiving another file, or this one is in use")]
    SlotTaken,
    #[error("it cannot be reached, or its certificate is not trusted")]
    Unreachable,
    #[error("it did not answer")]
    NoAnswer,
    #[error("it answered {0}{hint}", hint = hint(*.0))]
    Status(StatusCode),
}

fn hint(status: StatusCode) -> &'static str {
    match status.as_u16() {
        300..=399 => " (redirects are not followed: check its URL)",
        401 | 403 => " (check its key or password)",
        404 => " (check its URL)",
        409 => " (it is busy or not connected)",
        _ => "",
    }
}

impl Failure {
    pub fn is_status(&self, code: u16) -> bool {
        matches!(self, Self::Status(status) if *status == code)
    }

    /// Whether the same request would fare no better.
    pub fn is_refusal(&self) -> bool {
        match self {
            Self::Unusable(_) | Self::NotFree(_) => true,
            Self::Status(status) => !status.is_server_error() && !matches!(status.as_u16(), 408 | 429),
            Self::SlotTaken | Self::Unreachable | Self::NoAnswer => false,
        }
    }

    pub fn may_have_acted(&self) -> bool {
        match self {
            Self::Unusable(_) | Self::NotFree(_) | Self::SlotTaken | Self::Unreachable => false,
            Self::Status(status) => !status.is_client_error() || *status == StatusCode::REQUEST_TIMEOUT,
            Self::NoAnswer => true,
        }
    }
}

pub fn client_for(url: &str) -> Result<(Client, Url), Failure> {
    let url = Url::parse(url).map_err(|_| Failure::Unusable("its URL cannot be read"))?;
    let builder = Client::builder()
        .user_agent(concat!("sfcdecomp/", env!("CARGO_PKG_VERSION")))
        .redirect(redirect::Policy::none())
        .retry(retry::never())
        // A request on a kept connection that has just closed would be sent again.
        .pool_max_idle_per_host(0)
        .no_proxy()
        .connect_timeout(CONNECT_TIME)
        .timeout(ANSWER_TIME);
    // Plain HTTP must work on a machine that has no root certificates.
    let builder = if url.scheme() == "https" { builder } else { builder.tls_certs_only([]) };
    Ok((builder.build().map_err(|_| Failure::Unusable("this machine has no root certificates"))?, url))
}

pub async fn send(request: RequestBuilder) -> Result<Response, Failure> {
    let response = request.send().await?;
    if response.status().is_success() { Ok(response) } else { Err(Failure::Status(response.status())) }
}

impl From<reqwest::Error> for Failure {
    fn from(error: reqwest::Error) -> Self {
        if error.is_connect() { Self::Unreachable } else { Self::NoAnswer }
    }
}
