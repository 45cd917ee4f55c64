//! More workers than the machine has cores. They sleep for as long as each task was measured to take, and
//! hand in its recorded outcome. Coordinators, RabbitMQ and Postgres are the real ones.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use sfcdecomp_backend::Store;
use sfcdecomp_harness::{Cluster, Order, Process, Servers, assert_same_gcode, command, run, wait_until};
use sfcdecomp_proto::rest::JobState;
use sfcdecomp_proto::{Answer, CellJob, CellKey, Outcome, Task};
use sfcdecomp_worker::{BatchSolver, Pool, PoolConfig, Worker, WorkerConfig};
use tokio::runtime::Runtime;

use crate::{cold_cluster, queue};

#[derive(clap::Args)]
pub struct FleetArgs {
    #[arg(long, default_value_t = 64)]
    workers: u32,
    #[arg(long, default_value_t = 3)]
    coordinators: usize,
    #[arg(long, default_value_t = 48)]
    jobs: usize,
    /// Tasks take so many times as long, as if the other processes had so many times this machine
    #[arg(long, value_delimiter = ',', default_value = "1")]
    stretch: Vec<u32>,
}

pub fn scaling(order: &Order) {
    let servers = Servers::start();
    let (book, gcode) = record(&servers, order);
    let [one, sixteen] = [1, 16].map(|workers| {
        let cluster = cold_cluster(&servers);
        let coordinator = cluster.coordinator(&[]);
        let api = coordinator.api();
        let _workers = start(&cluster, workers, || Sleeper::new(&book, 1, Arc::default()));
        let started = Instant::now();
        let found = api.gcode(api.upload(order));
        let seconds = started.elapsed().as_secs_f64();
        assert_same_gcode(&found, &gcode);
        let (batches, cpu) = (coordinator.logged("sent").len(), coordinator.cpu_seconds());
        println!("{workers} simulated: {seconds:.2} s, {batches} batches; the coordinator used {cpu:.2} s");
        seconds
    });
    println!("16 simulated workers end it {:.2} times as soon as one", one / sixteen);
}

pub fn fleet(order: &Order, fleet: &FleetArgs) {
    let servers = Servers::start();
    let (book, gcode) = record(&servers, order);
    for &stretch in &fleet.stretch {
        let cluster = cold_cluster(&servers);
        // A tenant for each job, so that none finds another's results in the cache.
        let key = |n| {
            let mut create = command(&["keys", "create", "--database-url", &cluster.database_url]);
            run(create.arg(format!("--tenant=t{n}")), "").success().trim().to_owned()
        };
        let keys: Vec<_> = (0..fleet.jobs).map(key).collect();
        let coordinators: Vec<_> =
            (0..fleet.coordinators).map(|_| cluster.coordinator(&["--max-running", "4"])).collect();
        let apis: Vec<_> = coordinators.iter().map(Process::api).collect();
        let naps = Arc::default();
        let _workers = start(&cluster, fleet.workers, || Sleeper::new(&book, stretch, Arc::clone(&naps)));

        let (started, servers_before) = (Instant::now(), servers.cpu_seconds());
        let tenants = keys.iter().zip(apis.iter().cycle()).map(|(key, api)| api.with_key(key));
        let jobs: Vec<_> = tenants.map(|api| (api.upload(order), api)).collect();
        jobs.iter().for_each(|(id, api)| _ = api.wait_for_state(*id, JobState::Done));
        let seconds = started.elapsed().as_secs_f64();
        let cores = coordinators.iter().map(Process::cpu_seconds).sum::<f64>() / seconds;
        let [postgres, rabbitmq] = [0, 1].map(|n| (servers.cpu_seconds()[n] - servers_before[n]) / seconds);
        jobs.iter().for_each(|(id, api)| assert_same_gcode(&api.gcode(*id), &gcode));

        let naps = naps.lock().unwrap();
        let busy = |naps: &[Nap], seconds: f64| {
            100.0 * naps.iter().map(|(_, nap)| nap.as_secs_f64()).sum::<f64>()
                / seconds
                / f64::from(fleet.workers)
        };
        let middle = &naps[naps.len() / 5..naps.len() * 4 / 5];
        println!(
            "{} simulated workers, tasks {stretch} times as long as measured, {} jobs on {} coordinators: {seconds:.1} s",
            fleet.workers, fleet.jobs, fleet.coordinators
        );
        println!(
            "  busy {:.0}% over the middle three fifths of {} batches, and {:.0}% from first upload to last result",
            busy(middle, (middle[middle.len() - 1].0 - middle[0].0).as_secs_f64()),
            naps.len(),
            busy(&naps, seconds)
        );
        println!("  cores in use: coordinators {cores:.2}, Postgres {postgres:.2}, RabbitMQ {rabbitmq:.2}");
    }
}

