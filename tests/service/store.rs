//! Promises of the store that the API cannot show, on SQLite and on Postgres.

use std::io::Write;
use std::time::Duration;

use sfcdecomp_backend::{
    Accepted, FileSpool, JobResult, LayerSpool, Lease, Message, NewJob, SpooledFile, Store,
};
use sfcdecomp_harness::{Cluster, Servers};
use sfcdecomp_proto::rest::JobState;
use sfcdecomp_proto::{Answer, Batch, CellKey, Report, SolvedBy};
use uuid::Uuid;

const HOUR: Duration = Duration::from_secs(3600);

fn on_both_engines(promise: impl AsyncFn(&Store)) {
    let (folder, cluster) = (tempfile::tempdir().unwrap(), Cluster::new(Servers::shared()));
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let postgres = Store::postgres(&cluster.database_url, 2).await.unwrap();
        for store in [Store::sqlite(&folder.path().join("db")).unwrap(), postgres] {
            store.migrate().await.unwrap();
            store.migrate().await.unwrap();
            promise(&store).await;
        }
    });
}

fn file() -> SpooledFile {
    let mut spool = FileSpool::new().unwrap();
    spool.write_all(b"content").unwrap();
    spool.finish().unwrap()
}

async fn queued_job(store: &Store, tenant: &str, priority: i32) -> Uuid {
    let job = NewJob {
        id: Uuid::now_v7(),
        tenant: tenant.to_owned(),
        name: "n".to_owned(),
        priority,
        settings: "{}".to_owned(),
        idempotency_key: None,
        model: file(),
        direction_field: None,
    };
    assert_eq!(store.create_job(&job, "v", 9).await.unwrap(), Accepted::Queued);
    assert_eq!(store.create_job(&job, "v", 9).await.unwrap(), Accepted::Repeats(job.id));
    job.id
}

pub async fn claimed_job(store: &Store) -> Lease {
    queued_job(store, "t", 0).await;
    store.claim_job(HOUR).await.unwrap().unwrap().lease
}

async fn added_batch(store: &Store, lease: Lease) -> Batch {
    let batch =
        Batch { id: Uuid::now_v7(), job: lease.job, solver_version: String::new(), cells: Vec::new() };
    store.add_batches(lease, &[(batch.id, Message::new(&batch, 0))]).await.unwrap();
    batch
}

/// Lets the database's clock, which counts milliseconds, move on.
async fn tick() {
    tokio::time::sleep(Duration::from_millis(5)).await;
}

#[test]
fn a_lease_that_was_taken_over_changes_nothing() {
    on_both_engines(async |store| {
        let old = claimed_job(store).await;
        let batch = added_batch(store, old).await;
        assert!(store.claim_job(HOUR).await.unwrap().is_none());
        assert!(store.renew_job(old, Duration::ZERO, JobState::Solving, 0.5).await.unwrap());
        tick().await;
        let new = store.claim_job(HOUR).await.unwrap().unwrap().lease;

        let layers = LayerSpool::new().unwrap();
        let result = JobResult { report: Report::default(), gcode: file(), layers, made_by: None };
        assert!(!store.renew_job(old, HOUR, JobState::Solving, 0.9).await.unwrap());
        assert!(!store.fail_job(old, "late").await.unwrap());
        assert!(!store.finish_job(old, &result).await.unwrap());
        store.hand_back_job(old, false).await.unwrap();
        assert_eq!(store.claim_batch(batch.id, HOUR).await.unwrap(), None);
        assert_eq!(store.forget_unwanted_batches().await.unwrap(), 1);

        assert!(store.renew_job(new, HOUR, JobState::Planning, 0.1).await.unwrap());
        assert_eq!(store.job("t", new.job).await.unwrap().unwrap().job.progress, 0.5);
        assert!(store.finish_job(new, &result).await.unwrap());
        assert!(!store.finish_job(new, &result).await.unwrap());
    });
}

#[test]
fn among_equal_priorities_the_tenant_with_the_fewest_running_goes_first() {
    on_both_engines(async |store| {
        let mut ids = Vec::new();
        for (tenant, priority) in [("a", 0), ("a", 0), ("a", 0), ("b", 0), ("b", 0), ("c", -1), ("a", 1)] {
            ids.push(queued_job(store, tenant, priority).await);
        }
        for next in [6, 3, 0, 4, 1, 2, 5] {
            assert_eq!(store.claim_job(HOUR).await.unwrap().unwrap().lease.job, ids[next]);
        }
    });
}

#[test]
fn a_batch_is_sent_again_only_when_no_worker_holds_it() {
    on_both_engines(async |store| {
        let batch = added_batch(store, claimed_job(store).await).await;
        let overdue = async |patience| {
            tick().await;
            store.take_overdue_batches(patience, 0).await.unwrap()
        };
        let soon = Duration::from_millis(4);
        assert_eq!(overdue(HOUR).await, []);
        assert_eq!(store.claim_batch(batch.id, HOUR).await.unwrap(), Some(0));
        assert_eq!(store.claim_batch(batch.id, HOUR).await.unwrap(), None);
        assert_eq!(overdue(soon).await, []);

        assert!(store.renew_batch(batch.id, Duration::ZERO).await.unwrap());
        assert_eq!(overdue(soon).await, [Message::new(&batch, 0)]);
        assert_eq!(store.claim_batch(batch.id, HOUR).await.unwrap(), Some(1));
        store.cancel_job("t", batch.job).await.unwrap();
        assert!(!store.renew_batch(batch.id, HOUR).await.unwrap());
    });
}

#[test]
fn a_job_is_given_up_only_for_sendings_that_count() {
    on_both_engines(async |store| {
        added_batch(store, claimed_job(store).await).await;
        let resend = async || {
            tick().await;
            assert_eq!(store.take_overdue_batches(Duration::ZERO, 0).await.unwrap().len(), 1);
        };
        resend().await;
        store.forget_sends().await.unwrap();
        assert_eq!(store.give_up_ignored_batches(2, "ignored").await.unwrap(), 0);
        resend().await;
        assert_eq!(store.give_up_ignored_batches(2, "ignored").await.unwrap(), 1);
    });
}

#[test]
fn the_cache_keeps_its_newest_cells_within_its_cap() {
    on_both_engines(async |store| {
        let batch = added_batch(store, claimed_job(store).await).await;
        let answer = Answer { solver: SolvedBy::Fallback, ..Answer::crashed() };
        let keys: Vec<_> = (0..600_u128).map(|n| CellKey(n.to_be_bytes())).collect();
        let (old, new) = keys.split_at(300);
        for keys in [old, new] {
            store
                .finish_batch(&batch, &keys.iter().map(|&key| (key, answer.clone())).collect::<Vec<_>>())
                .await
                .unwrap();
            tick().await;
        }
        assert_eq!(store.trim_cache(1 << 20).await.unwrap(), 0);
        assert!((200..300).contains(&store.trim_cache(40_000).await.unwrap()));
        assert_eq!(store.cached_answers(new).await.unwrap().len(), 300);
    });
}
