//! Answers many polls with one query. Each query starts after the polls that it serves arrived, so
//! no answer is staler than a query of its own would be.

use std::time::Duration;

use sfcdecomp_backend::Store;
use sfcdecomp_proto::rest::Job;
use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout;
use uuid::Uuid;

const POLLS_AT_ONCE: usize = 256;
/// A query that takes longer no longer holds up the next: its server process may be waiting for a core.
const HEAD_START: Duration = Duration::from_millis(8);
/// After this its polls ask by themselves, since its connection may be dead.
const PATIENCE: Duration = Duration::from_secs(1);

type Poll = ((String, Uuid), oneshot::Sender<Job>);

#[derive(Clone)]
pub struct Polls(mpsc::Sender<Poll>);

impl Polls {
    pub fn start(store: Store) -> Self {
        let (sender, mut receiver) = mpsc::channel(POLLS_AT_ONCE);
        tokio::spawn(async move {
            let mut polls = Vec::new();
            while receiver.recv_many(&mut polls, POLLS_AT_ONCE).await > 0 {
                let _ = timeout(HEAD_START, tokio::spawn(answer(store.clone(), std::mem::take(&mut polls))))
                    .await;
            }
        });
        Self(sender)
    }

    /// None for any kind of failure: the caller then asks by itself, and learns the cause.
    pub async fn job(&self, tenant: &str, id: Uuid) -> Option<Job> {
        let (reply, job) = oneshot::channel();
        self.0.send(((tenant.to_owned(), id), reply)).await.ok()?;
        job.await.ok()
    }
}

async fn answer(store: Store, polls: Vec<Poll>) {
    let wanted = polls.iter().map(|(owned, _)| owned.clone()).collect();
    let Ok(Ok(jobs)) = timeout(PATIENCE, store.jobs_by_id(&wanted)).await else { return };
    for (owned, reply) in polls {
        if let Some(job) = jobs.get(&owned) {
            // The client may have gone.
            let _ = reply.send(job.clone());
        }
    }
}
