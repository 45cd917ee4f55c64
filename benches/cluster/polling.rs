use std::time::Duration;

use sfcdecomp_harness::{Order, Servers, command, tower};
use sfcdecomp_proto::rest::JobState;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until};

use crate::cold_cluster;

const RATE: u32 = 2000;
const SECONDS: u32 = 10;
const CONNECTIONS: u32 = 100;

pub fn run() {
    let servers = Servers::start();
    let cluster = cold_cluster(&servers);
    let key = sfcdecomp_harness::run(
        &mut command(&["keys", "create", "--database-url", &cluster.database_url]),
        "",
    );
    let key = key.success().trim().to_owned();
    let (coordinator, _workers) =
        (cluster.coordinator(&[]), [(); 2].map(|()| cluster.worker(&["--jobs", "1"])));
    let api = coordinator.api().with_key(&key);
    let id = api.upload(&Order::new(tower(100.0, 200.0), "preset=paper solver=cbc"));
    api.wait_for_state(id, JobState::Solving);

    let client = reqwest::Client::builder().no_proxy().timeout(Duration::from_secs(5)).build().unwrap();
    let request = client.get(format!("{}/v1/jobs/{id}", api.url)).bearer_auth(key);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let outcomes = runtime.block_on(async {
        let start = Instant::now();
        let pollers = (0..CONNECTIONS).map(|first| poll(request.try_clone().unwrap(), start, first));
        pollers.collect::<JoinSet<_>>().join_all().await.concat()
    });
    assert!(!api.job(id).state.is_final(), "the job must run throughout");

    let mut latencies: Vec<Duration> = outcomes.iter().flatten().copied().collect();
    latencies.sort();
    let [p50, p99, max] = [50, 99, 100].map(|percent| latencies[(latencies.len() - 1) * percent / 100]);
    let errors = outcomes.len() - latencies.len();
    println!(
        "{} requests at {RATE} a second: {errors} errors; p50 {p50:.1?}, p99 {p99:.1?}, max {max:.1?}",
        outcomes.len()
    );
}

/// A latency counts from when the request was due, so that a stall also costs the requests behind it.
async fn poll(request: reqwest::RequestBuilder, start: Instant, first: u32) -> Vec<Option<Duration>> {
    let mut latencies = Vec::new();
    for n in (first..RATE * SECONDS).step_by(CONNECTIONS as usize) {
        let due = start + Duration::from_secs(1) * n / RATE;
        sleep_until(due).await;
        let reply = async { request.try_clone().unwrap().send().await?.error_for_status()?.bytes().await };
        latencies.push(reply.await.ok().map(|_| due.elapsed()));
    }
    latencies
}
