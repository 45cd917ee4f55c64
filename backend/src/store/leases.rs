//! Jobs as a coordinator holds them. Every change needs the job's current fence.

use std::time::Duration;

use sfcdecomp_proto::Report;
use sfcdecomp_proto::rest::JobState;
use sqlx::Row;
use uuid::Uuid;

use super::files::{JobFile, LAYERS};
use super::{Event, Sql, Store, millis, number, uuid};
use crate::codec::damaged;
use crate::error::Error;
use crate::quarantine::SUSPECT_AFTER;
use crate::spool::{LayerSpool, SpooledFile};

const RAISE_FENCE: &str =
    "fence = fence + 1, known_fence = CASE WHEN known_fence IS NOT NULL THEN fence + 1 END";

/// The right to work on a job, until it finishes or someone else claims it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Lease {
    pub job: Uuid,
    pub(super) fence: i64,
}

pub struct Claim {
    pub lease: Lease,
    pub name: String,
    pub priority: i32,
    /// As JSON.
    pub settings: String,
    /// Earlier runs whose coordinator vanished.
    pub attempts: u32,
}

pub struct JobResult {
    pub report: Report,
    pub gcode: SpooledFile,
    pub layers: LayerSpool,
    /// The release that would make the same result again; None keeps it from being reused.
    pub made_by: Option<String>,
}

impl Store {
    /// Takes the most urgent job that nobody holds; among equals, one of the tenant with the fewest running.
    pub async fn claim_job(&self, term: Duration) -> Result<Option<Claim>, Error> {
        let query = self.sql(&format!(
            "WITH running AS MATERIALIZED (SELECT tenant FROM jobs WHERE finished_at IS NULL AND leased_until >= NOW)
             UPDATE jobs SET {RAISE_FENCE}, leased_until = NOW + $1
             WHERE id = (SELECT id FROM jobs j WHERE finished_at IS NULL AND leased_until < NOW
                         ORDER BY priority DESC, (SELECT count(*) FROM running r WHERE r.tenant = j.tenant), id
                         LIMIT 1 SKIP_LOCKED)
             RETURNING id, fence, name, priority, settings, attempts",
        ));
        self.claim(query.bind(millis(term))).await
    }

    /// Takes a job, at least of this `age`, for a turn beside the huge ones: of those that have had the fewest
    /// turns the most urgent, and then the newest, so that it need not wait for a queue of huge ones.
    pub async fn claim_passing_job(&self, term: Duration, age: Duration) -> Result<Option<Claim>, Error> {
        let query = self.sql(&format!(
            "UPDATE jobs SET {RAISE_FENCE}, leased_until = NOW + $2
             WHERE id = (SELECT id FROM {} LIMIT 1 SKIP_LOCKED)
             RETURNING id, fence, name, priority, settings, attempts",
            queue_to_pass()
        ));
        self.claim(query.bind(millis(age)).bind(millis(term))).await
    }

    /// The turns so far of the job that [`Store::claim_passing_job`] would take.
    pub async fn fewest_turns(&self, age: Duration) -> Result<Option<u32>, Error> {
        let query = self.sql(&format!("SELECT turns FROM {} LIMIT 1", queue_to_pass()));
        self.read(query.bind(millis(age))).await?.first().map(|row| number(row, "turns")).transpose()
    }

    pub async fn count_turn(&self, lease: Lease) -> Result<(), Error> {
        self.write(self.update_held(lease, "turns = turns + 1")).await.map(drop)
    }

    async fn claim(&self, query: Sql) -> Result<Option<Claim>, Error> {
        let rows = self.write_returning(query).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        Ok(Some(Claim {
            lease: Lease { job: uuid(row, "id")?, fence: row.try_get("fence")? },
            name: row.try_get("name")?,
            priority: number(row, "priority")?,
            settings: row.try_get("settings")?,
            attempts: number(row, "attempts")?,
        }))
    }

