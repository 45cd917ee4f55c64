//! What only a cluster does.

use sfcdecomp_backend::Message;
use sfcdecomp_harness::{Cluster, Order, Process, Servers, refusal, run, wait_until};
use sfcdecomp_proto::Batch;
use sfcdecomp_proto::rest::JobState;
use uuid::Uuid;

#[test]
fn a_job_waits_for_a_worker_unless_its_tasks_are_cached() {
    let cluster = Cluster::new(Servers::shared());
    let coordinator = cluster.coordinator(&[]);
    let (api, order) = (coordinator.api(), Order::small(0, "preset=paper"));
    let id = api.upload(&order);
    wait_until("a batch in the queue", || cluster.waiting("cells") > 0);
    api.wait_for_state(id, JobState::Solving);
    refusal(api.get(&format!("/v1/jobs/{id}/gcode")), 409);

    let worker = cluster.worker(&[]);
    api.assert_undisturbed(id, &order);
    assert!(worker.api().metric("sfcdecomp_cells_solved_total") > 0.0);
    assert_eq!(worker.api().get("/readyz").status(), 200);
    let solved = worker.wait_for_line("solved");
    assert_eq!(solved["span"]["job"], id.to_string());
    let sent = coordinator.logged("sent");
    assert!(
        sent.iter()
            .any(|line| line["batch"] == solved["span"]["batch"] && line["span"]["job"] == id.to_string())
    );

    drop(worker);
    let same_tasks = order.with("temperature=203");
    api.assert_undisturbed(api.upload(&same_tasks), &same_tasks);
}

#[test]
fn messages_that_a_worker_cannot_serve_are_parked() {
    let cluster = Cluster::new(Servers::shared());
    let (coordinator, worker) = (cluster.coordinator(&[]), cluster.worker(&[]));
    worker.wait_for_line("consuming");
    let batch =
        Batch { id: Uuid::nil(), job: Uuid::nil(), solver_version: "other".to_owned(), cells: Vec::new() };
    let other_solver = Message::new(&batch, 0).body;
    let newer_format = [&[u8::MAX], &other_solver[1..]].concat();
    cluster.publish(&[Vec::new(), other_solver[..9].to_vec(), newer_format, other_solver]);
    wait_until("four parked messages", || cluster.waiting("parked") == 4);

    let (api, order) = (coordinator.api(), Order::small(0, "preset=paper"));
    api.assert_undisturbed(api.upload(&order), &order);
    assert_eq!(cluster.waiting("parked"), 4);
}

#[test]
fn a_cell_that_defeats_cbc_is_reported_and_never_cached() {
    let cluster = Cluster::new(Servers::shared());
    let (coordinator, _worker) = (cluster.coordinator(&[]), cluster.worker(&["--cbc-time-limit", "100ms"]));
    let api = coordinator.api();
    let order = Order::new(sfcdecomp_harness::tower(7.0, 0.2), "preset=paper solver=mtz");
    let report = api.wait_for_state(api.upload(&order), JobState::Done).report.unwrap();
    let crashed = report.cells_by_solver["crashed"];
    assert!(crashed > 0);
    let tasks = api.metric("sfcdecomp_cache_misses_total") as u64;
    assert_eq!(cluster.sql("SELECT count(*) FROM cells"), (tasks - crashed).to_string());
    api.upload(&order);
    assert_eq!(coordinator.wait_for_line("accepted")["outcome"], "queued");
}

#[test]
fn both_servers_are_reached_over_verified_tls_and_no_password_is_logged() {
    let servers = Servers::shared();
    let mut cluster = Cluster::new(servers);
    let unverifiable = cluster.database_url.replace("disable", "verify-full");
    cluster.database_url = format!("{unverifiable}&sslrootcert={}", servers.postgres.authority.display());
    cluster.amqp_url = format!("amqps://guest:guest@localhost:{}/%2f", servers.rabbitmq.tls_port);
    let [coordinator, worker] = ["serve", "worker"].map(|role| {
        Process::start(
            cluster
                .command(role, &["--log-level", "debug"])
                .env("SSL_CERT_FILE", &servers.rabbitmq.authority),
        )
    });
    let (api, order) = (coordinator.api(), Order::small(0, "preset=paper"));
    api.assert_undisturbed(api.upload(&order), &order);

    let distrustful = cluster.worker(&[]);
    let complaint = distrustful.wait_for_line("cannot reach the broker; trying again");
    assert!(complaint["error"].as_str().unwrap().contains("certificate"), "{complaint}");
    cluster.database_url = unverifiable;
    let refused = run(&mut cluster.command("worker", &[]), "");
    refused.assert_fails_with("certificate");

    for log in [coordinator.log(), worker.log(), distrustful.log(), refused.stderr] {
        assert!(!log.contains(Cluster::PASSWORD) && !log.contains("guest"), "{log}");
    }
}
