//! Releases that follow or overlap one another.
//!
//! `released/` holds what releases stored: the profile `bay-3`, a job that is done, and one that was running when the
//! service was killed. Both slice `part.stl`. `first/` has migrations 0001 and 0002. `083b809/` has nine, and also
//! a printer, a profile folder and that job's batches.

use std::fs;

use reqwest::Method as Verb;
use reqwest::blocking::multipart::{Form, Part};
use sfcdecomp_backend::{MAX_ATTEMPTS, Message, NewBatch, Queue, Store};
use sfcdecomp_harness::{Api, Cluster, Order, Process, Servers, command, run, wait_for, wait_until};
use sfcdecomp_proto::rest::{Job, JobList, JobState};
use sfcdecomp_proto::{Batch, Cell, CellJob, LayerView, Method, Problem, Report, Ticket};
use sfcdecomp_worker::solver_version;
use uuid::Uuid;

use crate::store::claimed_job;

const FOR_EVER: [&str; 2] = ["--retention", "99years"];
const FIRST_DUMP: &str = include_str!("released/first/postgres.sql");

type AssertWhole = fn(&Api);

/// Returns the report of the job that was done.
fn assert_opens_whole(api: &Api) -> Report {
    let model = include_bytes!("released/part.stl").to_vec();
    let [interrupted, done] = &api.get("/v1/jobs").json::<JobList>().unwrap().jobs[..] else { panic!() };

    let download = api.get(&format!("/v1/jobs/{}/gcode", done.id));
    let etag = download.headers()["etag"].to_str().unwrap().to_owned();
    let gcode = download.text().unwrap();
    assert_eq!(etag, format!("\"{}\"", blake3::hash(gcode.as_bytes())));
    assert!(gcode.contains("\nM117 farewell\n"));
    let report = api.job(done.id).report.unwrap();
    assert_eq!(report.per_layer.len(), 2);
    let layer: LayerView = api.get(&format!("/v1/jobs/{}/layers/2.json", done.id)).json().unwrap();
    assert!(layer.z == 400 && !layer.lines.is_empty());

    api.assert_undisturbed(interrupted.id, &Order::new(model.clone(), "preset=paper solver=cbc"));
    let with_profile = api.accept(Order::new(model, "").form().text("profile", "bay-3"));
    assert!(api.gcode(with_profile.id).contains("\nM117 farewell\n"));
    report
}

fn assert_first_opens_whole(api: &Api) {
    let report = assert_opens_whole(api);
    assert_eq!((report.printed_overlap_ratio, report.per_layer[1].printed_overlap_ratio), (None, None));
}

