//! What a worker runs for the slicer.

use sfcdecomp_proto::{GeometryJob, Outcome};

/// Names the code behind [`perform`]. A job posed by another version must be left to that version.
pub const GEOMETRY_VERSION: &str = env!("GEOMETRY_VERSION");

/// Blocks for some milliseconds, on this thread alone. Never panics.
pub fn perform(job: &GeometryJob) -> Outcome {
    Outcome::Failed(format!("the step {:?} is not known", job.step))
}
