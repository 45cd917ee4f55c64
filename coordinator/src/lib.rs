//! The HTTP API and the life cycle of jobs. A coordinator keeps no state that matters, and solves nothing.

mod api;
mod config;
mod deliver;
mod folders;
mod models;
mod run;
mod server;
mod upkeep;

use std::io::Write;
use std::ops::Deref;
use std::sync::Arc;

use futures_util::future::join_all;
use sfcdecomp_backend::{Caller, Error, JobFile, Queue, Store, persist};
use sfcdecomp_presets::Library;
use tokio::net::TcpListener;
use tokio::task::block_in_place;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

pub use api::Probes;
pub use config::{AccessConfig, Config, JobsConfig, Sharing, UpkeepConfig, UploadConfig};
pub use run::Dispatcher;

pub struct Coordinator {
    pub store: Store,
    pub queue: Queue,
    pub config: Config,
    pub shutdown: CancellationToken,
}

/// An address that serves only the sidecar API, and takes every request as `caller`'s, with no key.
pub struct Sidecar {
    pub listener: TcpListener,
    pub caller: Caller,
}

/// A running coordinator, with what it keeps in memory.
struct Service {
    coordinator: Arc<Coordinator>,
    folders: folders::Folders,
}

impl Deref for Service {
    type Target = Coordinator;

    fn deref(&self) -> &Coordinator {
        &self.coordinator
    }
}

impl Coordinator {
    /// Serves until `shutdown`, then hands its jobs back and lets open requests finish.
    pub async fn run(self, listener: TcpListener, probes: Probes) {
        let sharing = Sharing::default_for(self.config.upload);
        self.run_with(listener, probes, sharing, Library::default(), None).await
    }

    /// Like [`Coordinator::run`], with other limits than the default ones, presets for every tenant, and a sidecar.
    pub async fn run_with(
        self,
        listener: TcpListener,
        probes: Probes,
        sharing: Sharing,
        presets: Library,
        sidecar: Option<Sidecar>,
    ) {
        let app = Arc::new(self);
        let service = Arc::new(Service { coordinator: app.clone(), folders: folders::Folders::new(presets) });
        let (second, guest) = sidecar.map(|sidecar| (sidecar.listener, sidecar.caller)).unzip();
        let (router, for_guest) = api::routers(&service, probes, sharing, guest);
        let doors = [(listener, router)].into_iter().chain(second.zip(for_guest));
        let http = join_all(
            doors.map(|(listener, router)| server::serve(listener, router, &app.shutdown, app.config.drain)),
        );
        tokio::select! {
            _ = async { tokio::join!(http, run::supervise(&app, sharing.turn), deliver::supervise(&service)) } => {}
            never = app.store.relay_events() => match never {},
            never = upkeep::run(&app) => match never {},
        }
    }

    /// A file that the job lacks is empty.
    async fn copy_file(&self, job: Uuid, file: JobFile, out: &mut impl Write) -> Result<(), Error> {
        for n in 0.. {
            match persist("read an upload", || self.store.chunk(job, file, n)).await? {
                Some(chunk) => block_in_place(|| out.write_all(&chunk))?,
                None => break,
            }
        }
        Ok(())
    }
}
