//! Whole jobs, from the upload's first byte to the download's last.

use std::time::Instant;

use sfcdecomp_harness::{Order, Process, Servers, assert_same_gcode};

use crate::cold_cluster;

const ROUNDS: usize = 3;

type Timed = (f64, String);

fn timed(make_gcode: impl FnOnce() -> String) -> Timed {
    let started = Instant::now();
    let gcode = make_gcode();
    (started.elapsed().as_secs_f64(), gcode)
}

fn through_cluster(servers: &Servers, workers: usize, order: &Order) -> Timed {
    let cluster = cold_cluster(servers);
    let coordinator = cluster.coordinator(&[]);
    let api = coordinator.api();
    let workers: Vec<_> = (0..workers).map(|_| cluster.worker(&["--jobs", "1"])).collect();
    workers.iter().for_each(|worker| _ = worker.wait_for_line("consuming"));
    let outcome = timed(|| api.gcode(api.upload(order)));
    let (cells, batches) = (api.metric("sfcdecomp_cache_misses_total"), coordinator.logged("sent").len());
    println!(
        "  {cells} cells in {batches} batches; the coordinator: {:.0} MB, {:.1} s of CPU; workers, CBC aside: {:.1} s",
        coordinator.megabytes("VmHWM"),
        coordinator.cpu_seconds(),
        workers.iter().map(Process::cpu_seconds).sum::<f64>()
    );
    outcome
}

/// Takes turns, checks that both ways give one G-code, and prints the ratio of their medians.
fn compare(names: [&str; 2], ways: [&dyn Fn() -> Timed; 2]) {
    let mut seconds = [Vec::new(), Vec::new()];
    for _ in 0..ROUNDS {
        let [first, second] = ways.map(|way| way());
        assert_same_gcode(&first.1, &second.1);
        seconds[0].push(first.0);
        seconds[1].push(second.0);
    }
    for (name, seconds) in names.iter().zip(&mut seconds) {
        seconds.sort_by(f64::total_cmp);
        println!("{name}: {seconds:.2?} s");
    }
    println!(
        "{} / {}: {:.2}; the G-code is the same",
        names[0],
        names[1],
        seconds[0][ROUNDS / 2] / seconds[1][ROUNDS / 2]
    );
}

pub fn workers(order: &Order) {
    let servers = Servers::start();
    let with = |workers| through_cluster(&servers, workers, order);
    compare(["one worker", "two workers"], [&|| with(1), &|| with(2)]);
}

pub fn overhead(order: &Order) {
    let servers = Servers::start();
    compare(
        ["cluster", "slice"],
        [&|| through_cluster(&servers, 2, order), &|| timed(|| order.undisturbed_gcode())],
    );
}
