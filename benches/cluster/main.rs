//! Benchmarks of the service, on private servers. Each is bounded and prints its figures.

mod cells;
mod jobs;
mod polling;
mod soak;

use std::path::PathBuf;

use clap::{Parser, Subcommand};
use sfcdecomp_harness::{Cluster, Order, Servers, tower};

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
    /// A cold job through the cluster against `slice`
    Overhead(Input),
    /// Small distinct cells through broker and database
    Throughput,
    /// 64 workers with a simulated solve time
    Fleet,
    /// 2,000 requests a second while a job runs
    Polling,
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

fn main() {
    let Some(benchmark) = Args::parse().benchmark else {
        return println!("Name one: cargo bench --bench cluster -- --help");
    };
    println!("load average before: {}", std::fs::read_to_string("/proc/loadavg").unwrap_or_default().trim());
    match benchmark {
        Benchmark::Soak { seed } => soak::run(seed),
        Benchmark::Workers(input) => jobs::workers(&input.order("preset=paper solver=cbc", [25.0, 3.0])),
        Benchmark::Overhead(input) => jobs::overhead(&input.order("", [50.0, 70.0])),
        Benchmark::Throughput => cells::throughput(),
        Benchmark::Fleet => cells::fleet(),
        Benchmark::Polling => polling::run(),
    }
}
