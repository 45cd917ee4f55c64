//! Who is calling. A handler that takes neither [`Authorised`] nor [`Admin`] is open to all.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, header};
use sfcdecomp_backend::{Caller, DEFAULT_TENANT, Role};
use tower_http::cors::{AllowHeaders, AllowMethods, AllowOrigin, Any, CorsLayer};

use super::App;
use super::error::ApiError;
use crate::AccessConfig;

/// How long a revoked key may still work.
const REMEMBERED_FOR: Duration = Duration::from_secs(1);
const PREFLIGHT_LIFE: Duration = Duration::from_secs(600);

pub struct Authorised(pub Caller);

pub struct Admin(pub Caller);

/// Whom every request on the sidecar's own address stands for.
#[derive(Clone)]
pub struct Guest(pub Caller);

/// Spares a client that polls a query for each request. It holds only what was let in, so it stays small.
#[derive(Default)]
pub struct KnownKeys(Mutex<HashMap<Option<blake3::Hash>, Known>>);

struct Known {
    caller: Caller,
    since: Instant,
    is_being_checked: bool,
}

impl Known {
    /// One request asks the database again ahead of time, or at the expiry all of them would at once.
    fn vouch(&mut self, age: Duration) -> Option<Caller> {
        let is_due = age >= REMEMBERED_FOR / 2 && !std::mem::replace(&mut self.is_being_checked, true);
        (age < REMEMBERED_FOR && !is_due).then(|| self.caller.clone())
    }
}

impl FromRequestParts<App> for Authorised {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, ApiError> {
        if let Some(Guest(caller)) = parts.extensions.get() {
            return refuse_foreign_pages(&parts.headers, &app.config.access).map(|()| Self(caller.clone()));
        }
        let key = presented_key(&parts.headers);
        let known = parts.extensions.get::<Arc<KnownKeys>>().expect("the router adds it");
        let known = || known.0.lock().unwrap_or_else(PoisonError::into_inner);
        let digest = key.map(|key| blake3::hash(key.as_bytes()));
        let remembered = known().get_mut(&digest).and_then(|entry| entry.vouch(entry.since.elapsed()));
        let caller = match remembered {
            Some(caller) => caller,
            None => {
                let since = Instant::now();
                let caller = identify(app, key).await.inspect_err(|_| drop(known().remove(&digest)))?;
                known().insert(digest, Known { caller: caller.clone(), since, is_being_checked: false });
                caller
            }
        };
        if key.is_none() {
            refuse_foreign_pages(&parts.headers, &app.config.access)?;
        }
        Ok(Self(caller))
    }
}

impl FromRequestParts<App> for Admin {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, ApiError> {
        match Authorised::from_request_parts(parts, app).await? {
            Authorised(caller) if caller.role == Role::Admin => Ok(Self(caller)),
            _ => Err(ApiError::forbidden("this needs an administrator's key")),
        }
    }
}

fn text<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    // A header that is not text is present all the same, and must match nothing.
    headers.get(name).map(|value| value.to_str().unwrap_or("?"))
}

fn presented_key(headers: &HeaderMap) -> Option<&str> {
    let bearer = text(headers, "authorization").and_then(|value| value.split_once(' '));
    let bearer =
        bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, key)| key.trim());
    bearer.or(text(headers, "x-api-key")).filter(|key| !key.is_empty())
}

async fn identify(app: &App, key: Option<&str>) -> Result<Caller, ApiError> {
    let refusal = |detail| ApiError::new(StatusCode::UNAUTHORIZED, detail);
    match key {
        Some(key) => {
            app.store.caller_of(key).await?.ok_or_else(|| refusal("the API key is unknown or revoked"))
        }
        None if app.config.access.anonymous && !app.store.has_keys().await? => {
            Ok(Caller { tenant: DEFAULT_TENANT.to_owned(), role: Role::Admin })
        }
        None => Err(refusal("send an API key as `Authorization: Bearer KEY` or `X-Api-Key: KEY`")),
    }
}

/// With no key to lack, any page in the operator's browser could post a form here, or point its own
/// domain name at this address and so become of the same origin.
fn refuse_foreign_pages(headers: &HeaderMap, access: &AccessConfig) -> Result<(), ApiError> {
    let host = text(headers, "host");
    if host.is_some_and(|host| !is_our_name(host, access)) {
        return Err(ApiError::forbidden(
            "without keys, the service answers only to localhost, an IP address or an --allowed-host",
        ));
    }
    let is_welcome = |origin: &str| {
        origin.split_once("://").is_some_and(|(_, authority)| Some(authority) == host)
            || access.cors_origins.iter().any(|allowed| allowed == origin)
    };
    if text(headers, "origin").is_some_and(|origin| !is_welcome(origin)) {
        return Err(ApiError::forbidden("without keys, a page on another origin needs a --cors-origin"));
    }
    Ok(())
}

fn is_our_name(host: &str, access: &AccessConfig) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host();
        name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || name.eq_ignore_ascii_case("localhost")
            || access.allowed_hosts.iter().any(|allowed| name.eq_ignore_ascii_case(allowed))
    })
}

pub fn cors(access: &AccessConfig) -> CorsLayer {
    let origins = access.cors_origins.clone();
    CorsLayer::new()
        .allow_origin(AllowOrigin::predicate(move |origin, _| {
            origins.iter().any(|allowed| origin == allowed)
        }))
        .allow_methods(AllowMethods::mirror_request())
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers(Any)
        .max_age(PREFLIGHT_LIFE)
        .vary([header::ORIGIN, header::ACCESS_CONTROL_REQUEST_METHOD, header::ACCESS_CONTROL_REQUEST_HEADERS])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_request_checks_a_key_early_and_none_trusts_it_late() {
        let caller = Caller { tenant: DEFAULT_TENANT.to_owned(), role: Role::Submit };
        let mut known = Known { caller, since: Instant::now(), is_being_checked: false };
        let trusted = [1, 4, 5, 5, 9, 10].map(|tenths| known.vouch(REMEMBERED_FOR * tenths / 10).is_some());
        assert_eq!(trusted, [true, true, false, true, true, false]);
    }
}
