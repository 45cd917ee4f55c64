//! Drives the real binary against private servers on loopback. Whatever goes wrong is a panic.

mod api;
mod cluster;
mod mock;
mod order;
mod process;
mod proxy;
mod servers;
mod soak;
mod usage;

use std::thread::sleep;
use std::time::{Duration, Instant};

pub use api::{Api, refusal};
pub use cluster::{Cluster, Stall};
pub use mock::{Call, Mock, Reply};
pub use order::{Order, assert_same_gcode, tower};
pub use process::{Process, Run, command, run, signal};
pub use proxy::CommitCutter;
pub use servers::{Server, Servers, free_port};
pub use soak::{Soak, SoakReport};
pub use usage::cpu_seconds_of_ended_children;

/// Bounds a hang. It is no measure of speed.
const GIVE_UP_AFTER: Duration = Duration::from_secs(240);

#[track_caller]
pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(started.elapsed() < GIVE_UP_AFTER, "gave up waiting for {what}");
        sleep((started.elapsed() / 50).clamp(Duration::from_millis(10), Duration::from_millis(200)));
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    wait_for(what, || holds().then_some(()));
}
