//! A job that got a 202 ends done with the G-code of an undisturbed run, or failed with a cause.
//! Each fault strikes while the jobs are held at a known point.

use sfcdecomp_backend::MAX_ATTEMPTS;
use sfcdecomp_harness::{
    Api, Cluster, CommitCutter, Order, Process, Servers, Soak, command, signal, tower, wait_for, wait_until,
};
use sfcdecomp_proto::rest::JobState;
use uuid::Uuid;

const STORING_ANSWERS: (&str, &str) = ("UPDATE ON batches", "NEW.answers IS NOT NULL");

/// One job whose cells are independent, and one whose cells wait for the layer below.
struct InFlight([(Uuid, Order); 2]);

impl InFlight {
    fn upload(api: &Api, variant: u32) -> Self {
        let orders =
            ["preset=paper", "preset=weave overlap=min"].map(|settings| Order::small(variant, settings));
        Self(orders.map(|order| (api.upload(&order), order)))
    }

    fn wait_for_state(&self, api: &Api, state: JobState) {
        self.0.iter().for_each(|&(id, _)| _ = api.wait_for_state(id, state));
    }

    fn assert_undisturbed(&self, api: &Api) {
        self.0.iter().for_each(|(id, order)| api.assert_undisturbed(*id, order));
    }
}

#[test]
fn a_worker_is_killed() {
    let cluster = Cluster::new(Servers::shared());
    let coordinator = cluster.coordinator(&[]);
    let api = coordinator.api();
    let stall = cluster.stall(STORING_ANSWERS.0, STORING_ANSWERS.1);
    let (victim, jobs) = (cluster.worker(&[]), InFlight::upload(&api, 0));
    stall.wait_until_reached();
    drop(victim);
    stall.release();
    let _worker = cluster.worker(&[]);
    jobs.assert_undisturbed(&api);
}

#[test]
fn a_cbc_process_is_killed() {
    let cluster = Cluster::new(Servers::shared());
    let (coordinator, worker) = (cluster.coordinator(&[]), cluster.worker(&[]));
    let api = coordinator.api();
    let order = Order::small(0, "preset=weave overlap=min solver=cbc max_leaf_area=16 max_cell_area=32");
    let id = api.upload(&order);
    assert!(signal("KILL", wait_for("CBC", || worker.children().pop())));
    api.assert_undisturbed(id, &order);
    assert_eq!(worker.api().metric("sfcdecomp_cbc_deaths_total"), 1.0);
}

#[test]
fn a_coordinator_is_killed_in_each_state() {
    for (state, trigger, condition) in [
        (JobState::Queued, "UPDATE ON jobs", "NEW.fence > OLD.fence"),
        (JobState::Planning, "UPDATE ON jobs", "NEW.state = 'planning'"),
        (JobState::Solving, STORING_ANSWERS.0, STORING_ANSWERS.1),
        (JobState::Assembling, "INSERT ON chunks", "NEW.file = 'layers'"),
    ] {
        let cluster = Cluster::new(Servers::shared());
        let (victim, _worker) = (cluster.coordinator(&[]), cluster.worker(&[]));
        let api = victim.api();
        let stall = cluster.stall(trigger, condition);
        let jobs = InFlight::upload(&api, 0);
        stall.wait_until_reached();
        // The stalled statement is the one that makes a job `planning`; it commits after the kill.
        if state != JobState::Planning {
            jobs.wait_for_state(&api, state);
        }
        drop(victim);
        stall.release();
        let heir = cluster.coordinator(&[]);
        jobs.assert_undisturbed(&heir.api());
    }
}

#[test]
fn a_coordinator_is_paused_past_its_lease() {
    let cluster = Cluster::new(Servers::shared());
    let sleeper = cluster.coordinator(&[]);
    let jobs = InFlight::upload(&sleeper.api(), 0);
    jobs.wait_for_state(&sleeper.api(), JobState::Solving);
    sleeper.signal("STOP");
    let heir = cluster.coordinator(&[]);
    wait_until("the takeover", || heir.logged("slicing").len() >= 2);
    sleeper.signal("CONT");
    let _worker = cluster.worker(&[]);
    jobs.assert_undisturbed(&sleeper.api());
    sleeper.wait_for_line("the job was cancelled, failed or taken over");
}