fn assert_083b809_opens_whole(api: &Api) {
    let done = api.get("/v1/jobs").json::<JobList>().unwrap().jobs[1].id;
    let stored = assert_opens_whole(api);
    assert!(api.get(&format!("/v1/jobs/{done}/thumbnail")).bytes().unwrap().starts_with(b"\x89PNG"));
    let rerun = api.send(Verb::POST, &format!("/v1/jobs/{done}/rerun")).json::<Job>().unwrap().id;
    for report in [stored, api.wait_for_state(rerun, JobState::Done).report.unwrap()] {
        assert_eq!((report.fill_density, report.islands), (Some(20.0), 4));
    }
    assert!(api.get("/v1/printers").text().unwrap().contains(r#""profile":"bay-3""#));
    assert!(api.get("/v1/presets").text().unwrap().contains("Hollow"));
}

#[test]
fn the_sqlite_files_of_releases_open_whole() {
    let releases: [(&[u8], AssertWhole); 2] = [
        (include_bytes!("released/first/sfcdecomp.db"), assert_first_opens_whole),
        (include_bytes!("released/083b809/sfcdecomp.db"), assert_083b809_opens_whole),
    ];
    for (file, assert_whole) in releases {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("sfcdecomp.db"), file).unwrap();
        let mut serve = command(&["serve", "--listen", "127.0.0.1:0", "--data-dir"]);
        assert_whole(&Process::start(serve.arg(folder.path()).args(FOR_EVER)).api());
    }
}

fn restored_cluster(dump: &str) -> Cluster {
    let cluster = Cluster::new(Servers::shared());
    let mut psql = std::process::Command::new("psql");
    run(psql.args([&cluster.database_url, "-Xq", "-v", "ON_ERROR_STOP=1"]), dump).success();
    // A lease is a time of day, and this machine's clock may be behind that of the dump.
    cluster.sql("UPDATE jobs SET leased_until = 0");
    cluster
}

#[test]
fn the_postgres_databases_of_releases_open_whole() {
    let releases: [(&str, AssertWhole); 2] = [
        (FIRST_DUMP, assert_first_opens_whole),
        (include_str!("released/083b809/postgres.sql"), assert_083b809_opens_whole),
    ];
    for (dump, assert_whole) in releases {
        let cluster = restored_cluster(dump);
        let (coordinator, _worker) = (cluster.coordinator(&FOR_EVER), cluster.worker(&[]));
        assert_whole(&coordinator.api());
    }
}

/// It packs a profile as its format's version, and a zstd frame of one raw block with the files' names and bytes.
fn store_as_the_first_release(cluster: &Cluster, profile: &str, name: &str, text: &str) {
    let block = [&[1, name.len() as u8], name.as_bytes(), &[text.len() as u8], text.as_bytes()].concat();
    let head = [1, 0x28, 0xb5, 0x2f, 0xfd, 0x20, block.len() as u8];
    let bytes = [&head[..], &(block.len() << 3 | 1).to_le_bytes()[..3], &block].concat();
    let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    cluster.sql(&format!("INSERT INTO profiles VALUES ('default', '{profile}', '\\x{hex}')"));
}

#[test]
fn what_the_first_release_stored_stays_solid_until_it_is_stored_again() {
    const INI: &str = "fill_density = 20%";
    let cluster = restored_cluster(FIRST_DUMP);
    store_as_the_first_release(&cluster, "old", "a.ini", INI);
    store_as_the_first_release(&cluster, "child", "a.json", r#"{"inherits": "Hollow", "wall_loops": "3"}"#);
    let presets = tempfile::tempdir().unwrap();
    fs::create_dir_all(presets.path().join("Acme/process")).unwrap();
    let parent = r#"{"name": "Hollow", "sparse_infill_density": "15%"}"#;
    fs::write(presets.path().join("Acme/process/hollow.json"), parent).unwrap();
    cluster.sql(
        r#"UPDATE jobs SET settings = jsonb_set(settings::jsonb, '{warnings}',
           '["fill_density \"20%\" is not honoured: there is no sparse infill, parts are solid"]')::text"#,
    );
    let flags = [&FOR_EVER[..], &["--profile-dir", presets.path().to_str().unwrap()]].concat();
    let (coordinator, _worker) = (cluster.coordinator(&flags), cluster.worker(&[]));
    let api = coordinator.api();
    let report = |id| api.wait_for_state(id, JobState::Done).report.unwrap();
    let with_profile = |name: &'static str, settings| {
        let order = Order::new(include_bytes!("released/part.stl").to_vec(), settings);
        report(api.accept(order.form().text("profile", name)).id)
    };

    let done = api.get("/v1/jobs").json::<JobList>().unwrap().jobs[1].id;
    let rerun = report(api.send(Verb::POST, &format!("/v1/jobs/{done}/rerun")).json::<Job>().unwrap().id);
    assert!(rerun.fill_density == Some(100.0) && rerun.warnings[0].contains("set fill_density"));
    let kept = with_profile("old", "");
    assert!(kept.fill_density == Some(100.0) && kept.warnings[0].contains("store the profile again"));
    assert_eq!(with_profile("old", "fill_density=30").fill_density, Some(30.0));
    let child = with_profile("child", "");
    assert!(child.fill_density == Some(100.0) && child.warnings.concat().contains("store the profile again"));

    let again = Form::new().part("file", Part::text(INI).file_name("a.ini"));
    assert_eq!(api.with_form(Verb::PUT, "/v1/profiles/old", again).send().unwrap().status(), 200);
    assert_eq!(with_profile("old", "").fill_density, Some(20.0));
}

#[test]
fn settings_of_a_later_release_are_left_to_it_but_not_for_ever() {
    let mut cluster = Cluster::new(Servers::shared());
    cluster.lease = "1h";
    let mut newer = cluster.coordinator(&[]);
    let id = newer.api().upload(&Order::small(0, "preset=paper"));
    newer.api().wait_for_state(id, JobState::Solving);
    newer.signal("TERM");
    assert!(newer.wait().success());
    let make_newer = r#"settings = '{"ironing":true,' || substr(settings, 2)"#;
    cluster.sql(&format!("UPDATE jobs SET {make_newer}, attempts = 1"));

    let old = cluster.coordinator(&[]);
    let api = old.api();
    old.wait_for_line("abandoned the job");
    assert!(!api.job(id).state.is_final());
    // A job that has had trouble before sends no coordinator to rest.
    cluster.sql(&format!("UPDATE jobs SET attempts = {}, leased_until = 0", MAX_ATTEMPTS - 1));
    let cause = api.wait_for_state(id, JobState::Failed).error.unwrap();
    assert!(cause.ends_with("unknown field `ironing`"), "{cause}");
}

