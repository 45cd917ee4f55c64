//! Where the service keeps its state, and how work travels. The store is the truth; the queue only
//! carries, and may lose or repeat what it likes.

mod codec;
mod error;
mod quarantine;
mod queue;
mod retry;
mod spool;
mod store;

pub use codec::CodecError;
pub use error::Error;
pub use quarantine::{MAX_ATTEMPTS, Quarantine};
pub use queue::{Consumer, Delivery, Message, Parcel, Queue, QueueStatus};
pub use retry::{hold, persist};
pub use spool::{CHUNK_BYTES, FileSpool, LayerSpool, SpooledFile};
pub use store::{
    Accepted, Answered, ApiKey, Caller, Claim, ClaimedBatch, DEFAULT_TENANT, Destination, Errand, Event,
    Events, JobExtras, JobFile, JobFilter, JobResult, Lease, NewBatch, NewDelivery, NewJob, Role, Store,
    StoredJob, Terms,
};

/// The log target of the lines about single batches, which are many.
pub const BATCH_LOG: &str = "sfcdecomp::batches";
