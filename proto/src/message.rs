use serde::{Deserialize, Serialize};
use uuid::Uuid;

/// One message on the queue. It names a batch: tasks of one job, worth at most some tenths of a second,
/// which lie in the database.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Ticket {
    pub batch: Uuid,
    pub job: Uuid,
    /// Whose part of the cache takes the results.
    pub tenant: String,
    /// The tasks' keys name this code, so no other may do them.
    pub solver_version: String,
    pub geometry_version: String,
    /// Earlier results did not arrive, so these must not depend on the cache.
    pub is_repeat: bool,
}
