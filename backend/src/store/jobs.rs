//! Jobs as the API sees them. Every query is confined to one tenant.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use sfcdecomp_proto::rest::{Job, JobState};
use sqlx::any::AnyRow;
use sqlx::{AnyConnection, Row};
use uuid::Uuid;

use super::files::{JobFile, LAYERS};
use super::{Event, Store, millis, number, placeholders, rfc3339, uuid};
use crate::codec::damaged;
use crate::error::Error;
use crate::spool::SpooledFile;

const COLUMNS: &str =
    "id, name, state, progress, priority, error, gcode_bytes, gcode_hash, created_at, finished_at";

pub struct NewJob {
    pub id: Uuid,
    pub tenant: String,
    pub name: String,
    pub priority: i32,
    /// As JSON.
    pub settings: String,
    pub idempotency_key: Option<String>,
    pub model: SpooledFile,
    pub direction_field: Option<SpooledFile>,
}

/// What a job may have besides the fields of [`NewJob`].
#[derive(Default)]
#[non_exhaustive]
pub struct JobExtras {
    /// A hash of the request, by which a repeat of it is known.
    pub request: Option<String>,
    pub density_field: Option<SpooledFile>,
    /// See [`JobFile::Models`].
    pub models: Option<SpooledFile>,
}

impl NewJob {
    /// Of its files, as they will be stored.
    pub fn uploaded_bytes(&self) -> u64 {
        self.direction_field.iter().chain([&self.model]).map(|file| file.chunks.bytes()).sum()
    }

