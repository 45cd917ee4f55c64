//! The slicer's two tasks as bytes: how they are posed, what a worker runs, and how results are read.

use std::panic::catch_unwind;

use sfcdecomp_proto::{GeometryJob, Outcome, Step, encode};

use crate::common::{Routes, Slab, Zone};
use crate::finish::{Finished, finish};
use crate::outline::outline;

/// Names the code behind [`perform`]. A job posed by another version must be left to that version.
pub const GEOMETRY_VERSION: &str = env!("GEOMETRY_VERSION");

/// Blocks for some milliseconds, on this thread alone. Never panics.
pub fn perform(job: &GeometryJob) -> Outcome {
    let result = catch_unwind(|| -> postcard::Result<Vec<u8>> {
        Ok(match job.step {
            Step::Outline => encode(&outline(postcard::from_bytes(&job.input)?)),
            Step::Finish => {
                let (routes, zones, outline): (Vec<Routes>, Vec<Zone>, _) = postcard::from_bytes(&job.input)?;
                encode(&finish(&zones, outline, &routes))
            }
        })
    });
    match result {
        Ok(Ok(result)) => job.outcome(result),
        Ok(Err(cause)) => Outcome::Failed(format!("its input is damaged: {cause}")),
        Err(_) => Outcome::Failed("a fault in the slicer stopped it".to_owned()),
    }
}

pub(crate) fn outline_job(slab: &Slab) -> GeometryJob {
    let micros = 300 + 5 * slab.here.contours().map(Vec::len).sum::<usize>();
    GeometryJob::new(Step::Outline, encode(slab), micros as u64, GEOMETRY_VERSION)
}

/// The zones come first in an outline's result, and the rest is passed on unread.
pub(crate) fn zones_of(outline: &[u8]) -> postcard::Result<Vec<Zone>> {
    Ok(postcard::take_from_bytes(outline)?.0)
}

pub(crate) fn finish_job(routes: &[Routes], outline: &[u8], pixels: u64) -> GeometryJob {
    let mut input = encode(&routes);
    input.extend(outline);
    let micros = 300 + input.len() as u64 / 6 + pixels / 16;
    GeometryJob::new(Step::Finish, input, micros, GEOMETRY_VERSION)
}

pub(crate) fn finished_of(result: &[u8]) -> postcard::Result<Finished> {
    postcard::from_bytes(result)
}