    /// Counts this run against the job, until it is handed back.
    pub async fn begin_attempt(&self, claim: &Claim) -> Result<(), Error> {
        let query = self.update_held(claim.lease, "attempts = $3, state = 'planning'");
        self.write(query.bind(i64::from(claim.attempts) + 1)).await.map(drop)
    }

    /// Extends the lease and records progress. Returns whether the lease still holds.
    pub async fn renew_job(
        &self,
        lease: Lease,
        term: Duration,
        state: JobState,
        progress: f64,
    ) -> Result<bool, Error> {
        let changes = "leased_until = NOW + $3, state = $4, progress = CASE WHEN progress < $5 THEN $5 ELSE progress END";
        let query = self.update_held(lease, changes).bind(millis(term)).bind(state.name()).bind(progress);
        Ok(self.write(query).await? > 0)
    }

    /// Takes back the count of a run whose coordinator lived, and frees the job if it is still ours.
    pub async fn hand_back_job(&self, lease: Lease, attempt_counted: bool) -> Result<(), Error> {
        let mut transaction = self.writers.begin().await?;
        if attempt_counted {
            let refund = self.sql("UPDATE jobs SET attempts = attempts - 1 WHERE id = $1 AND attempts > 0");
            refund.bind(lease.job.to_string()).execute(&mut *transaction).await?;
        }
        let free = self.update_held(lease, &format!("{RAISE_FENCE}, leased_until = 0, state = 'queued'"));
        free.execute(&mut *transaction).await?;
        self.commit_and_announce(transaction, Event::Queued).await
    }

    /// Frees every job. Only for a process that knows itself to be the one coordinator.
    pub async fn break_leases(&self) -> Result<(), Error> {
        self.write(self.sql("UPDATE jobs SET leased_until = 0 WHERE finished_at IS NULL")).await.map(drop)
    }

    /// Stores the result whole or not at all. Returns whether the lease still held.
    pub async fn finish_job(&self, lease: Lease, result: &JobResult) -> Result<bool, Error> {
        let summary = Report { per_layer: Vec::new(), ..result.report.clone() };
        let changes = "state = 'done', progress = 1, finished_at = NOW,
                       report = $3, summary = $4, gcode_bytes = $5, gcode_hash = $6, made_by = $7";
        let update = self
            .update_held(lease, changes)
            .bind(serde_json::to_string(&result.report).map_err(damaged)?)
            .bind(serde_json::to_string(&summary).map_err(damaged)?)
            .bind(result.gcode.bytes as i64)
            .bind(result.gcode.hash.to_string())
            .bind(result.made_by.clone());
        let mut transaction = self.writers.begin().await?;
        // The row first: its lock keeps others from claiming the job while the files go in.
        if update.execute(&mut *transaction).await?.rows_affected() == 0 {
            return Ok(false);
        }
        self.insert_chunks(&mut transaction, lease.job, JobFile::Gcode.name(), &result.gcode.chunks).await?;
        self.insert_chunks(&mut transaction, lease.job, LAYERS, &result.layers.0).await?;
        transaction.commit().await?;
        Ok(true)
    }

    /// Returns whether the lease still held.
    pub async fn fail_job(&self, lease: Lease, cause: &str) -> Result<bool, Error> {
        let query = self.update_held(lease, "state = 'failed', finished_at = NOW, error = $3");
        // A cause may quote the user's file, and Postgres refuses text with a NUL.
        Ok(self.write(query.bind(cause.replace('\0', "\u{fffd}"))).await? > 0)
    }

    /// The parameters of `changes` start at `$3`.
    fn update_held(&self, lease: Lease, changes: &str) -> Sql {
        self.sql(&format!("UPDATE jobs SET {changes} WHERE id = $1 AND fence = $2 AND finished_at IS NULL"))
            .bind(lease.job.to_string())
            .bind(lease.fence)
    }
}

/// `$1` is their least age. A suspect is left out, since it must run alone.
fn queue_to_pass() -> String {
    format!(
        "jobs WHERE finished_at IS NULL AND leased_until < NOW AND created_at < NOW - $1
                AND attempts < {SUSPECT_AFTER}
         ORDER BY turns, priority DESC, id DESC"
    )
}
