//! Whether there is room for an upload: on this machine's disk while it arrives, and then in the store.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use axum::http::StatusCode;
use sfcdecomp_backend::{Caller, Store};

use super::error::ApiError;
use crate::Sharing;

#[derive(Clone)]
pub struct Room {
    sharing: Sharing,
    arriving: Arc<AtomicU64>,
}

/// One upload's part of the disk, until it is dropped.
pub struct Reservation {
    room: Room,
    bytes: AtomicU64,
}

impl Room {
    pub fn new(sharing: Sharing) -> Self {
        Self { sharing, arriving: Arc::default() }
    }

    pub fn reserve(&self, bytes: u64) -> Result<Reservation, ApiError> {
        let reservation = Reservation { room: self.clone(), bytes: AtomicU64::new(0) };
        reservation.grow_to(bytes).map(|()| reservation)
    }

    /// A repeated `idempotency_key` stores nothing, so it always passes.
    pub async fn check_space(
        &self,
        store: &Store,
        caller: &Caller,
        idempotency_key: Option<&str>,
        more_bytes: u64,
    ) -> Result<(), ApiError> {
        let (used, limit) = (store.tenant_bytes(&caller.tenant).await?, self.sharing.max_tenant_bytes);
        if used + more_bytes <= limit {
            return Ok(());
        }
        if let Some(key) = idempotency_key
            && store.knows_idempotency_key(&caller.tenant, key).await?
        {
            return Ok(());
        }
        let (used, limit) = (used as f64 / f64::from(1 << 20), limit >> 20);
        let detail = format!(
            "there is no space for this job: the tenant's jobs take {used:.1} MB, and the limit is {limit} MB; \
             delete some"
        );
        Err(ApiError::new(StatusCode::TOO_MANY_REQUESTS, detail))
    }
}

impl Reservation {
    pub fn grow_to(&self, bytes: u64) -> Result<(), ApiError> {
        let limit = self.room.sharing.max_arriving_bytes;
        let megabytes = limit >> 20;
        if bytes > limit {
            let detail =
                format!("the upload is larger than the limit of {megabytes} MB for all uploads in progress");
            return Err(ApiError::new(StatusCode::PAYLOAD_TOO_LARGE, detail));
        }
        let more = bytes.saturating_sub(self.bytes.load(Relaxed));
        let add = |all: u64| all.checked_add(more).filter(|&all| all <= limit);
        self.room.arriving.try_update(Relaxed, Relaxed, add).map_err(|_| {
            let detail = format!("the uploads in progress are at their limit of {megabytes} MB; try again");
            ApiError::new(StatusCode::SERVICE_UNAVAILABLE, detail)
        })?;
        self.bytes.fetch_add(more, Relaxed);
        Ok(())
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.room.arriving.fetch_sub(*self.bytes.get_mut(), Relaxed);
    }
}
