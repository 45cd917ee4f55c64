//! What does a batch's tasks.

use sfcdecomp_proto::{Answer, CellJob, CellKey, Outcome, Task};
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

use crate::pool::Pool;

pub trait BatchSolver: Send + Sync + 'static {
    /// Answers every cell, in any order. Dropping the future stops the work.
    fn solve_all(&self, cells: Vec<CellJob>) -> impl Future<Output = Vec<(CellKey, Answer)>> + Send;

    /// Does tasks of every kind, on the same terms. Unless a solver knows better, cells go to
    /// [`BatchSolver::solve_all`], and geometry to a thread of the runtime.
    fn perform_all(&self, tasks: Vec<Task>) -> impl Future<Output = Vec<(CellKey, Outcome)>> + Send {
        async {
            let (mut cells, mut outcomes) = (Vec::new(), Vec::new());
            for task in tasks {
                match task {
                    Task::Cell(job) => cells.push(job),
                    Task::Geometry(job) => {
                        let perform = move || (job.key, sfcdecomp_slicer::perform(&job));
                        outcomes.extend(tokio::task::spawn_blocking(perform).await);
                    }
                }
            }
            let answers = self.solve_all(cells).await;
            outcomes.extend(answers.into_iter().map(|(key, answer)| (key, Outcome::Cell(answer))));
            outcomes
        }
    }
}

impl BatchSolver for Pool {
    async fn solve_all(&self, cells: Vec<CellJob>) -> Vec<(CellKey, Answer)> {
        gather(cells, |cell, stop, results| {
            let key = cell.key;
            self.solve(cell, stop, move |answer| drop(results.send((key, answer))));
        })
        .await
    }

    async fn perform_all(&self, tasks: Vec<Task>) -> Vec<(CellKey, Outcome)> {
        gather(tasks, |task, stop, results| {
            let key = task.key();
            self.perform(task, stop, move |outcome| drop(results.send((key, outcome))));
        })
        .await
    }
}

async fn gather<T, R>(
    work: Vec<T>,
    start: impl Fn(T, &CancellationToken, mpsc::UnboundedSender<R>),
) -> Vec<R> {
    let stop = CancellationToken::new();
    let _stop_when_dropped = stop.drop_guard_ref();
    let (sender, mut receiver) = mpsc::unbounded_channel();
    work.into_iter().for_each(|piece| start(piece, &stop, sender.clone()));
    drop(sender);
    let mut results = Vec::new();
    while receiver.recv_many(&mut results, usize::MAX).await > 0 {}
    results
}
