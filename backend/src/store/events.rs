//! Wake-ups. They may be lost, so whoever waits for one also polls.

use std::convert::Infallible;
use std::time::Duration;

use sqlx::postgres::PgListener;
use sqlx::{Any, Transaction};
use tokio::sync::broadcast;
use tokio::time::{sleep, timeout};
use tracing::warn;
use uuid::Uuid;

use super::{Engine, Store};
use crate::error::Error;

const CHANNEL: &str = "sfcdecomp";
const RELISTEN_AFTER: Duration = Duration::from_secs(1);
const SILENCE: Duration = Duration::from_secs(60);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// A job can be claimed.
    Queued,
    /// A batch of this job has its answers.
    Answered(Uuid),
}

pub struct Events(broadcast::Receiver<Event>);

impl Events {
    /// Returns when `wanted` may have happened since the last call, or after `longest`.
    pub async fn wait_for(&mut self, wanted: Event, longest: Duration) {
        let arrival = async { while self.0.recv().await.is_ok_and(|event| event != wanted) {} };
        let _ = timeout(longest, arrival).await;
        // The caller is about to look, which covers all that has been announced so far.
        self.0 = self.0.resubscribe();
    }
}

impl Store {
    pub fn events(&self) -> Events {
        Events(self.events.subscribe())
    }

    /// Passes the events of other processes on to [`Store::events`].
    pub async fn relay_events(&self) -> Infallible {
        let Engine::Postgres { url } = &self.engine else { return std::future::pending().await };
        loop {
            if let Err(error) = self.listen(url).await {
                warn!(%error, "cannot listen for events; polling meanwhile");
                sleep(RELISTEN_AFTER).await;
            }
        }
    }

    /// Ends after a long silence, which is all that a vanished server shows.
    async fn listen(&self, url: &str) -> Result<(), Error> {
        let mut listener = PgListener::connect(url).await?;
        listener.listen(CHANNEL).await?;
        while let Ok(notice) = timeout(SILENCE, listener.recv()).await {
            self.wake(notice?.payload().parse().map_or(Event::Queued, Event::Answered));
        }
        Ok(())
    }

    pub(super) async fn commit_and_announce(
        &self,
        mut transaction: Transaction<'static, Any>,
        event: Event,
    ) -> Result<(), Error> {
        if let Engine::Postgres { .. } = self.engine {
            let payload = match event {
                Event::Queued => "queued".to_owned(),
                Event::Answered(job) => job.to_string(),
            };
            self.sql("SELECT pg_notify($1, $2)")
                .bind(CHANNEL)
                .bind(payload)
                .execute(&mut *transaction)
                .await?;
        }
        transaction.commit().await?;
        self.wake(event);
        Ok(())
    }

    fn wake(&self, event: Event) {
        // An error only says that nobody waits.
        let _ = self.events.send(event);
    }
}