#[test]
fn the_queue_is_purged_or_deleted() {
    let cluster = Cluster::new(Servers::shared());
    let coordinator = cluster.coordinator(&[]);
    let api = coordinator.api();
    let jobs = InFlight::upload(&api, 0);
    wait_until("messages to lose", || cluster.purge() > 0);
    let _worker = cluster.worker(&[]);
    jobs.assert_undisturbed(&api);
    assert!(api.metric("sfcdecomp_batches_resent_total") > 0.0);

    cluster.delete_queue();
    InFlight::upload(&api, 20).assert_undisturbed(&api);
}

#[test]
fn messages_are_delivered_twice() {
    let cluster = Cluster::new(Servers::shared());
    let coordinator = cluster.coordinator(&[]);
    let api = coordinator.api();
    let jobs = InFlight::upload(&api, 0);
    jobs.wait_for_state(&api, JobState::Solving);
    let messages = wait_for("messages", || Some(cluster.take_messages()).filter(|taken| !taken.is_empty()));
    cluster
        .publish(&messages.iter().flat_map(|message| [message.clone(), message.clone()]).collect::<Vec<_>>());
    let workers = [cluster.worker(&[]), cluster.worker(&[])];
    jobs.assert_undisturbed(&api);
    let skipped =
        || workers.iter().map(|worker| worker.api().metric("sfcdecomp_batches_skipped_total")).sum::<f64>();
    wait_until("the duplicates to be dropped", || skipped() >= messages.len() as f64);
}

#[test]
fn connections_are_cut_just_after_commits() {
    let servers = Servers::shared();
    let (mut cluster, cutter) = (Cluster::new(servers), CommitCutter::start(servers.postgres.port, 5));
    cluster.route_through(&cutter);
    cutter.cut(20);
    let (coordinator, _worker) = (cluster.coordinator(&[]), cluster.worker(&[]));
    let (api, mut uploads) = (coordinator.api(), 0);
    wait_until("every cut", || {
        InFlight::upload(&api, 10 * uploads).assert_undisturbed(&api);
        uploads += 2;
        cutter.cuts_left() == 0
    });
    assert_eq!(cluster.sql("SELECT count(*) FROM jobs"), uploads.to_string());
}

#[test]
fn a_connection_falls_silent_for_good() {
    let servers = Servers::shared();
    let (mut cluster, cutter) = (Cluster::new(servers), CommitCutter::start(servers.postgres.port, 5));
    let coordinator = cluster.coordinator(&[]);
    cluster.route_through(&cutter);
    cutter.cut_silently(1);
    let _worker = cluster.worker(&["--database-connections", "1"]);
    let (api, mut variant) = (coordinator.api(), 0);
    wait_until("a job after the cut", || {
        let is_after = cutter.cuts_left() == 0;
        InFlight::upload(&api, variant).assert_undisturbed(&api);
        variant += 20;
        is_after
    });
}

#[test]
fn rabbitmq_and_postgres_crash() {
    let servers = Servers::start();
    for server in [&servers.rabbitmq, &servers.postgres] {
        let cluster = Cluster::new(&servers);
        let coordinator = cluster.coordinator(&[]);
        let api = coordinator.api();
        let stall = cluster.stall(STORING_ANSWERS.0, STORING_ANSWERS.1);
        let (_worker, jobs) = (cluster.worker(&[]), InFlight::upload(&api, 0));
        stall.wait_until_reached();
        server.crash();
        servers.wait_until_up();
        stall.release();
        jobs.assert_undisturbed(&api);
        wait_until("readiness", || api.get("/readyz").status() == 200);
    }
}

#[test]
fn every_kind_of_fault_strikes_in_a_seeded_order() {
    let report = Soak { seed: 1, rounds: 12, jobs_a_round: 2 }.run();
    assert_eq!((report.jobs, report.faults.len()), (24, 12));
}

