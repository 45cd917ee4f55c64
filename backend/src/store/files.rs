use sfcdecomp_proto::LayerView;
use sqlx::{AnyConnection, Row};
use uuid::Uuid;

use super::Store;
use crate::codec;
use crate::error::Error;
use crate::spool::{Chunks, unpack_layer};

pub(super) const LAYERS: &str = "layers";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JobFile {
    Model,
    DirectionField,
    Gcode,
}

impl JobFile {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::DirectionField => "direction_field",
            Self::Gcode => "gcode",
        }
    }
}

impl Store {
    /// The `n`th piece of a file, from 0, or None past its end.
    pub async fn chunk(&self, job: Uuid, file: JobFile, n: u64) -> Result<Option<Vec<u8>>, Error> {
        let packed = self.packed_chunk(job, file.name(), n).await?;
        Ok(packed.map(|chunk| codec::decompress(&chunk)).transpose()?)
    }

    /// `index` counts from 0 at the bed.
    pub async fn layer(&self, job: Uuid, index: u32) -> Result<Option<LayerView>, Error> {
        let packed = self.packed_chunk(job, LAYERS, index.into()).await?;
        Ok(packed.map(|chunk| unpack_layer(&chunk)).transpose()?)
    }

    async fn packed_chunk(&self, job: Uuid, file: &str, n: u64) -> Result<Option<Vec<u8>>, Error> {
        let query = self.sql("SELECT data FROM chunks WHERE job_id = $1 AND file = $2 AND n = $3");
        let rows = self.read(query.bind(job.to_string()).bind(file.to_owned()).bind(n as i64)).await?;
        Ok(rows.first().map(|row| row.try_get("data")).transpose()?)
    }

    pub(super) async fn insert_chunks(
        &self,
        connection: &mut AnyConnection,
        job: Uuid,
        file: &'static str,
        chunks: &Chunks,
    ) -> Result<(), Error> {
        for (chunk, n) in chunks.iter().zip(0_i64..) {
            let query = self.sql("INSERT INTO chunks (job_id, file, n, data) VALUES ($1, $2, $3, $4)");
            query.bind(job.to_string()).bind(file).bind(n).bind(chunk?).execute(&mut *connection).await?;
        }
        Ok(())
    }
}
