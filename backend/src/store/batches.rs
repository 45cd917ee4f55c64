//! A batch's row outlives its message: it counts the attempts, brings the answers back, and lets a
//! lost message be sent again.

use std::time::Duration;

use sfcdecomp_proto::CellKey;
use sqlx::Row;
use sqlx::any::AnyRow;
use uuid::Uuid;

use super::{Event, Lease, Sql, Store, millis, number, placeholders};
use crate::error::Error;
use crate::queue::Message;

/// The batch belongs to the current run of an unfinished job.
const WANTED: &str = "EXISTS (SELECT 1 FROM jobs
    WHERE jobs.id = batches.job_id AND jobs.fence = batches.fence AND jobs.finished_at IS NULL)";
pub(super) const ROWS_AT_ONCE: usize = 64;

impl Store {
    /// The row has the `earlier` attempts, and the further `columns`.
    pub(super) async fn lease_batch(
        &self,
        id: Uuid,
        term: Duration,
        columns: &str,
    ) -> Result<Option<AnyRow>, Error> {
        let query = self.sql(&format!(
            "UPDATE batches SET leased_until = NOW + $2, attempts = attempts + 1, sends = 0
             WHERE id = $1 AND answers IS NULL AND leased_until < NOW AND {WANTED}
             RETURNING attempts - 1 AS earlier{columns}"
        ));
        Ok(self.write_returning(query.bind(id.to_string()).bind(millis(term))).await?.pop())
    }

    /// Returns whether anyone still waits for the batch.
    pub async fn renew_batch(&self, id: Uuid, term: Duration) -> Result<bool, Error> {
        let query = self.sql(&format!(
            "UPDATE batches SET leased_until = NOW + $2 WHERE id = $1 AND answers IS NULL AND {WANTED}"
        ));
        Ok(self.write(query.bind(id.to_string()).bind(millis(term))).await? > 0)
    }

    pub async fn set_batch_attempts(&self, id: Uuid, attempts: u32) -> Result<(), Error> {
        let query = self.sql("UPDATE batches SET attempts = $2 WHERE id = $1");
        self.write(query.bind(id.to_string()).bind(i64::from(attempts))).await.map(drop)
    }

    /// Undoes a claim that found `attempts`, so that it is not counted as a crash.
    pub async fn hand_back_batch(&self, id: Uuid, attempts: u32) -> Result<(), Error> {
        let query = self.sql("UPDATE batches SET leased_until = 0, attempts = $2 WHERE id = $1");
        self.write(query.bind(id.to_string()).bind(i64::from(attempts))).await.map(drop)
    }

    /// Fails the job that waits for this batch.
    pub async fn give_up_batch(&self, id: Uuid, cause: &str) -> Result<(), Error> {
        self.write(self.give_up("id = $2", cause).bind(id.to_string())).await.map(drop)
    }

    /// Counts every batch as sent once at most.
    pub async fn forget_sends(&self) -> Result<(), Error> {
        let resent = "SELECT id FROM batches WHERE sends > 1 SKIP_LOCKED";
        self.write(self.sql(&format!("UPDATE batches SET sends = 1 WHERE id IN ({resent})"))).await.map(drop)
    }

    /// Fails the jobs that wait for a batch which no worker has taken in so many `sends`.
    pub async fn give_up_ignored_batches(&self, sends: u32, cause: &str) -> Result<u64, Error> {
        self.write(self.give_up("sends >= $2", cause).bind(i64::from(sends))).await
    }

    /// Fails the jobs that wait for the batches which meet `condition`, whose parameter is `$2`.
    fn give_up(&self, condition: &str, cause: &str) -> Sql {
        self.sql(&format!(
            "UPDATE jobs SET state = 'failed', finished_at = NOW, error = $1
             WHERE finished_at IS NULL AND (id, fence) IN (SELECT job_id, fence FROM batches WHERE {condition})"
        ))
        .bind(cause.to_owned())
    }

    pub(super) async fn answer_batch(
        &self,
        id: Uuid,
        job: Uuid,
        answers: Vec<u8>,
        entries: Vec<(CellKey, Vec<u8>)>,
    ) -> Result<(), Error> {
        let update = self.sql("UPDATE batches SET answers = $2 WHERE id = $1 AND answers IS NULL");
        let mut transaction = self.writers.begin().await?;
        self.write_cache(&mut transaction, entries).await?;
        update.bind(id.to_string()).bind(answers).execute(&mut *transaction).await?;
        self.commit_and_announce(transaction, Event::Answered(job)).await
    }

    pub(super) async fn answered_rows(&self, lease: Lease) -> Result<Vec<AnyRow>, Error> {
        let query = self
            .sql("SELECT id, answers FROM batches WHERE job_id = $1 AND fence = $2 AND answers IS NOT NULL LIMIT $3")
            .bind(lease.job.to_string())
            .bind(lease.fence)
            .bind(ROWS_AT_ONCE as i64);
        self.read(query).await
    }

    pub async fn forget_batches(&self, ids: &[String]) -> Result<(), Error> {
        let query = self.sql(&format!("DELETE FROM batches WHERE id IN ({})", placeholders("?", ids.len())));
        self.write(ids.iter().fold(query, |query, id| query.bind(id.clone()))).await.map(drop)
    }

    /// Deletes the batches of runs that are over.
    pub async fn forget_unwanted_batches(&self) -> Result<u64, Error> {
        let unwanted = format!("SELECT id FROM batches WHERE NOT {WANTED} SKIP_LOCKED");
        self.write(self.sql(&format!("DELETE FROM batches WHERE id IN ({unwanted})"))).await
    }

    /// Marks as sent again, and returns, some batches that no worker holds `patience` after their last
    /// sending. While the queue has a backlog they are probably in it, so each wait is far longer.
    pub async fn take_overdue_batches(
        &self,
        patience: Duration,
        backlog: u32,
    ) -> Result<Vec<Message>, Error> {
        let waits = if backlog == 0 { "1" } else { "(1 + 8 * sends * sends)" };
        let query = self.sql(&format!(
            "UPDATE batches SET sent_at = NOW, sends = sends + 1
             WHERE id IN (SELECT id FROM batches
                          WHERE answers IS NULL AND leased_until < NOW AND sent_at + $1 * {waits} < NOW AND {WANTED}
                          ORDER BY id LIMIT $2 SKIP_LOCKED)
             RETURNING priority, message"
        ));
        let rows = self.write_returning(query.bind(millis(patience)).bind(ROWS_AT_ONCE as i64)).await?;
        rows.iter()
            .map(|row| Ok(Message { priority: number(row, "priority")?, body: row.try_get("message")? }))
            .collect()
    }
}
