//! Cells with no model behind them, through the coordinator's own dispatcher, RabbitMQ and Postgres.

use std::io::Write;
use std::time::{Duration, Instant};

use sfcdecomp_backend::{FileSpool, NewJob, Store};
use sfcdecomp_coordinator::Dispatcher;
use sfcdecomp_harness::{Cluster, Servers};
use sfcdecomp_proto::{Answer, Cell, CellJob, CellKey, Edge, Method, Problem, SolvedBy};
use sfcdecomp_worker::solver_version;
use tokio::runtime::Runtime;
use tokio::sync::{mpsc, watch};
use tokio::time::timeout;
use uuid::Uuid;

use crate::{cold_cluster, queue};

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
    let cells = distinct_cells(CELLS, 4);
    for cache in ["cold, solved by two workers", "from the cache"] {
        let seconds = runtime.block_on(dispatch(&cluster, &store, &cells));
        println!(
            "{CELLS} cells of 16 pixels, {cache}: {seconds:.2} s, {:.0} a second",
            f64::from(CELLS) / seconds
        );
    }
}

/// Squares with an even side, told apart by the weight of one edge.
fn distinct_cells(count: u32, side: i32) -> Vec<CellJob> {
    let pixels: Vec<_> = (0..side * side).map(|n| [n % side, n / side]).collect();
    let version = solver_version();
    let cell = |n| {
        let weights = vec![Edge(0, 0, 1, 0, 1.0 + f64::from(n) / f64::from(count))];
        let cell = Cell { pixels: pixels.clone(), entry: [0, 0], exit: [side - 1, 0], alpha: 0.5, weights };
        CellJob::new(Problem::Path(cell), Method::Auto, 2, &version)
    };
    (0..count).map(cell).collect()
}

async fn migrated(cluster: &Cluster) -> Store {
    let store = Store::postgres(&cluster.database_url, 16).await.unwrap();
    store.migrate().await.unwrap();
    store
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
