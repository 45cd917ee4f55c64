use std::time::Duration;

use backon::{BackoffBuilder, ExponentialBuilder};
use tokio::time::{sleep, timeout};
use tracing::warn;

use crate::error::Error;

const LONGEST_PAUSE: Duration = Duration::from_secs(2);
const FIRST_PATIENCE: Duration = Duration::from_secs(30);

/// Renews a lease every `gap`, until `renew` says that it no longer holds.
pub async fn hold<F>(what: &str, gap: Duration, mut renew: impl FnMut() -> F) -> Result<(), Error>
where
    F: Future<Output = Result<bool, Error>>,
{
    loop {
        sleep(gap).await;
        if !persist(what, &mut renew).await? {
            return Ok(());
        }
    }
}

/// Repeats an idempotent `step`, with backoff, until it succeeds or fails for good.
pub async fn persist<T, F>(what: &str, mut step: impl FnMut() -> F) -> Result<T, Error>
where
    F: Future<Output = Result<T, Error>>,
{
    let mut pauses = ExponentialBuilder::new()
        .with_min_delay(Duration::from_millis(50))
        .with_max_delay(LONGEST_PAUSE)
        .with_jitter()
        .without_max_times()
        .build();
    // A peer that vanished never answers. Doubling lets a step that is only slow get through.
    let mut patience = FIRST_PATIENCE;
    loop {
        match timeout(patience, step()).await {
            Ok(Err(error)) if error.is_transient() => warn!(%error, "cannot {what}; trying again"),
            Ok(outcome) => return outcome,
            Err(_) => {
                warn!(?patience, "cannot {what} in time; trying again");
                patience *= 2;
            }
        }
        sleep(pauses.next().unwrap_or(LONGEST_PAUSE)).await;
    }
}
