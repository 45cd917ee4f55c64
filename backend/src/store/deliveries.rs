//! Jobs on their way to printers and webhooks. A delivery waits here until its job has ended.

use std::time::Duration;

use sfcdecomp_proto::delivery::{Channel, Delivery, DeliveryState};
use sqlx::Row;
use sqlx::any::AnyRow;
use uuid::Uuid;

use super::destinations::{variant, word};
use super::{Sql, Store, millis, number, rfc3339, uuid};
use crate::error::Error;

const COLUMNS: &str = "id, channel, destination, start, state, attempts, error, created_at, finished_at";

/// Two that are equal are one delivery.
pub struct NewDelivery {
    pub job: Uuid,
    pub channel: Channel,
    pub destination: String,
    pub start: bool,
    pub idempotency_key: String,
}

/// The right to attempt a delivery, until it ends or someone else claims it.
pub struct Errand {
    /// Its state is `starting` if an earlier attempt got that far.
    pub delivery: Delivery,
    pub tenant: String,
    pub job: Uuid,
    /// Since it was asked for.
    pub waited: Duration,
}

impl Store {
    /// None if there is no such job.
    pub async fn add_delivery(&self, new: &NewDelivery) -> Result<Option<Delivery>, Error> {
        let query = self
            .sql(&format!(
                "INSERT INTO deliveries (id, job_id, channel, destination, start, idempotency_key, created_at)
                 SELECT $1, id, $3, $4, $5, $6, NOW FROM jobs WHERE id = $2
                 ON CONFLICT (job_id, channel, destination, start, idempotency_key)
                 DO UPDATE SET start = excluded.start RETURNING {COLUMNS}"
            ))
            .bind(Uuid::now_v7().to_string())
            .bind(new.job.to_string())
            .bind(word(new.channel))
            .bind(new.destination.clone())
            .bind(i64::from(new.start))
            .bind(new.idempotency_key.clone());
        self.write_returning(query).await?.first().map(delivery).transpose()
    }

    pub async fn deliveries(&self, job: Uuid) -> Result<Vec<Delivery>, Error> {
        let query = self.sql(&format!("SELECT {COLUMNS} FROM deliveries WHERE job_id = $1 ORDER BY id"));
        self.read(query.bind(job.to_string())).await?.iter().map(delivery).collect()
    }

    /// Ends the job's deliveries to printers, unless a start is under way. Returns whether there were any.
    pub async fn withdraw_deliveries(&self, job: Uuid) -> Result<bool, Error> {
        let query = self.sql(
            "UPDATE deliveries SET finished_at = NOW, state = 'failed', error = 'it was cancelled'
             WHERE job_id = $1 AND channel = 'printer' AND state IN ('waiting', 'sending')",
        );
        Ok(self.write(query.bind(job.to_string())).await? > 0)
    }

    /// Gives some finished jobs a delivery to each webhook that their tenant had when they ended.
    /// Several processes may do this at once.
    pub async fn announce_finished_jobs(&self) -> Result<(), Error> {
        let finished =
            self.sql("SELECT id FROM jobs WHERE finished_at IS NOT NULL AND announced = 0 LIMIT 200");
        for row in self.read(finished).await? {
            let job = uuid(&row, "id")?;
            let webhooks = self.sql(
                "SELECT d.name FROM destinations d JOIN jobs j ON j.tenant = d.tenant
                 WHERE j.id = $1 AND d.channel = 'webhook' AND d.created_at <= j.finished_at",
            );
            for webhook in self.read(webhooks.bind(job.to_string())).await? {
                let new = NewDelivery {
                    job,
                    channel: Channel::Webhook,
                    destination: webhook.try_get("name")?,
                    start: false,
                    idempotency_key: String::new(),
                };
                self.add_delivery(&new).await?;
            }
            // Last, so that a crash repeats the inserts rather than loses them.
            self.write(self.sql("UPDATE jobs SET announced = 1 WHERE id = $1").bind(job.to_string())).await?;
        }
        Ok(())
    }

