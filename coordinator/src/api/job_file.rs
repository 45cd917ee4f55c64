//! A finished job's file, in any format.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use axum::body::Bytes;
use axum::http::StatusCode;
use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};
use sfcdecomp_backend::{CHUNK_BYTES, Error, JobFile, Store};
use sfcdecomp_container::{ContainerError, Format, convert};
use sfcdecomp_proto::rest::Job;
use sfcdecomp_slicer::settings::Settings;
use tokio::sync::Semaphore;
use tokio::task::{block_in_place, spawn_blocking};
use uuid::Uuid;

use super::error::ApiError;

/// Each takes a core, and the plain file's room on the disk.
static CONVERSIONS: Semaphore = Semaphore::const_new(2);

pub struct PrintFile {
    pub format: Format,
    pub size: u64,
    /// Of a packed file. The store has that of the plain one.
    pub hash: Option<blake3::Hash>,
    content: Content,
}

#[derive(Clone)]
enum Content {
    Stored(Store, Uuid),
    /// Has no name, so it goes when its last reader does.
    Packed(Arc<File>),
}

impl From<ContainerError> for ApiError {
    fn from(error: ContainerError) -> Self {
        match error {
            ContainerError::Io(error) => error.into(),
            ContainerError::UnknownFormat(_) => Self::bad_request(error),
            _ => Self::new(StatusCode::CONFLICT, error),
        }
    }
}

/// `job` must be done. Only the plain text is stored: another format is packed anew each time.
pub async fn job_file(store: &Store, job: &Job, format: Format) -> Result<PrintFile, ContainerError> {
    let (size, content) = (job.gcode_bytes.unwrap_or_default(), Content::Stored(store.clone(), job.id));
    let stored = PrintFile { format: Format::Gcode, size, hash: None, content };
    if format == Format::Gcode {
        return Ok(stored);
    }
    let turn = CONVERSIONS.acquire().await;
    let (mut plain, mut chunks) = (tempfile::tempfile()?, stored.stream(0..size));
    while let Some(chunk) = chunks.try_next().await? {
        block_in_place(|| plain.write_all(&chunk))?;
    }
    let pack = move || {
        // Held here, since the work goes on if the caller leaves.
        let _turn = turn;
        let mut packed = tempfile::tempfile()?;
        convert(format, &mut plain, &mut packed)?;
        packed.rewind()?;
        let hash = Some(blake3::Hasher::new().update_reader(&packed)?.finalize());
        Ok(PrintFile {
            format,
            size: packed.metadata()?.len(),
            hash,
            content: Content::Packed(packed.into()),
        })
    };
    spawn_blocking(pack).await.map_err(io::Error::other)?
}

/// None if the job is gone, or its settings cannot be read.
pub async fn job_settings(store: &Store, job: Uuid) -> Result<Option<Settings>, Error> {
    Ok(store.job_settings(job).await?.and_then(|stored| serde_json::from_str(&stored).ok()))
}

impl PrintFile {
    /// One chunk in memory at a time. A failure cuts the body short of its stated length.
    pub fn stream(&self, Range { start, end }: Range<u64>) -> BoxStream<'static, io::Result<Bytes>> {
        let (chunk_bytes, size, content) = (CHUNK_BYTES as u64, self.size, self.content.clone());
        let chunks = stream::iter(start / chunk_bytes..end.div_ceil(chunk_bytes)).then(move |n| {
            let content = content.clone();
            async move {
                let chunk = Bytes::from(content.chunk(n, size).await?);
                let within = |at: u64| (at.saturating_sub(n * chunk_bytes) as usize).min(chunk.len());
                Ok(chunk.slice(within(start)..within(end)))
            }
        });
        chunks.boxed()
    }
}

impl Content {
    async fn chunk(self, n: u64, size: u64) -> io::Result<Vec<u8>> {
        match self {
            Self::Stored(store, job) => {
                let chunk = store.chunk(job, JobFile::Gcode, n).await.map_err(io::Error::other)?;
                chunk.ok_or_else(|| io::Error::other("the job was deleted"))
            }
            Self::Packed(file) => {
                let start = n * CHUNK_BYTES as u64;
                let mut chunk = vec![0; size.saturating_sub(start).min(CHUNK_BYTES as u64) as usize];
                spawn_blocking(move || file.read_exact_at(&mut chunk, start).map(|()| chunk)).await?
            }
        }
    }
}
