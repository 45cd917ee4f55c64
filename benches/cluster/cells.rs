//! Cells with no model behind them, through the coordinator's own dispatcher, RabbitMQ and Postgres.

use std::io::Write;
use std::time::{Duration, Instant};

use sfcdecomp_backend::{FileSpool, NewJob, Queue, Store};
use sfcdecomp_coordinator::Dispatcher;
use sfcdecomp_harness::{Cluster, Servers};
use sfcdecomp_proto::{Answer, Cell, CellJob, CellKey, Edge, Method, Problem, SolvedBy};
use sfcdecomp_worker::{BatchSolver, Worker, WorkerConfig, solver_version};
use tokio::runtime::Runtime;
use tokio::sync::{Mutex, mpsc, watch};
use tokio::time::{sleep, timeout};
use uuid::Uuid;

use crate::cold_cluster;

const LIMIT: Duration = Duration::from_secs(300);
const CELLS_A_SUBMISSION: usize = 50;

pub fn throughput() {
    const CELLS: u32 = 100_000;
    let servers = Servers::start();
    let cluster = cold_cluster(&servers);
    let runtime = Runtime::new().unwrap();
    let store = runtime.block_on(migrated(&cluster));
    let workers = [(); 2].map(|()| cluster.worker(&["--jobs", "1"]));
    workers.iter().for_each(|worker| _ = worker.wait_for_line("consuming"));
    let cells = distinct_cells(CELLS, 4, Method::Auto);
    for cache in ["cold, solved by two workers", "from the cache"] {
        let seconds = runtime.block_on(dispatch(&cluster, &store, &cells));
        println!(
            "{CELLS} cells of 16 pixels, {cache}: {seconds:.2} s, {:.0} a second",
            f64::from(CELLS) / seconds
        );
    }
}

/// One core that takes as long over a cell as the cell's estimate says.
struct Sleeper(Mutex<()>);

impl BatchSolver for Sleeper {
    async fn solve_all(&self, cells: Vec<CellJob>) -> Vec<(CellKey, Answer)> {
        let _core = self.0.lock().await;
        sleep(work(&cells)).await;
        let answer = Answer { solver: SolvedBy::Fallback, ..Answer::crashed() };
        cells.iter().map(|cell| (cell.key, answer.clone())).collect()
    }
}

pub fn fleet() {
    const WORKERS: u32 = 64;
    let servers = Servers::start();
    let cluster = cold_cluster(&servers);
    let cells = distinct_cells(60_000, 10, Method::Cbc);
    let seconds = Runtime::new().unwrap().block_on(async {
        let store = migrated(&cluster).await;
        for _ in 0..WORKERS {
            let store = Store::postgres(&cluster.database_url, 2).await.unwrap();
            let config = WorkerConfig { batches: 2, lease: Duration::from_secs(10), drain: Duration::ZERO };
            tokio::spawn(
                Worker::new(store, queue(&cluster), Sleeper(Mutex::new(())), config).run(Default::default()),
            );
        }
        let queue = queue(&cluster);
        let all_ready = async {
            while queue.status().await.unwrap().workers < WORKERS {
                sleep(Duration::from_millis(100)).await;
            }
        };
        timeout(LIMIT, all_ready).await.unwrap();
        dispatch(&cluster, &store, &cells).await
    });
    let ideal = work(&cells).as_secs_f64() / f64::from(WORKERS);
    println!("{} cells of {:?} on {WORKERS} workers: {seconds:.2} s", cells.len(), work(&cells[..1]));
    println!("ideal {ideal:.2} s; efficiency {:.0}%", 100.0 * ideal / seconds);
}

fn work(cells: &[CellJob]) -> Duration {
    Duration::from_micros(cells.iter().map(CellJob::estimated_micros).sum())
}

/// Squares with an even side, told apart by the weight of one edge.
fn distinct_cells(count: u32, side: i32, method: Method) -> Vec<CellJob> {
    let pixels: Vec<_> = (0..side * side).map(|n| [n % side, n / side]).collect();
    let version = solver_version();
    let cell = |n| {
        let weights = vec![Edge(0, 0, 1, 0, 1.0 + f64::from(n) / f64::from(count))];
        let cell = Cell { pixels: pixels.clone(), entry: [0, 0], exit: [side - 1, 0], alpha: 0.5, weights };
        CellJob::new(Problem::Path(cell), method, 2, &version)
    };
    (0..count).map(cell).collect()
}

async fn migrated(cluster: &Cluster) -> Store {
    let store = Store::postgres(&cluster.database_url, 16).await.unwrap();
    store.migrate().await.unwrap();
    store
}

fn queue(cluster: &Cluster) -> Queue {
    Queue::rabbit(&cluster.amqp_url, &cluster.namespace).unwrap()
}

/// The seconds until every cell is answered.
async fn dispatch(cluster: &Cluster, store: &Store, cells: &[CellJob]) -> f64 {
    let mut model = FileSpool::new().unwrap();
    model.write_all(b"never read").unwrap();
    let job = NewJob {
        id: Uuid::now_v7(),
        tenant: String::new(),
        name: String::new(),
        priority: 0,
        settings: String::new(),
        idempotency_key: None,
        model: model.finish().unwrap(),
        direction_field: None,
    };
    store.create_job(&job, "", u32::MAX).await.unwrap();
    let claim = store.claim_job(2 * LIMIT).await.unwrap().unwrap();
    let (queue, version) = (queue(cluster), solver_version());
    let dispatcher = Dispatcher::new(store, &queue, &claim, &version);
    let (submit, submitted) = mpsc::unbounded_channel();
    let (answered, mut count) = watch::channel(0);
    let deliver = |answers: Vec<(CellKey, Answer)>| {
        assert!(answers.iter().all(|(_, answer)| answer.solver != SolvedBy::Crashed));
        answered.send_modify(|count| *count += answers.len());
    };
    cells.chunks(CELLS_A_SUBMISSION).for_each(|cells| submit.send(cells.to_vec()).unwrap());
    let started = Instant::now();
    tokio::select! {
        outcome = dispatcher.run(submitted, deliver) => panic!("the dispatcher ended: {outcome:?}"),
        never = store.relay_events() => match never {},
        all = timeout(LIMIT, count.wait_for(|&count| count >= cells.len())) => drop(all.unwrap()),
    }
    started.elapsed().as_secs_f64()
}