    fn fingerprint(&self, extras: &JobExtras) -> String {
        let field = self.direction_field.as_ref().map(|file| file.hash.as_bytes());
        let inputs = (&self.tenant, &self.name, &self.settings, self.model.hash.as_bytes(), field);
        let mut bytes = sfcdecomp_proto::encode(&inputs);
        // At the end, so that a job without one keeps the fingerprint that earlier releases gave it.
        bytes.extend(extras.density_field.iter().chain(&extras.models).flat_map(|file| file.hash.as_bytes()));
        blake3::hash(&bytes).to_string()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Accepted {
    Queued,
    /// Done at once, with the stored result of the same model and settings.
    Reused,
    /// This earlier job has the same idempotency key and the same content.
    Repeats(Uuid),
    /// An earlier job has the same idempotency key and other content.
    KeyTaken,
    QueueFull,
}

pub struct StoredJob {
    pub job: Job,
    pub gcode_hash: Option<String>,
}

pub struct JobFilter {
    pub state: Option<JobState>,
    pub before: Option<Uuid>,
    pub limit: u32,
}

impl Store {
    /// Stores the job whole or not at all; calling it twice is harmless. Only results that were
    /// `made_by` this release are reused. `request` is a hash by which a repeat of the upload is known.
    pub async fn create_requested_job(
        &self,
        new: &NewJob,
        request: Option<&str>,
        made_by: &str,
        queue_limit: u32,
    ) -> Result<Accepted, Error> {
        let extras = JobExtras { request: request.map(str::to_owned), ..JobExtras::default() };
        self.create_job_with(new, &extras, made_by, queue_limit).await
    }

    /// Like [`Store::create_job`], with all that a job may have.
    pub async fn create_job_with(
        &self,
        new: &NewJob,
        extras: &JobExtras,
        made_by: &str,
        queue_limit: u32,
    ) -> Result<Accepted, Error> {
        let mut transaction = self.writers.begin().await?;
        let insert = self
            .sql(
                "INSERT INTO jobs (id, tenant, name, priority, settings, fingerprint, idempotency_key, request,
                                   created_at, known_fence)
                 VALUES ($1, $2, $3, $4, $5, $6, $7, $8, NOW, 0) ON CONFLICT DO NOTHING",
            )
            .bind(new.id.to_string())
            .bind(new.tenant.clone())
            .bind(new.name.clone())
            .bind(i64::from(new.priority))
            .bind(new.settings.clone())
            .bind(new.fingerprint(extras))
            .bind(new.idempotency_key.clone())
            .bind(extras.request.clone());
        if insert.execute(&mut *transaction).await?.rows_affected() == 0 {
            return self.earlier_job(&mut transaction, new, extras).await;
        }
        let reused = self.reuse_result(&mut transaction, new, extras, made_by).await?;
        if !reused {
            let count = self.sql("SELECT count(*) AS n FROM jobs WHERE tenant = $1 AND finished_at IS NULL");
            let unfinished = count.bind(new.tenant.clone()).fetch_one(&mut *transaction).await?;
            if number::<u32>(&unfinished, "n")? > queue_limit {
                return Ok(Accepted::QueueFull);
            }
        }
        self.insert_chunks(&mut transaction, new.id, JobFile::Model.name(), &new.model.chunks).await?;
        for (file, field) in [
            (JobFile::DirectionField, &new.direction_field),
            (JobFile::DensityField, &extras.density_field),
            (JobFile::Models, &extras.models),
        ] {
            if let Some(field) = field {
                self.insert_chunks(&mut transaction, new.id, file.name(), &field.chunks).await?;
            }
        }
        self.commit_and_announce(transaction, Event::Queued).await?;
        Ok(if reused { Accepted::Reused } else { Accepted::Queued })
    }

    /// The job that this very request made earlier.
    pub async fn requested_job(
        &self,
        tenant: &str,
        idempotency_key: &str,
        request: &str,
    ) -> Result<Option<Uuid>, Error> {
        let query =
            self.sql("SELECT id FROM jobs WHERE tenant = $1 AND idempotency_key = $2 AND request = $3");
        let query = [tenant, idempotency_key, request]
            .into_iter()
            .fold(query, |query, text| query.bind(text.to_owned()));
        self.read(query).await?.first().map(|row| uuid(row, "id")).transpose()
    }

    pub async fn knows_idempotency_key(&self, tenant: &str, key: &str) -> Result<bool, Error> {
        Ok(self.labelled_job(tenant, key).await?.is_some())
    }

    /// The job whose idempotency key is `label`.
    pub async fn labelled_job(&self, tenant: &str, label: &str) -> Result<Option<Uuid>, Error> {
        let query = self.sql("SELECT id FROM jobs WHERE tenant = $1 AND idempotency_key = $2");
        let rows = self.read(query.bind(tenant.to_owned()).bind(label.to_owned())).await?;
        rows.first().map(|row| uuid(row, "id")).transpose()
    }

    /// Makes `label` the job's idempotency key, taking it from any earlier job.
    pub async fn label_job(&self, tenant: &str, id: Uuid, label: &str) -> Result<(), Error> {
        let query = |text| self.sql(text).bind(tenant.to_owned()).bind(label.to_owned());
        self.write(query(
            "UPDATE jobs SET idempotency_key = NULL WHERE tenant = $1 AND idempotency_key = $2",
        ))
        .await?;
        let give = query("UPDATE jobs SET idempotency_key = $2 WHERE tenant = $1 AND id = $3");
        match self.write(give.bind(id.to_string())).await {
            // Another job has taken it meanwhile.
            Err(Error::Database(sqlx::Error::Database(error))) if error.is_unique_violation() => Ok(()),
            outcome => outcome.map(drop),
        }
    }

    async fn earlier_job(
        &self,
        connection: &mut AnyConnection,
        new: &NewJob,
        extras: &JobExtras,
    ) -> Result<Accepted, Error> {
        let query = self
            .sql(
                "SELECT id FROM jobs
                 WHERE tenant = $1 AND (id = $2 OR idempotency_key = $3) AND (fingerprint = $4 OR request = $5)",
            )
            .bind(new.tenant.clone())
            .bind(new.id.to_string())
            .bind(new.idempotency_key.clone())
            .bind(new.fingerprint(extras))
            .bind(extras.request.clone());
        match query.fetch_all(connection).await?.first() {
            Some(row) => Ok(Accepted::Repeats(uuid(row, "id")?)),
            None => Ok(Accepted::KeyTaken),
        }
    }

    /// Copies rather than shares, so that either job can be deleted with no thought of the other.
    async fn reuse_result(
        &self,
        connection: &mut AnyConnection,
        new: &NewJob,
        extras: &JobExtras,
        made_by: &str,
    ) -> Result<bool, Error> {
        let find =
            self.sql("SELECT id FROM jobs WHERE fingerprint = $1 AND made_by = $2 LIMIT 1 SKIP_LOCKED");
        let found =
            find.bind(new.fingerprint(extras)).bind(made_by.to_owned()).fetch_all(&mut *connection).await?;
        let Some(row) = found.first() else { return Ok(false) };
        let source = uuid(row, "id")?;
        let between = |text| self.sql(text).bind(source.to_string()).bind(new.id.to_string());
        between(
            "UPDATE jobs SET state = 'done', progress = 1, finished_at = NOW,
               (report, summary, gcode_bytes, gcode_hash, made_by) =
               (SELECT report, summary, gcode_bytes, gcode_hash, made_by FROM jobs WHERE id = $1)
             WHERE id = $2",
        )
        .execute(&mut *connection)
        .await?;
        between(
            "INSERT INTO chunks (job_id, file, n, data)
             SELECT $2, file, n, data FROM chunks WHERE job_id = $1 AND file IN ($3, $4)",
        )
        .bind(JobFile::Gcode.name())
        .bind(LAYERS)
        .execute(connection)
        .await?;
        Ok(true)
    }

    pub async fn job(&self, tenant: &str, id: Uuid) -> Result<Option<StoredJob>, Error> {
        let query = self.sql(&format!("SELECT {COLUMNS}, report FROM jobs WHERE id = $1 AND tenant = $2"));
        let rows = self.read(query.bind(id.to_string()).bind(tenant.to_owned())).await?;
        rows.first().map(stored_job).transpose()
    }

    /// As JSON. The caller has found the job to be its tenant's.
    pub async fn job_settings(&self, id: Uuid) -> Result<Option<String>, Error> {
        let rows =
            self.read(self.sql("SELECT settings FROM jobs WHERE id = $1").bind(id.to_string())).await?;
        Ok(rows.first().map(|row| row.try_get("settings")).transpose()?)
    }

    /// Like [`Store::job`] for several tenants and ids at once. `wanted` must not be empty.
    pub async fn jobs_by_id(
        &self,
        wanted: &BTreeSet<(String, Uuid)>,
    ) -> Result<BTreeMap<(String, Uuid), Job>, Error> {
        let ids = placeholders("?", wanted.len());
        let query = self.sql(&format!("SELECT {COLUMNS}, report, tenant FROM jobs WHERE id IN ({ids})"));
        let mut jobs = BTreeMap::new();
        for row in self.read(wanted.iter().fold(query, |query, (_, id)| query.bind(id.to_string()))).await? {
            let owned = (row.try_get("tenant")?, uuid(&row, "id")?);
            if wanted.contains(&owned) {
                jobs.insert(owned, stored_job(&row)?.job);
            }
        }
        Ok(jobs)
    }

    /// The newest first, with reports that lack their layers.
    pub async fn jobs(&self, tenant: &str, filter: &JobFilter) -> Result<Vec<Job>, Error> {
        let query = self
            .sql(&format!(
                "SELECT {COLUMNS}, summary AS report FROM jobs
                 WHERE tenant = $1 AND id < $2 AND ($3 IS NULL OR state = $3) ORDER BY id DESC LIMIT $4"
            ))
            .bind(tenant.to_owned())
            .bind(filter.before.unwrap_or(Uuid::max()).to_string())
            .bind(filter.state.map(JobState::name))
            .bind(i64::from(filter.limit));
        self.read(query).await?.iter().map(|row| Ok(stored_job(row)?.job)).collect()
    }

    /// Leaves a finished job as it is. The job's coordinator and workers notice when they next renew.
    pub async fn cancel_job(&self, tenant: &str, id: Uuid) -> Result<(), Error> {
        let query = self.sql(
            "UPDATE jobs SET state = 'cancelled', finished_at = NOW
             WHERE id = $1 AND tenant = $2 AND finished_at IS NULL",
        );
        self.write(query.bind(id.to_string()).bind(tenant.to_owned())).await.map(drop)
    }

    /// Returns whether there was such a job.
    pub async fn delete_job(&self, tenant: &str, id: Uuid) -> Result<bool, Error> {
        let query = self.sql("DELETE FROM jobs WHERE id = $1 AND tenant = $2");
        Ok(self.write(query.bind(id.to_string()).bind(tenant.to_owned())).await? > 0)
    }

    /// Deletes some of the jobs that finished more than `age` ago and have nothing left to deliver.
    pub async fn expire_jobs(&self, age: Duration) -> Result<u64, Error> {
        let query = self.sql(
            "DELETE FROM jobs WHERE id IN (SELECT id FROM jobs j WHERE finished_at < NOW - $1 AND announced = 1
               AND NOT EXISTS (SELECT 1 FROM deliveries d WHERE d.job_id = j.id AND d.finished_at IS NULL)
               LIMIT 20 SKIP_LOCKED)",
        );
        self.write(query.bind(millis(age))).await
    }

