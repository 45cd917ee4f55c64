//! A process that lives on but cannot do its work must not spoil the work of others.

use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use sfcdecomp_harness::{Cluster, Order, Process, Servers, run, signal, tower, wait_for, wait_until};
use sfcdecomp_proto::rest::JobState;

#[test]
fn a_coordinator_that_cannot_write_its_files_leaves_jobs_to_others() {
    let cluster = Cluster::new(Servers::shared());
    let healthy = cluster.coordinator(&["--max-running", "1", "--pass-after", "1h"]);
    let api = healthy.api();
    let orders = [0, 20].map(|variant| Order::small(variant, "preset=paper"));
    let ids = orders.each_ref().map(|order| api.upload(order));
    api.wait_for_state(ids[0], JobState::Solving);

    let folder = tempfile::tempdir().unwrap();
    let sick = Process::start(
        cluster.command("serve", &["--lease", "1h"]).env("TMPDIR", folder.path().join("gone")),
    );
    sick.wait_for_line("taking no jobs for a while");
    cluster.sql(&format!("UPDATE jobs SET leased_until = 0 WHERE id = '{}'", ids[1]));
    // Long enough for it to look for a job twice.
    sleep(Duration::from_millis(1200));
    assert_eq!(sick.logged("abandoned the job").len(), 1);

    let _worker = cluster.worker(&[]);
    ids.iter().zip(&orders).for_each(|(&id, order)| api.assert_undisturbed(id, order));
}

#[test]
fn no_job_is_claimed_only_to_wait_behind_a_suspect() {
    let cluster = Cluster::new(Servers::shared());
    let busy = cluster.coordinator(&[]);
    let api = busy.api();
    let order = Order::small(0, "preset=paper");
    let running = api.upload(&order);
    api.wait_for_state(running, JobState::Solving);
    cluster.sql("ALTER TABLE jobs ALTER attempts SET DEFAULT 3");
    let suspect = api.upload(&order);
    cluster.sql("ALTER TABLE jobs ALTER attempts SET DEFAULT 0");
    wait_until("the suspect to be claimed", || {
        cluster.sql("SELECT count(*) FROM jobs WHERE fence = 0") == "0"
    });

    let innocent = api.upload(&order);
    let _peer = cluster.coordinator(&[]);
    api.wait_for_state(innocent, JobState::Solving);
    let _worker = cluster.worker(&[]);
    for id in [running, suspect, innocent] {
        api.assert_undisturbed(id, &order);
    }
}

#[test]
fn a_worker_that_cannot_start_cbc_waits_until_it_can() {
    let cluster = Cluster::new(Servers::shared());
    let (coordinator, worker) = (cluster.coordinator(&[]), cluster.worker(&["--database-connections", "1"]));
    let api = coordinator.api();
    let allow_files = |files: u32| {
        let limit = [format!("--pid={}", worker.id()), format!("--nofile={files}:")];
        run(Command::new("prlimit").args(limit), "").success()
    };
    // Opens the worker's connections, with no CBC.
    api.gcode(api.upload(&Order::small(0, "")));
    allow_files(3);

    let order = Order::small(0, "preset=paper solver=cbc max_leaf_area=16 max_cell_area=32");
    let id = api.upload(&order);
    worker.wait_for_line("cannot start CBC; trying again");
    allow_files(256);
    api.assert_undisturbed(id, &order);
}

#[test]
fn a_cell_on_which_cbc_keeps_dying_gets_its_constructive_route() {
    let cluster = Cluster::new(Servers::shared());
    let (coordinator, worker) = (cluster.coordinator(&[]), cluster.worker(&[]));
    let api = coordinator.api();
    let id = api.upload(&Order::new(tower(12.0, 0.2), "preset=paper solver=mtz"));
    let job = wait_for("the job to end", || {
        worker.children().into_iter().for_each(|cbc| _ = signal("KILL", cbc));
        Some(api.job(id)).filter(|job| job.state.is_final())
    });
    let report = job.report.unwrap();
    assert!(report.cells_by_solver["crashed"] > 0);
    assert!(report.warnings.iter().any(|warning| warning.contains("crashed the solver")));
    assert!(api.gcode(id).contains(";LAYER_CHANGE"));
}
