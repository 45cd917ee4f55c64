//! Kept only for programs and processes of the first release, whose messages hold their cells.
//!
//! Workers may be upgraded before any coordinator has migrated, so what they call here uses no later column.

use std::time::Duration;

use sfcdecomp_proto::{Answer, Batch, CellKey, Outcome, SolvedBy, Task};
use sqlx::Row;
use uuid::Uuid;

use super::batches::ROWS_AT_ONCE;
use super::{Accepted, ClaimedBatch, Lease, NewJob, Store, number, placeholders};
use crate::codec::{self, CodecError};
use crate::error::Error;
use crate::queue::{Delivery, Message};

/// Far from the number at which a job is given up.
const MOST_SENDS_OF_A_TICKET: i64 = 5;

impl Message {
    pub fn new(batch: &Batch, priority: u8) -> Self {
        Self { priority, body: codec::pack(batch) }
    }
}

impl Delivery {
    pub fn batch(&self) -> Result<Batch, CodecError> {
        codec::unpack(&self.body)
    }
}

impl Store {
    /// Takes back what processes of the first release count against work that they cannot read: the sendings
    /// that its workers park, and the attempts that its coordinators abandon. So that work outwaits them.
    pub async fn excuse_first_release(&self) -> Result<(), Error> {
        let parked = "SELECT id FROM batches WHERE sends > $1 AND tasks IS NOT NULL SKIP_LOCKED";
        let query = self.sql(&format!("UPDATE batches SET sends = $1 WHERE id IN ({parked})"));
        self.write(query.bind(MOST_SENDS_OF_A_TICKET)).await?;
        let query = self.sql(
            "UPDATE jobs SET attempts = attempts - 1, known_fence = fence
             WHERE finished_at IS NULL AND known_fence < fence AND state <> 'queued' AND attempts > 0",
        );
        self.write(query).await.map(drop)
    }

    /// [`Store::create_requested_job`] with no request.
    pub async fn create_job(&self, new: &NewJob, made_by: &str, queue_limit: u32) -> Result<Accepted, Error> {
        self.create_requested_job(new, None, made_by, queue_limit).await
    }

    pub async fn add_batches(&self, lease: Lease, batches: &[(Uuid, Message)]) -> Result<(), Error> {
        for batches in batches.chunks(ROWS_AT_ONCE) {
            let mut query = self.sql(&format!(
                "INSERT INTO batches (id, job_id, fence, priority, message, sent_at) VALUES {}
                 ON CONFLICT DO NOTHING",
                placeholders("(?, ?, ?, ?, ?, NOW)", batches.len())
            ));
            for (id, message) in batches {
                query = query.bind(id.to_string()).bind(lease.job.to_string()).bind(lease.fence);
                query = query.bind(i64::from(message.priority)).bind(message.body.clone());
            }
            self.write(query).await?;
        }
        Ok(())
    }

    /// Like [`Store::claim_tasks`], and returns the earlier attempts.
    pub async fn claim_batch(&self, id: Uuid, term: Duration) -> Result<Option<u32>, Error> {
        self.lease_batch(id, term, "").await?.map(|row| number(&row, "earlier")).transpose()
    }

    pub(super) async fn claim_cells(
        &self,
        batch: &Batch,
        term: Duration,
    ) -> Result<Option<ClaimedBatch>, Error> {
        let tasks = batch.cells.iter().cloned().map(Task::Cell).collect();
        Ok(self.claim_batch(batch.id, term).await?.map(|attempts| ClaimedBatch { attempts, tasks }))
    }

    /// How often the batch has been sent since a worker last took it.
    pub async fn batch_sends(&self, id: Uuid) -> Result<u32, Error> {
        let rows =
            self.read(self.sql("SELECT sends FROM batches WHERE id = $1").bind(id.to_string())).await?;
        rows.first().map_or(Ok(0), |row| number(row, "sends"))
    }

    /// Hands the answers to the batch's job and to the cache. The first answers for a batch stand.
    pub async fn finish_batch(&self, batch: &Batch, answers: &[(CellKey, Answer)]) -> Result<(), Error> {
        let lasting = answers.iter().filter(|(_, answer)| answer.solver != SolvedBy::Crashed);
        let entries = lasting.map(|(key, answer)| (*key, sfcdecomp_proto::encode(answer))).collect();
        self.answer_batch(batch.id, batch.job, codec::pack(answers), entries).await
    }

    pub(super) async fn finish_cells(
        &self,
        batch: &Batch,
        outcomes: &[(CellKey, Outcome)],
    ) -> Result<(), Error> {
        let answer = |(key, outcome): &(CellKey, Outcome)| match outcome {
            Outcome::Cell(answer) => (*key, answer.clone()),
            _ => (*key, Answer::crashed()),
        };
        self.finish_batch(batch, &outcomes.iter().map(answer).collect::<Vec<_>>()).await
    }

    /// Some of this run's answered batches, and all their answers. They come again until forgotten.
    pub async fn answered_batches(
        &self,
        lease: Lease,
    ) -> Result<(Vec<String>, Vec<(CellKey, Answer)>), Error> {
        let (mut ids, mut answers) = (Vec::new(), Vec::new());
        for row in self.answered_rows(lease).await? {
            ids.push(row.try_get("id")?);
            answers.append(&mut codec::unpack(row.try_get("answers")?)?);
        }
        Ok((ids, answers))
    }

    /// Of those that [`Store::finish_batch`] stored.
    pub async fn cached_answers(&self, keys: &[CellKey]) -> Result<Vec<(CellKey, Answer)>, Error> {
        let mut found = Vec::new();
        let keep =
            |key, entry: &[u8]| found.extend(postcard::from_bytes(entry).ok().map(|answer| (key, answer)));
        self.read_cache(keys, keep).await?;
        Ok(found)
    }
}