    /// Takes a delivery that is due and that nobody holds.
    pub async fn claim_delivery(&self, term: Duration) -> Result<Option<Errand>, Error> {
        let query = self.sql(&format!(
            "UPDATE deliveries SET attempts = attempts + 1, due_at = NOW + $1,
                 state = CASE WHEN state = 'starting' THEN state ELSE 'sending' END
             WHERE id = (SELECT id FROM deliveries d WHERE finished_at IS NULL AND due_at < NOW
                           AND EXISTS (SELECT 1 FROM jobs j WHERE j.id = d.job_id AND j.finished_at IS NOT NULL)
                         ORDER BY due_at, id LIMIT 1 SKIP_LOCKED)
             RETURNING {COLUMNS}, job_id, NOW - created_at AS age,
                 (SELECT j.tenant FROM jobs j WHERE j.id = job_id) AS tenant"
        ));
        let rows = self.write_returning(query.bind(millis(term))).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let waited: i64 = row.try_get("age")?;
        Ok(Some(Errand {
            delivery: delivery(row)?,
            tenant: row.try_get("tenant")?,
            job: uuid(row, "job_id")?,
            waited: Duration::from_millis(waited.try_into().unwrap_or_default()),
        }))
    }

    /// Returns whether the claim still holds.
    pub async fn renew_delivery(&self, errand: &Errand, term: Duration) -> Result<bool, Error> {
        Ok(self.write(self.update_claimed(errand, "due_at = NOW + $3").bind(millis(term))).await? > 0)
    }

    /// Returns whether the errand's printer is now its own, which it stays until the delivery ends.
    pub async fn reserve_printer(&self, errand: &Errand) -> Result<bool, Error> {
        // After waiting for a rival's lock, Postgres counts again, but would not repeat a `NOT EXISTS` join.
        let query = self
            .sql(
                "UPDATE destinations SET reserved_by = $1 WHERE tenant = $2 AND channel = 'printer' AND name = $3
                 AND 0 = (SELECT count(*) FROM deliveries d
                          WHERE d.id = reserved_by AND d.id <> $1 AND d.finished_at IS NULL)",
            )
            .bind(errand.delivery.id.to_string())
            .bind(errand.tenant.clone())
            .bind(errand.delivery.destination.clone());
        Ok(self.write(query).await? > 0)
    }

    /// Returns whether the caller may tell the printer to start. Nobody else will ever be allowed to.
    pub async fn begin_start(&self, errand: &Errand) -> Result<bool, Error> {
        let allowed = errand.delivery.state != DeliveryState::Starting;
        Ok(allowed && self.write(self.update_claimed(errand, "state = 'starting'")).await? > 0)
    }

    pub async fn postpone_delivery(
        &self,
        errand: &Errand,
        pause: Duration,
        cause: &str,
    ) -> Result<(), Error> {
        let changes = "due_at = NOW + $3, error = $4, state = CASE WHEN state = 'starting' THEN state ELSE 'waiting' END";
        self.write(self.update_claimed(errand, changes).bind(millis(pause)).bind(cause.to_owned()))
            .await
            .map(drop)
    }

    pub async fn end_delivery(
        &self,
        errand: &Errand,
        state: DeliveryState,
        cause: Option<&str>,
    ) -> Result<(), Error> {
        let query = self.update_claimed(errand, "finished_at = NOW, state = $3, error = $4");
        self.write(query.bind(word(state)).bind(cause.map(str::to_owned))).await.map(drop)
    }

    /// The parameters of `changes` start at `$3`.
    fn update_claimed(&self, errand: &Errand, changes: &str) -> Sql {
        self.sql(&format!(
            "UPDATE deliveries SET {changes} WHERE id = $1 AND attempts = $2 AND finished_at IS NULL"
        ))
        .bind(errand.delivery.id.to_string())
        .bind(i64::from(errand.delivery.attempts))
    }
}

fn delivery(row: &AnyRow) -> Result<Delivery, Error> {
    Ok(Delivery {
        id: uuid(row, "id")?,
        channel: variant(row, "channel")?,
        destination: row.try_get("destination")?,
        start: row.try_get::<i64, _>("start")? != 0,
        state: variant(row, "state")?,
        attempts: number(row, "attempts")?,
        error: row.try_get("error")?,
        created_at: rfc3339(row.try_get("created_at")?),
        finished_at: row.try_get::<Option<i64>, _>("finished_at")?.map(rfc3339),
    })
}
