//! Does tasks: a pool of threads with CBC in child processes, and a loop that feeds it from the queue.

mod cbc_process;
mod consume;
mod pool;
mod solver;

pub use cbc_process::{CBC_SUBCOMMAND, serve_cbc};
pub use consume::{Worker, WorkerConfig};
pub use pool::{Pool, PoolConfig, Unsolved};
pub use sfcdecomp_solver::version as solver_version;
pub use solver::BatchSolver;
