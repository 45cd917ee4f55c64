use sfcdecomp_proto::LayerView;
use sqlx::{AnyConnection, Row};
use uuid::Uuid;

use super::{Store, placeholders};
use crate::codec;
use crate::error::Error;
use crate::spool::{CHUNK_BYTES, Chunks, unpack_layer};

pub(super) const LAYERS: &str = "layers";
const ROWS_AT_ONCE: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JobFile {
    Model,
    DirectionField,
    Gcode,
    DensityField,
    /// Several models, end to end. `Model` then holds their list, which an earlier release refuses as no mesh.
    Models,
}

impl JobFile {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::DirectionField => "direction_field",
            Self::Gcode => "gcode",
            Self::DensityField => "density_field",
            Self::Models => "models",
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
        let mut chunks = chunks.iter().zip(0_i64..).peekable();
        while chunks.peek().is_some() {
            // Layers are small and many, so they share statements.
            let (mut rows, mut bytes) = (Vec::new(), 0);
            while let Some((chunk, n)) = chunks.next_if(|_| rows.len() < ROWS_AT_ONCE && bytes < CHUNK_BYTES)
            {
                bytes += rows.push_mut((n, chunk?)).1.len();
            }
            let values = placeholders("(?, ?, ?, ?)", rows.len());
            let mut query = self.sql(&format!("INSERT INTO chunks (job_id, file, n, data) VALUES {values}"));
            for (n, chunk) in rows {
                query = query.bind(job.to_string()).bind(file).bind(n).bind(chunk);
            }
            query.persistent(false).execute(&mut *connection).await?;
        }
        Ok(())
    }
}
