//! Tasks on their way to a worker in a batch's row, and their outcomes on the way back.

use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sfcdecomp_proto::{CellKey, Outcome, SolvedBy, Task, Ticket};
use sqlx::Row;
use uuid::Uuid;

use super::batches::ROWS_AT_ONCE;
use super::cache::{ROW_BYTES, blob, stored_key};
use super::{Lease, Store, number, placeholders, uuid};
use crate::codec;
use crate::error::Error;
use crate::queue::{Message, Parcel};

/// A longer result is written once, to the cache, and fetched from there.
const LONGEST_ENCLOSED: usize = 1000;

pub struct NewBatch {
    pub id: Uuid,
    pub message: Message,
    tasks: Vec<u8>,
}

impl NewBatch {
    pub fn new(ticket: &Ticket, priority: u8, tasks: &[Task]) -> Self {
        let tasks = codec::seal(ticket.batch.as_bytes(), tasks);
        Self { id: ticket.batch, message: Message::of(ticket, priority), tasks }
    }

    pub fn bytes(&self) -> usize {
        self.tasks.len()
    }
}

pub struct ClaimedBatch {
    /// Those before this one.
    pub attempts: u32,
    /// None at all if the row is damaged. The coordinator then misses their results, and sends them anew.
    pub tasks: Vec<Task>,
}

pub struct Answered {
    pub batches: Vec<Uuid>,
    /// Those that arrived whole.
    pub outcomes: HashMap<CellKey, Outcome>,
    /// Whether more batches may be waiting.
    pub is_partial: bool,
}

#[derive(Serialize, Deserialize)]
enum Reply {
    Enclosed(Vec<u8>),
    Cached { bytes: usize },
}

/// A crash or a failure says nothing certain about the task, and the next job may be luckier.
fn lasts(outcome: &Outcome) -> bool {
    match outcome {
        Outcome::Cell(answer) => answer.solver != SolvedBy::Crashed,
        Outcome::Geometry { .. } => true,
        Outcome::Failed(_) => false,
    }
}

impl Store {
    /// None if the job has been deleted.
    pub async fn tenant_of(&self, job: Uuid) -> Result<Option<String>, Error> {
        let rows = self.read(self.sql("SELECT tenant FROM jobs WHERE id = $1").bind(job.to_string())).await?;
        Ok(rows.first().map(|row| row.try_get("tenant")).transpose()?)
    }

    pub async fn add_tasks(&self, lease: Lease, batches: &[NewBatch]) -> Result<(), Error> {
        for batches in batches.chunks(ROWS_AT_ONCE) {
            let mut query = self.sql(&format!(
                "INSERT INTO batches (id, job_id, fence, priority, message, tasks, sent_at) VALUES {}
                 ON CONFLICT DO NOTHING",
                placeholders("(?, ?, ?, ?, ?, ?, NOW)", batches.len())
            ));
            for NewBatch { id, message, tasks } in batches {
                query = query.bind(id.to_string()).bind(lease.job.to_string()).bind(lease.fence);
                query =
                    query.bind(i64::from(message.priority)).bind(message.body.clone()).bind(tasks.clone());
            }
            self.write(query).await?;
        }
        Ok(())
    }

    /// Takes a batch for a worker. None if it is answered, no longer wanted, or with another worker: the
    /// delivery is then a duplicate, and can be dropped.
    pub async fn claim_tasks(&self, parcel: &Parcel, term: Duration) -> Result<Option<ClaimedBatch>, Error> {
        let id = match parcel {
            Parcel::Ticket(ticket) => ticket.batch,
            Parcel::Cells(batch) => return self.claim_cells(batch, term).await,
        };
        let Some(row) = self.lease_batch(id, term, ", tasks").await? else { return Ok(None) };
        let tasks = codec::unseal(id.as_bytes(), blob(&row, "tasks")).unwrap_or_default();
        Ok(Some(ClaimedBatch { attempts: number(&row, "earlier")?, tasks }))
    }

    /// Hands the outcomes to the batch's job and to the cache. The first for a batch stand.
    pub async fn finish_tasks(&self, parcel: &Parcel, outcomes: &[(CellKey, Outcome)]) -> Result<(), Error> {
        let ticket = match parcel {
            Parcel::Ticket(ticket) => ticket,
            Parcel::Cells(batch) => return self.finish_cells(batch, outcomes).await,
        };
        let (mut replies, mut entries) = (Vec::new(), Vec::new());
        for (key, outcome) in outcomes {
            let entry = codec::seal(&key.0, outcome);
            let encloses = entry.len() <= LONGEST_ENCLOSED || ticket.is_repeat || !lasts(outcome);
            let bytes = entry.len();
            replies.push((
                *key,
                if encloses { Reply::Enclosed(entry.clone()) } else { Reply::Cached { bytes } },
            ));
            if lasts(outcome) {
                entries.push((stored_key(&ticket.tenant, *key), entry));
            }
        }
        self.answer_batch(ticket.batch, ticket.job, sfcdecomp_proto::encode(&replies), entries).await
    }

    /// Some of this run's answered batches. They come again until forgotten.
    pub async fn answered_tasks(&self, lease: Lease, tenant: &str) -> Result<Answered, Error> {
        let (mut batches, mut outcomes, mut cached) = (Vec::new(), HashMap::new(), Vec::new());
        for row in self.answered_rows(lease).await? {
            batches.push(uuid(&row, "id")?);
            let replies: Vec<(CellKey, Reply)> =
                postcard::from_bytes(blob(&row, "answers")).unwrap_or_default();
            for (key, reply) in replies {
                let bytes = match reply {
                    Reply::Enclosed(entry) => {
                        outcomes.extend(codec::unseal(&key.0, &entry).ok().map(|outcome| (key, outcome)));
                        entry.len()
                    }
                    Reply::Cached { bytes } => {
                        cached.push(key);
                        bytes
                    }
                };
                self.cache_growth.fetch_add(bytes.saturating_add(ROW_BYTES) as u64, Relaxed);
            }
        }
        outcomes.extend(self.cached_outcomes(tenant, &cached).await?);
        Ok(Answered { is_partial: batches.len() == ROWS_AT_ONCE, batches, outcomes })
    }

    /// Counts that a worker of another version turned the batch down, and returns how often one has.
    pub async fn refuse_tasks(&self, parcel: &Parcel) -> Result<u32, Error> {
        let id = match parcel {
            Parcel::Ticket(ticket) => ticket.batch,
            Parcel::Cells(batch) => return self.batch_sends(batch.id).await,
        };
        let query = self.sql("UPDATE batches SET refusals = refusals + 1 WHERE id = $1 RETURNING refusals");
        let rows = self.write_returning(query.bind(id.to_string())).await?;
        rows.first().map_or(Ok(0), |row| number(row, "refusals"))
    }
}
