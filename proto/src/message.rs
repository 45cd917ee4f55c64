use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::job::CellJob;

/// One message on the queue: cells of one job, worth at most some tenths of a second.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Batch {
    pub id: Uuid,
    pub job: Uuid,
    /// The cells' keys name this solver, so no other may answer them.
    pub solver_version: String,
    pub cells: Vec<CellJob>,
}
