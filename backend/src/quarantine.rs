use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Work that this many processes began and died with is given up.
pub const MAX_ATTEMPTS: u32 = 5;
pub(crate) const SUSPECT_AFTER: u32 = 3;
const WHOLE_PROCESS: u32 = 1 << 20;

/// Lets work that keeps dying run alone, so that it cannot use up the attempts of its neighbours.
#[derive(Clone)]
pub struct Quarantine(Arc<Semaphore>);

impl Default for Quarantine {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(WHOLE_PROCESS as usize)))
    }
}

impl Quarantine {
    /// Whether work that has had `attempts` so far runs alone.
    pub fn isolates(attempts: u32) -> bool {
        attempts >= SUSPECT_AFTER
    }

    /// Waits for the turn of work that has had `attempts` so far.
    pub async fn admit(&self, attempts: u32) -> OwnedSemaphorePermit {
        self.0.clone().acquire_many_owned(share(attempts)).await.expect("the semaphore is never closed")
    }

    pub fn try_admit(&self, attempts: u32) -> Option<OwnedSemaphorePermit> {
        self.0.clone().try_acquire_many_owned(share(attempts)).ok()
    }
}

fn share(attempts: u32) -> u32 {
    if Quarantine::isolates(attempts) { WHOLE_PROCESS } else { 1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suspect_never_runs_beside_other_work() {
        let quarantine = Quarantine::default();
        let admit = |attempts| quarantine.try_admit(attempts);
        let neighbours = [admit(0), admit(SUSPECT_AFTER - 1)];
        assert!(neighbours.iter().all(Option::is_some));
        assert!(admit(SUSPECT_AFTER).is_none());
        drop(neighbours);
        let suspect = admit(SUSPECT_AFTER);
        assert!(suspect.is_some());
        assert!(admit(0).is_none());
    }
}