#[test]
fn a_model_that_kills_coordinators_fails_and_harms_no_other_job() {
    let cluster = Cluster::new(Servers::shared());
    let mut coordinator = cluster.coordinator(&[]);
    let order = Order::small(0, "preset=paper");
    let [innocent, poison] =
        [&order, &Order::small(30, "preset=paper")].map(|order| coordinator.api().upload(order));
    let attempts =
        |id| cluster.sql(&format!("SELECT attempts FROM jobs WHERE id = '{id}'")).parse::<u32>().unwrap();
    let _never_answered = cluster.stall("INSERT ON batches", &format!("NEW.job_id = '{poison}'"));
    let mut worker = None;
    for attempt in 1..=MAX_ATTEMPTS {
        // The innocent job dies with it for as long as the two are run together.
        if attempt <= 3 {
            wait_until("the innocent job to begin", || attempts(innocent) >= attempt);
        } else {
            worker.get_or_insert_with(|| cluster.worker(&[]));
        }
        wait_until("the poison to begin", || attempts(poison) >= attempt);
        drop(coordinator);
        coordinator = cluster.coordinator(&[]);
    }
    let api = coordinator.api();
    assert!(api.wait_for_state(poison, JobState::Failed).error.unwrap().contains("coordinator died"));
    api.assert_undisturbed(innocent, &order);
}

#[test]
fn tasks_that_kill_workers_fail_their_job() {
    let cluster = Cluster::new(Servers::shared());
    let coordinator = cluster.coordinator(&[]);
    let api = coordinator.api();
    let id = api.upload(&Order::small(0, "preset=paper"));
    let record_deaths = format!("UPDATE batches SET attempts = {MAX_ATTEMPTS} RETURNING id");
    wait_until("a batch", || !cluster.sql(&record_deaths).is_empty());
    let _worker = cluster.worker(&[]);
    assert!(api.wait_for_state(id, JobState::Failed).error.unwrap().contains("workers died"));
}

#[test]
fn sigterm_hands_work_back_without_counting_an_attempt() {
    let mut cluster = Cluster::new(Servers::shared());
    cluster.lease = "1h";
    let (mut coordinator, mut worker) = (cluster.coordinator(&[]), cluster.worker(&["--drain", "100ms"]));
    let id = coordinator.api().upload(&Order::endless());
    let cbc = wait_for("CBC", || worker.children().pop());
    worker.signal("TERM");
    assert!(worker.wait().success());
    wait_until("CBC to end", || std::fs::read(format!("/proc/{cbc}/cmdline")).unwrap_or_default().is_empty());
    assert_eq!(cluster.sql("SELECT count(*) FROM batches WHERE answers IS NULL AND attempts > 0"), "0");

    coordinator.signal("TERM");
    assert!(coordinator.wait().success());
    let heir = cluster.coordinator(&[]);
    let resumed = heir.wait_for_line("slicing");
    assert_eq!((&resumed["span"]["job"], &resumed["attempt"]), (&id.to_string().into(), &1.into()));
}

#[test]
fn serve_by_itself_resumes_its_jobs_after_a_kill() {
    let folder = tempfile::tempdir().unwrap();
    let serve = || {
        let mut serve =
            command(&["serve", "--listen", "127.0.0.1:0", "--lease", "1h", "--jobs", "1", "--data-dir"]);
        serve.arg(folder.path());
        serve
    };
    let victim = Process::start(&mut serve());
    let order = Order::new(tower(8.0, 3.0), "preset=paper solver=cbc max_leaf_area=16 max_cell_area=32");
    let id = victim.api().upload(&order);
    let cbc = wait_for("CBC", || victim.children().pop());
    assert!(signal("STOP", cbc));
    victim.api().wait_for_state(id, JobState::Solving);
    sfcdecomp_harness::run(&mut serve(), "").assert_fails_with("another `serve`");
    drop(victim);
    signal("KILL", cbc);

    let heir = Process::start(&mut serve());
    heir.api().assert_undisturbed(id, &order);
}
