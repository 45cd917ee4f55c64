//! One real worker against two, from the upload's first byte to the download's last.

use std::time::Instant;

use sfcdecomp_harness::{Order, Servers, assert_same_gcode};

use crate::cold_cluster;

const ROUNDS: usize = 3;

pub fn run(order: &Order) {
    let servers = Servers::start();
    let mut ratios = [(); ROUNDS].map(|()| {
        let [(one, expected), (two, gcode)] = [1, 2].map(|workers| timed(&servers, workers, order));
        assert_same_gcode(&gcode, &expected);
        println!("one worker: {one:.2} s; two: {two:.2} s");
        one / two
    });
    ratios.sort_by(f64::total_cmp);
    println!("median: two are {:.2} times as fast; the G-code is the same", ratios[ROUNDS / 2]);
}

fn timed(servers: &Servers, workers: usize, order: &Order) -> (f64, String) {
    let cluster = cold_cluster(servers);
    let coordinator = cluster.coordinator(&[]);
    let api = coordinator.api();
    let workers: Vec<_> = (0..workers).map(|_| cluster.worker(&[])).collect();
    workers.iter().for_each(|worker| _ = worker.wait_for_line("consuming"));
    let started = Instant::now();
    let gcode = api.gcode(api.upload(order));
    (started.elapsed().as_secs_f64(), gcode)
}
