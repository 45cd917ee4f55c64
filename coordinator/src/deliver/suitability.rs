//! Whether a job's G-code is within the limits of the profile that its printer names.

use std::io::{self, BufReader, Cursor, Read};

use sfcdecomp_backend::{Errand, Error, JobFile, persist};
use sfcdecomp_slicer::check_for_printer;
use tokio::sync::mpsc;
use tokio::task::spawn_blocking;

use crate::Service;
use crate::api::printer_limits;

/// Why the file must not be sent. It is the file that counts, whatever settings made it.
pub async fn objection(app: &Service, errand: &Errand, profile: &str) -> Result<Option<String>, Error> {
    let limits = match persist("read a profile", || printer_limits(app, &errand.tenant, profile)).await? {
        Ok(limits) => limits,
        Err(cause) => return Ok(Some(cause)),
    };
    let (chunks, arriving) = mpsc::channel(1);
    let gcode = BufReader::new(Arriving { chunks: arriving, chunk: Cursor::default() });
    let replay = spawn_blocking(move || check_for_printer(gcode, &limits));
    for n in 0.. {
        let next = persist("read G-code", || app.store.chunk(errand.job, JobFile::Gcode, n)).await?;
        let Some(chunk) = next else { break };
        if chunks.send(chunk).await.is_err() {
            break;
        }
    }
    drop(chunks);
    Ok(match replay.await {
        Ok(verdict) => verdict.err().map(|cause| format!("it does not fit the profile `{profile}`: {cause}")),
        Err(_) => Some("a fault stopped the check against the printer's profile".to_owned()),
    })
}

/// Ends when the sender is dropped, so that an abandoned delivery frees its thread.
struct Arriving {
    chunks: mpsc::Receiver<Vec<u8>>,
    chunk: Cursor<Vec<u8>>,
}

impl Read for Arriving {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            self.chunk = Cursor::new(self.chunks.blocking_recv().unwrap_or_default());
        }
        self.chunk.read(buffer)
    }
}
