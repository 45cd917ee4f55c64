use std::io;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use sfcdecomp_proto::{Answer, CellJob};
use sfcdecomp_solver::SolveError;
use tokio_util::sync::CancellationToken;
use tracing::{Span, warn};

use crate::cbc_process::CbcProcess;

#[derive(Debug, Clone, Copy)]
pub struct PoolConfig {
    pub threads: NonZeroUsize,
    /// A safety net for one call of CBC. Effort is limited by counts, so it should never be reached.
    pub cbc_time_limit: Duration,
    /// Runs first on each thread. Its CBC process inherits what this sets.
    pub prepare_thread: fn(),
}

#[derive(Debug, thiserror::Error)]
pub enum Unsolved {
    #[error(transparent)]
    Solver(#[from] SolveError),
    #[error("the solver panicked")]
    Panic,
}

/// Solves cells in the order in which they were submitted, one on each thread.
pub struct Pool {
    tasks: mpsc::Sender<Task>,
}

struct Task {
    job: CellJob,
    stop: CancellationToken,
    span: Span,
    done: Box<dyn FnOnce(Result<Answer, Unsolved>) + Send>,
}

impl Pool {
    /// Returns at once: a thread starts its CBC process only when a cell needs it.
    pub fn start(config: PoolConfig) -> io::Result<Self> {
        let (tasks, queue) = mpsc::channel();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..config.threads.get() {
            let queue = queue.clone();
            thread::Builder::new().name("solver".into()).spawn(move || work(&queue, config))?;
        }
        Ok(Self { tasks })
    }

    /// Calls `done` on a thread of the pool, unless `stop` is cancelled first.
    pub fn try_solve(
        &self,
        job: CellJob,
        stop: &CancellationToken,
        done: impl FnOnce(Result<Answer, Unsolved>) + Send + 'static,
    ) {
        let task = Task { job, stop: stop.clone(), span: Span::current(), done: Box::new(done) };
        self.tasks.send(task).expect("the threads live as long as the pool");
    }

    /// Like [`Pool::try_solve`], but a cell that defeats the solver is answered as crashed.
    pub fn solve(&self, job: CellJob, stop: &CancellationToken, done: impl FnOnce(Answer) + Send + 'static) {
        let cell = job.key;
        self.try_solve(job, stop, move |outcome| {
            done(outcome.unwrap_or_else(|error| {
                warn!(%cell, %error, "the cell falls back to its constructive route");
                Answer::crashed()
            }));
        });
    }
}

fn work(queue: &Mutex<mpsc::Receiver<Task>>, config: PoolConfig) {
    (config.prepare_thread)();
    let mut cbc = CbcProcess::new(config.cbc_time_limit);
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
    for task in std::iter::from_fn(next).filter(|task| !task.stop.is_cancelled()) {
        let _entered = task.span.enter();
        cbc.stop = task.stop;
        let outcome = catch_unwind(AssertUnwindSafe(|| sfcdecomp_solver::solve(&task.job, &mut cbc)));
        if !cbc.stop.is_cancelled() {
            (task.done)(outcome.map_or(Err(Unsolved::Panic), |solved| Ok(solved?)));
        }
    }
}