    /// The number of jobs in each state that is not final, whoever owns them.
    pub async fn count_unfinished(&self) -> Result<Vec<(JobState, u64)>, Error> {
        let query =
            self.sql("SELECT state, count(*) AS n FROM jobs WHERE finished_at IS NULL GROUP BY state");
        self.read(query).await?.iter().map(|row| Ok((state(row)?, number(row, "n")?))).collect()
    }
}

fn stored_job(row: &AnyRow) -> Result<StoredJob, Error> {
    let report: Option<String> = row.try_get("report")?;
    let job = Job {
        id: uuid(row, "id")?,
        name: row.try_get("name")?,
        state: state(row)?,
        progress: row.try_get("progress")?,
        priority: number(row, "priority")?,
        error: row.try_get("error")?,
        report: report.map(|json| serde_json::from_str(&json)).transpose().map_err(damaged)?,
        gcode_bytes: row.try_get::<Option<i64>, _>("gcode_bytes")?.map(i64::unsigned_abs),
        created_at: rfc3339(row.try_get("created_at")?),
        finished_at: row.try_get::<Option<i64>, _>("finished_at")?.map(rfc3339),
    };
    Ok(StoredJob { job, gcode_hash: row.try_get("gcode_hash")? })
}

fn state(row: &AnyRow) -> Result<JobState, Error> {
    let name: String = row.try_get("state")?;
    Ok(JobState::ALL.into_iter().find(|state| state.name() == name).ok_or_else(|| damaged(name))?)
}