#[test]
fn a_job_whose_batch_no_worker_can_serve_fails_in_the_end() {
    for (formats_ahead, cause) in [(0, "needs solver other, but the workers have"), (2, "no worker took")] {
        let mut cluster = Cluster::new(Servers::shared());
        cluster.resend_after = "100ms";
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let store = Store::postgres(&cluster.database_url, 2).await.unwrap();
            store.migrate().await.unwrap();
            let lease = claimed_job(&store).await;
            let batch = Batch {
                id: Uuid::now_v7(),
                job: lease.job,
                solver_version: "other".to_owned(),
                cells: Vec::new(),
            };
            let mut message = Message::new(&batch, 0);
            message.body[0] += formats_ahead;
            store.add_batches(lease, &[(batch.id, message)]).await.unwrap();
        });
        cluster.sql("UPDATE batches SET sends = 98");
        let worker = cluster.worker(&[]);
        worker.wait_for_line("consuming");
        let _coordinator = cluster.coordinator(&[]);
        let error = || cluster.sql("SELECT error FROM jobs WHERE state = 'failed'");
        let error = wait_for("the job to fail", || Some(error()).filter(|error| !error.is_empty()));
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_worker_serves_the_first_release_before_anything_is_migrated() {
    let cluster = Cluster::new(Servers::shared());
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let store = Store::postgres(&cluster.database_url, 2).await.unwrap();
        store.migrate().await.unwrap();
        let lease = claimed_job(&store).await;
        cluster.sql("ALTER TABLE batches DROP tasks, DROP refusals; ALTER TABLE jobs DROP known_fence");
        let _worker = cluster.worker(&[]);

        let cell = Cell {
            pixels: vec![[0, 0], [1, 0]],
            entry: [0, 0],
            exit: [1, 0],
            alpha: 0.5,
            weights: Vec::new(),
        };
        let job = CellJob::new(Problem::Path(cell), Method::Auto, 1, &solver_version());
        let batch = Batch {
            id: Uuid::now_v7(),
            job: lease.job,
            solver_version: solver_version(),
            cells: vec![job.clone()],
        };
        store.add_batches(lease, &[(batch.id, Message::new(&batch, 0))]).await.unwrap();
        let queue = Queue::rabbit(&cluster.amqp_url, &cluster.namespace).unwrap();
        queue.publish(vec![Message::new(&batch, 0)]).await.unwrap();
        wait_until("the answer", || cluster.sql("SELECT count(answers) FROM batches") == "1");

        let (_, answers) = store.answered_batches(lease).await.unwrap();
        assert!(answers[0].1.is_optimal() && job.validate(&answers[0].1).is_ok());
        assert_eq!(store.cached_answers(&[job.key]).await.unwrap(), answers);
    });
}

#[test]
fn what_the_first_release_counts_against_newer_work_is_taken_back() {
    let mut cluster = Cluster::new(Servers::shared());
    cluster.lease = "1h";
    let coordinator = cluster.coordinator(&[]);
    let (api, order) = (coordinator.api(), Order::small(0, ""));
    let id = api.upload(&order);
    // As when its workers have parked the batches for ten minutes.
    wait_until("a batch", || !cluster.sql("UPDATE batches SET sends = 109 RETURNING id").is_empty());
    wait_until("few sendings", || cluster.sql("SELECT max(sends) < 10 FROM batches") == "t");

    // As when its coordinator has claimed the job, and found settings that it does not know.
    cluster.sql("UPDATE jobs SET fence = fence + 1, attempts = attempts + 1");
    coordinator.wait_for_line("the job was cancelled, failed or taken over");
    wait_until("the attempt's refund", || cluster.sql("SELECT attempts < 2 FROM jobs") == "t");
    cluster.sql("UPDATE jobs SET leased_until = 0");
    let _worker = cluster.worker(&[]);
    api.assert_undisturbed(id, &order);
}

#[test]
fn geometry_of_another_version_is_left_to_it_but_not_for_ever() {
    let cluster = Cluster::new(Servers::shared());
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let store = Store::postgres(&cluster.database_url, 2).await.unwrap();
        store.migrate().await.unwrap();
        let lease = claimed_job(&store).await;
        let ticket = Ticket {
            batch: Uuid::now_v7(),
            job: lease.job,
            tenant: String::new(),
            solver_version: solver_version(),
            geometry_version: "other".to_owned(),
            is_repeat: false,
        };
        store.add_tasks(lease, &[NewBatch::new(&ticket, 0, &[])]).await.unwrap();
    });
    let (_coordinator, _worker) = (cluster.coordinator(&[]), cluster.worker(&[]));
    wait_until("two refusals", || cluster.sql("SELECT refusals >= 2 AND attempts = 0 FROM batches") == "t");
    cluster.sql("UPDATE batches SET refusals = 99");
    wait_until("the job to fail", || cluster.sql("SELECT state FROM jobs") == "failed");
    assert!(cluster.sql("SELECT error FROM jobs").contains("needs geometry other, but the workers have"));
}
