use std::io;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use metrics::histogram;
use sfcdecomp_proto::{Answer, CellJob, Outcome, Task};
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

/// Does tasks in the order in which they were submitted, one on each thread.
pub struct Pool {
    tasks: mpsc::Sender<Chore>,
}

struct Chore {
    kind: &'static str,
    stop: CancellationToken,
    span: Span,
    run: Box<dyn FnOnce(&mut CbcProcess) + Send>,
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
        self.submit("cell", stop, done, move |cbc| {
            let outcome = catch_unwind(AssertUnwindSafe(|| sfcdecomp_solver::solve(&job, cbc)));
            outcome.map_or(Err(Unsolved::Panic), |solved| Ok(solved?))
        });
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

    /// Like [`Pool::solve`], for a task of any kind.
    pub fn perform(&self, task: Task, stop: &CancellationToken, done: impl FnOnce(Outcome) + Send + 'static) {
        let kind = task.kind();
        match task {
            Task::Cell(job) => self.solve(job, stop, |answer| done(Outcome::Cell(answer))),
            Task::Geometry(job) => self.submit(kind, stop, done, move |_| sfcdecomp_slicer::perform(&job)),
        }
    }

    fn submit<T>(
        &self,
        kind: &'static str,
        stop: &CancellationToken,
        done: impl FnOnce(T) + Send + 'static,
        work: impl FnOnce(&mut CbcProcess) -> T + Send + 'static,
    ) {
        let run = Box::new(|cbc: &mut CbcProcess| {
            let result = work(cbc);
            if !cbc.stop.is_cancelled() {
                done(result);
            }
        });
        let chore = Chore { kind, stop: stop.clone(), span: Span::current(), run };
        self.tasks.send(chore).expect("the threads live as long as the pool");
    }
}

fn work(queue: &Mutex<mpsc::Receiver<Chore>>, config: PoolConfig) {
    (config.prepare_thread)();
    let mut cbc = CbcProcess::new(config.cbc_time_limit);
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
    for chore in std::iter::from_fn(next).filter(|chore| !chore.stop.is_cancelled()) {
        let (_entered, started) = (chore.span.enter(), Instant::now());
        cbc.stop = chore.stop;
        (chore.run)(&mut cbc);
        histogram!("sfcdecomp_task_seconds", "kind" => chore.kind).record(started.elapsed());
    }
}
