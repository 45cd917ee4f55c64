//! Whatever happens to a task of any kind, or to its result, the G-code is that of an undisturbed run.

use sfcdecomp_harness::{Api, Cluster, Order, Process, Servers, command, run, tower, wait_until};
use sfcdecomp_proto::rest::JobState;

const KINDS: [&str; 3] = ["outline", "cell", "finish"];

fn by_kind(api: &Api, metric: &str) -> [f64; 3] {
    KINDS.map(|kind| api.metric(&format!("sfcdecomp_{metric}{{kind=\"{kind}\"}}")))
}

#[track_caller]
fn assert_each_kind_in(api: &Api, metric: &str) {
    assert!(!by_kind(api, metric).contains(&0.0), "{metric}: {:?}", by_kind(api, metric));
}

/// Does `change` to each row before it is written. The cluster must have been migrated.
fn tamper(cluster: &Cluster, trigger: &str, change: &str) {
    cluster.sql(&format!(
        "CREATE FUNCTION tamper() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {change}; RETURN NEW; END $$;
         CREATE TRIGGER tamper BEFORE {trigger} FOR EACH ROW EXECUTE FUNCTION tamper()"
    ));
}

/// A ticket's last byte says whether its tasks have been sent before.
const IS_FIRST_TRY: &str = "get_byte(NEW.message, length(NEW.message) - 1) = 0";

fn flipped(column: &str) -> String {
    format!("set_byte({column}, length({column}) / 2, get_byte({column}, length({column}) / 2) # 1)")
}

fn start() -> (Cluster, Api, [Process; 2]) {
    let cluster = Cluster::new(Servers::shared());
    let processes = [cluster.coordinator(&[]), cluster.worker(&[])];
    (cluster, processes[0].api(), processes)
}

#[test]
fn postgres_does_not_compress_packed_columns_again() {
    let (cluster, _api, _processes) = start();
    let plain = cluster.sql(
        "SELECT string_agg(attrelid::regclass || '.' || attname, ' ' ORDER BY attname)
         FROM pg_attribute WHERE attstorage = 'e'",
    );
    assert_eq!(plain.trim(), "cells.answer chunks.data batches.tasks");
}

#[test]
fn workers_do_every_kind_once_and_nothing_is_left_behind() {
    let (cluster, api, [_coordinator, worker]) = start();
    let order = Order::small(0, "");
    api.assert_undisturbed(api.upload(&order), &order);
    assert_each_kind_in(&worker.api(), "task_seconds_count");
    assert_eq!(by_kind(&worker.api(), "task_seconds_count"), by_kind(&api, "cache_misses_total"));

    drop(worker);
    let warmer = order.with("temperature=203");
    api.assert_undisturbed(api.upload(&warmer), &warmer);
    assert_eq!(by_kind(&api, "cache_hits_total"), by_kind(&api, "cache_misses_total"));

    let id = api.upload(&Order::small(50, ""));
    let batches = || cluster.sql("SELECT count(*) FROM batches");
    wait_until("batches", || batches() != "0");
    assert!(api.send(reqwest::Method::DELETE, &format!("/v1/jobs/{id}")).status().is_success());
    wait_until("the batches to go", || batches() == "0");
}

#[test]
fn a_tenant_never_meets_the_results_of_another() {
    let cluster = Cluster::new(Servers::shared());
    let keys = ["north", "south"].map(|tenant| {
        let create = ["keys", "create", "--database-url", &cluster.database_url, "--tenant", tenant];
        run(&mut command(&create), "").success()
    });
    let (coordinator, _worker) = (cluster.coordinator(&[]), cluster.worker(&[]));
    let order = Order::small(0, "");
    for api in keys.map(|key| coordinator.api().with_key(key.trim())) {
        api.assert_undisturbed(api.upload(&order), &order);
        assert_eq!(api.metric("sfcdecomp_cache_hits_total"), 0.0);
    }
}

#[test]
fn damaged_or_swapped_entries_of_the_cache_are_replaced() {
    let (cluster, api, _processes) = start();
    let slice_at = |temperature| {
        let order = Order::small(0, &format!("preset=paper temperature={temperature}"));
        api.assert_undisturbed(api.upload(&order), &order);
        api.metric("sfcdecomp_cache_hits_total")
    };
    slice_at(201);
    cluster.sql(&format!("UPDATE cells SET answer = {}", flipped("answer")));
    assert_eq!(slice_at(202), 0.0);
    cluster.sql("UPDATE cells SET answer = coalesce((SELECT answer FROM cells c WHERE c.key > cells.key LIMIT 1), '')");
    assert_eq!(slice_at(203), 0.0);
    assert_eq!(slice_at(204).to_string(), cluster.sql("SELECT count(*) FROM cells"));
}

#[test]
fn tasks_or_answers_that_are_damaged_on_their_way_are_sent_again() {
    for (trigger, change) in [
        ("INSERT ON batches", format!("NEW.tasks = {}", flipped("NEW.tasks"))),
        ("UPDATE OF answers ON batches", "NEW.answers = substr(NEW.answers, 1, 9)".to_owned()),
    ] {
        let (cluster, api, _processes) = start();
        tamper(&cluster, trigger, &format!("IF {IS_FIRST_TRY} THEN {change}; END IF"));
        let order = Order::small(0, "");
        api.assert_undisturbed(api.upload(&order), &order);
        assert_each_kind_in(&api, "tasks_repeated_total");
    }
}

#[test]
fn a_result_that_is_always_damaged_fails_its_job_with_a_cause() {
    let (cluster, api, _processes) = start();
    tamper(&cluster, "UPDATE OF answers ON batches", "NEW.answers = ''");
    let cause = api.wait_for_state(api.upload(&Order::small(0, "")), JobState::Failed).error.unwrap();
    assert!(cause.contains("came back damaged 4 times"), "{cause}");
}

#[test]
fn a_job_ends_although_every_result_is_evicted_at_once() {
    let (cluster, api, _processes) = start();
    tamper(&cluster, "INSERT ON cells", "RETURN NULL");
    let order = Order::new(tower(30.0, 1.0), "");
    api.assert_undisturbed(api.upload(&order), &order);
    assert!(api.metric("sfcdecomp_tasks_repeated_total") > 0.0);
}

#[test]
fn the_cache_is_trimmed_as_it_grows() {
    let cluster = Cluster::new(Servers::shared());
    let coordinator = cluster.coordinator(&["--cache-mb", "0", "--cleanup-interval", "1h"]);
    let (api, order, _worker) = (coordinator.api(), Order::small(0, ""), cluster.worker(&[]));
    api.assert_undisturbed(api.upload(&order), &order);
    wait_until("an empty cache", || cluster.sql("SELECT count(*) FROM cells") == "0");
}

#[test]
fn a_worker_is_killed_with_each_kind_in_hand() {
    // One layer, so that each kind waits for the one before.
    let order = Order::new(tower(9.0, 0.2), "preset=paper");
    for kind in 0..KINDS.len() {
        let (cluster, api, [_coordinator, victim]) = start();
        let stall = cluster.stall("UPDATE OF answers ON batches", "true");
        let id = api.upload(&order);
        stall.wait_until_reached();
        while by_kind(&victim.api(), "task_seconds_count")[kind] == 0.0 {
            stall.let_pass();
            stall.wait_until_reached();
        }
        drop(victim);
        stall.release();
        let heir = cluster.worker(&[]);
        api.assert_undisturbed(id, &order);
        assert!(by_kind(&heir.api(), "task_seconds_count")[kind] > 0.0);
    }
}
