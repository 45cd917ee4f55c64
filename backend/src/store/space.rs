//! The space that jobs take: their files as they are stored, settings and report.

use uuid::Uuid;

use super::files::JobFile;
use super::{Store, number};
use crate::error::Error;

const BYTES_OF_JOB: &str = "(SELECT coalesce(sum(length(data)), 0) FROM chunks WHERE job_id = jobs.id)
                            + octet_length(settings) + coalesce(octet_length(report), 0)";

impl Store {
    pub async fn tenant_bytes(&self, tenant: &str) -> Result<u64, Error> {
        let query = self.sql(&format!(
            "SELECT CAST(coalesce(sum(coalesce(stored_bytes, {BYTES_OF_JOB})), 0) AS BIGINT) AS bytes
             FROM jobs WHERE tenant = $1"
        ));
        number(&query.bind(tenant.to_owned()).fetch_one(&self.readers).await?, "bytes")
    }

    /// Of the job's models and fields.
    pub async fn uploaded_bytes(&self, job: Uuid) -> Result<u64, Error> {
        let query = self
            .sql(
                "SELECT CAST(coalesce(sum(length(data)), 0) AS BIGINT) AS bytes
                 FROM chunks WHERE job_id = $1 AND file IN ($2, $3, $4, $5)",
            )
            .bind(job.to_string())
            .bind(JobFile::Model.name())
            .bind(JobFile::DirectionField.name())
            .bind(JobFile::DensityField.name())
            .bind(JobFile::Models.name());
        number(&query.fetch_one(&self.readers).await?, "bytes")
    }

    /// Notes the size of some finished jobs, so that it need not be added up at each upload. Returns how many.
    pub async fn measure_jobs(&self) -> Result<u64, Error> {
        self.write(self.sql(&format!(
            "UPDATE jobs SET stored_bytes = {BYTES_OF_JOB}
             WHERE id IN (SELECT id FROM jobs WHERE finished_at IS NOT NULL AND stored_bytes IS NULL
                          LIMIT 100 SKIP_LOCKED)"
        )))
        .await
    }
}
