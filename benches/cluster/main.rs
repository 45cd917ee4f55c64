//! Benchmarks of the service, on private servers. Each is bounded and prints its figures.

mod cells;
mod overhead;
mod polling;
mod simulated;
mod soak;
mod workers;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Parser, Subcommand};
use sfcdecomp_backend::Queue;
use sfcdecomp_harness::{Cluster, Order, Servers, tower};

/// Radius and height.
const TOWER: [f32; 2] = [50.0, 70.0];

#[derive(Parser)]
struct Args {
    #[command(subcommand)]
    benchmark: Option<Benchmark>,
    /// Passed by `cargo bench`
    #[arg(long, global = true, hide = true)]
    bench: bool,
}

#[derive(Subcommand)]
enum Benchmark {
    /// 200 jobs under 100 random faults
    Soak {
        #[arg(default_value_t = 1)]
        seed: u64,
    },
    /// One one-core worker against two, with solver=cbc
    Workers(Input),
    /// Processor time and bytes of a cold job, of the same at another temperature, and of `slice`
    Overhead {
        #[command(flatten)]
        input: Input,
        #[arg(long, default_value = "3")]
        rounds: NonZeroUsize,
    },
    /// One job on 16 simulated workers against one
    Scaling(Input),
    /// Small distinct cells through broker and database
    Throughput,
    /// How busy 64 simulated workers stay with many jobs and several coordinators
    Fleet {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        fleet: simulated::FleetArgs,
    },
    /// 2,000 requests a second while a job runs
    Polling,
    /// This program holds workers, which start it for their CBC
    #[command(name = sfcdecomp_worker::CBC_SUBCOMMAND, hide = true)]
    CbcChild,
}

#[derive(clap::Args)]
struct Input {
    /// A model's file [default: a tower made here]
    model: Option<PathBuf>,
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Input {
    fn order(&self, settings: &str, [radius, height]: [f32; 2]) -> Order {
        let model =
            self.model.as_ref().map_or_else(|| tower(radius, height), |path| std::fs::read(path).unwrap());
        Order::new(model, &format!("{settings} {}", self.set.join(" ")))
    }
}

/// With an empty cache, and the product's own timings.
fn cold_cluster(servers: &Servers) -> Cluster {
    let mut cluster = Cluster::new(servers);
    (cluster.lease, cluster.resend_after) = ("10s", "5s");
    cluster
}

fn queue(cluster: &Cluster) -> Queue {
    Queue::rabbit(&cluster.amqp_url, &cluster.namespace).unwrap()
}

fn main() {
    let Some(benchmark) = Args::parse().benchmark else {
        return println!("Name one: cargo bench --bench cluster -- --help");
    };
    println!("load average before: {}", std::fs::read_to_string("/proc/loadavg").unwrap_or_default().trim());
    match benchmark {
        Benchmark::Soak { seed } => soak::run(seed),
        Benchmark::Workers(input) => workers::run(&input.order("preset=paper solver=cbc", [25.0, 3.0])),
        Benchmark::Overhead { input, rounds } => overhead::run(&input.order("", TOWER), rounds.get()),
        Benchmark::Scaling(input) => simulated::scaling(&input.order("", TOWER)),
        Benchmark::Throughput => cells::throughput(),
        Benchmark::Fleet { input, fleet } => simulated::fleet(&input.order("", TOWER), &fleet),
        Benchmark::Polling => polling::run(),
        Benchmark::CbcChild => sfcdecomp_worker::serve_cbc().unwrap(),
    }
}
