//! One set of queries for Postgres and SQLite. They differ only in what [`Store::sql`] fills in.

mod batches;
mod cache;
mod connect;
mod deliveries;
mod destinations;
mod events;
mod files;
mod jobs;
mod keys;
mod leases;
mod profiles;
mod released;
mod space;
mod tasks;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::{Duration, UNIX_EPOCH};

use sqlx::any::{AnyArguments, AnyRow};
use sqlx::query::Query;
use sqlx::{Any, AnyPool, AssertSqlSafe, Row};
use tokio::sync::broadcast;
use uuid::Uuid;

use crate::codec::damaged;
use crate::error::Error;

pub use deliveries::{Errand, NewDelivery};
pub use destinations::{Destination, Terms};
pub use events::{Event, Events};
pub use files::JobFile;
pub use jobs::{Accepted, JobExtras, JobFilter, NewJob, StoredJob};
pub use keys::{ApiKey, Caller, DEFAULT_TENANT, Role};
pub use leases::{Claim, JobResult, Lease};
pub use tasks::{Answered, ClaimedBatch, NewBatch};

#[derive(Clone)]
pub struct Store {
    engine: Engine,
    readers: AnyPool,
    /// For SQLite one connection, so that writers queue here in order rather than poll for its lock.
    writers: AnyPool,
    events: broadcast::Sender<Event>,
    cache_growth: Arc<AtomicU64>,
}

#[derive(Clone)]
enum Engine {
    Postgres { url: Arc<str> },
    Sqlite,
}

type Sql = Query<'static, Any, AnyArguments>;

impl Store {
    pub async fn ping(&self) -> Result<(), Error> {
        self.read(self.sql("SELECT 1 FROM jobs LIMIT 1")).await.map(drop)
    }

    /// A query in which `NOW` is the database's clock in milliseconds, and `SKIP_LOCKED` keeps a
    /// subquery off the rows that others are changing. `text` must hold nothing of a user's.
    fn sql(&self, text: &str) -> Sql {
        let (now, skip_locked) = match self.engine {
            Engine::Postgres { .. } => {
                ("(extract(epoch FROM statement_timestamp()) * 1000)::bigint", "FOR UPDATE SKIP LOCKED")
            }
            Engine::Sqlite => ("CAST(unixepoch('subsec') * 1000 AS INTEGER)", ""),
        };
        sqlx::query(AssertSqlSafe(text.replace("NOW", now).replace("SKIP_LOCKED", skip_locked)))
    }

    async fn read(&self, query: Sql) -> Result<Vec<AnyRow>, Error> {
        Ok(query.fetch_all(&self.readers).await?)
    }

    /// Returns the number of rows changed.
    async fn write(&self, query: Sql) -> Result<u64, Error> {
        Ok(query.execute(&self.writers).await?.rows_affected())
    }

    /// Takes every row, since only the end of the rows tells that the change was committed.
    async fn write_returning(&self, query: Sql) -> Result<Vec<AnyRow>, Error> {
        Ok(query.fetch_all(&self.writers).await?)
    }
}

/// `rows` copies of `template` with commas between, each `?` numbered from `$1`.
fn placeholders(template: &str, rows: usize) -> String {
    let text = vec![template; rows].join(",");
    let pieces = text.split('?').enumerate();
    pieces.map(|(n, piece)| if n == 0 { piece.to_owned() } else { format!("${n}{piece}") }).collect()
}

fn millis(duration: Duration) -> i64 {
    // Room is left for the sums and products in the queries.
    duration.as_millis().min(1 << 45) as i64
}

fn rfc3339(millis: i64) -> String {
    humantime::format_rfc3339_millis(UNIX_EPOCH + Duration::from_millis(millis.unsigned_abs())).to_string()
}

fn uuid(row: &AnyRow, column: &str) -> Result<Uuid, Error> {
    Ok(row.try_get::<String, _>(column)?.parse().map_err(damaged)?)
}

fn number<T: TryFrom<i64, Error: std::fmt::Display>>(row: &AnyRow, column: &str) -> Result<T, Error> {
    Ok(row.try_get::<i64, _>(column)?.try_into().map_err(damaged)?)
}