/// Each task's outcome and time.
type Book = Arc<HashMap<CellKey, (Outcome, Duration)>>;
/// When it ended, and how long it was meant to be.
type Nap = (Instant, Duration);

/// Slices once to learn the tasks and the G-code, and then times the tasks while nothing else runs.
fn record(servers: &Servers, order: &Order) -> (Book, String) {
    let (cluster, seen) = (cold_cluster(servers), Arc::default());
    let coordinator = cluster.coordinator(&[]);
    let api = coordinator.api();
    let worker = start(&cluster, 1, || Recorder { pool: one_thread(), seen: Arc::clone(&seen) });
    let gcode = api.gcode(api.upload(order));
    drop((worker, coordinator));

    let (tasks, pool) = (std::mem::take(&mut *seen.lock().unwrap()), one_thread());
    let guessed = Duration::from_micros(tasks.iter().map(Task::estimated_micros).sum());
    let ((sender, ends), mut last) = (mpsc::channel(), Instant::now());
    for task in tasks {
        let (key, sender) = (task.key(), sender.clone());
        pool.perform(task, &Default::default(), move |outcome| {
            drop(sender.send((key, outcome, Instant::now())))
        });
    }
    drop(sender);
    let timed =
        ends.iter().map(|(key, outcome, end)| (key, (outcome, end - std::mem::replace(&mut last, end))));
    let book: Book = Arc::new(timed.collect());
    let measured: Duration = book.values().map(|(_, time)| *time).sum();
    println!("{} tasks take {measured:.2?} on one thread, and were estimated at {guessed:.2?}", book.len());
    (book, gcode)
}

fn one_thread() -> Pool {
    let config = PoolConfig {
        threads: NonZeroUsize::MIN,
        cbc_time_limit: Duration::from_secs(600),
        prepare_thread: || (),
    };
    Pool::start(config).unwrap()
}

/// They end with the runtime.
fn start<S: BatchSolver>(cluster: &Cluster, workers: u32, solver: impl Fn() -> S) -> Runtime {
    let (runtime, observer) = (Runtime::new().unwrap(), queue(cluster));
    for _ in 0..workers {
        let store = runtime.block_on(Store::postgres(&cluster.database_url, 2)).unwrap();
        let config = WorkerConfig { batches: 2, lease: Duration::from_secs(10), drain: Duration::ZERO };
        runtime.spawn(Worker::new(store, queue(cluster), solver(), config).run(Default::default()));
    }
    wait_until("the workers", || runtime.block_on(observer.status()).unwrap().workers == workers);
    runtime
}

struct Recorder {
    pool: Pool,
    seen: Arc<Mutex<Vec<Task>>>,
}

impl BatchSolver for Recorder {
    async fn solve_all(&self, _: Vec<CellJob>) -> Vec<(CellKey, Answer)> {
        unreachable!("a worker asks for `perform_all`")
    }

    async fn perform_all(&self, tasks: Vec<Task>) -> Vec<(CellKey, Outcome)> {
        self.seen.lock().unwrap().extend(tasks.iter().cloned());
        self.pool.perform_all(tasks).await
    }
}

struct Sleeper {
    book: Book,
    stretch: u32,
    core: tokio::sync::Mutex<()>,
    naps: Arc<Mutex<Vec<Nap>>>,
}

impl Sleeper {
    fn new(book: &Book, stretch: u32, naps: Arc<Mutex<Vec<Nap>>>) -> Self {
        Self { book: book.clone(), stretch, core: Default::default(), naps }
    }
}

impl BatchSolver for Sleeper {
    async fn solve_all(&self, _: Vec<CellJob>) -> Vec<(CellKey, Answer)> {
        unreachable!("a worker asks for `perform_all`")
    }

    async fn perform_all(&self, tasks: Vec<Task>) -> Vec<(CellKey, Outcome)> {
        let nap = self.stretch * tasks.iter().map(|task| self.book[&task.key()].1).sum::<Duration>();
        let core = self.core.lock().await;
        tokio::time::sleep(nap).await;
        drop(core);
        self.naps.lock().unwrap().push((Instant::now(), nap));
        tasks.iter().map(|task| (task.key(), self.book[&task.key()].0.clone())).collect()
    }
}
