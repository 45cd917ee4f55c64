//! Kept only for programs written against the first release.

use sfcdecomp_backend::{CodecError, Error};
use sfcdecomp_proto::{Answer, CellJob, CellKey, Outcome, Task};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

use super::dispatch::{Dispatcher, Halt};

impl Dispatcher<'_> {
    /// Gets cells answered. Goes on until it is dropped, or the store fails for good.
    pub async fn run(
        &self,
        mut cells: UnboundedReceiver<Vec<CellJob>>,
        deliver: impl Fn(Vec<(CellKey, Answer)>) + Sync,
    ) -> Result<(), Error> {
        let (submit, tasks) = unbounded_channel();
        let forward = async {
            while let Some(cells) = cells.recv().await {
                let _ = submit.send(cells.into_iter().map(Task::Cell).collect());
            }
            std::future::pending().await
        };
        let answer =
            |(key, outcome)| if let Outcome::Cell(answer) = outcome { Some((key, answer)) } else { None };
        let deliver = |outcomes: Vec<_>| deliver(outcomes.into_iter().filter_map(answer).collect());
        tokio::select! {
            never = forward => never,
            halt = self.run_tasks(tasks, deliver) => Err(match halt {
                Halt::Store(error) => error,
                damaged => CodecError::Damaged(damaged.to_string()).into(),
            }),
        }
    }
}
