//! Kept only for programs and processes of the first release.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::job::CellJob;

/// A message of format 1, which holds its cells.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Batch {
    pub id: Uuid,
    pub job: Uuid,
    /// The cells' keys name this solver, so no other may answer them.
    pub solver_version: String,
    pub cells: Vec<CellJob>,
}
