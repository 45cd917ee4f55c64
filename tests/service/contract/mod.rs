//! What the API promises. Each promise is tested on `serve` by itself and on a cluster.

use std::ops::Deref;

use sfcdecomp_harness::{Api, Cluster, Process, Servers, command, run};
use tempfile::TempDir;

/// Makes two tests of each named function, which takes a [`Mode`].
macro_rules! in_both_modes {
    ($($promise:ident),+ $(,)?) => {
        in_both_modes!(embedded, Embedded: $($promise)+);
        in_both_modes!(cluster, Cluster: $($promise)+);
    };
    ($module:ident, $mode:ident: $($promise:ident)+) => {
        mod $module {
            $(#[test]
            fn $promise() {
                super::$promise(crate::contract::Mode::$mode);
            })+
        }
    };
}

mod access;
mod bad_input;
mod delivery;
mod jobs;
mod plates;
mod presets;
mod printers;
mod progress;
mod room;
mod sharing;
mod sidecar;

#[derive(Clone, Copy)]
pub enum Mode {
    Embedded,
    Cluster,
}

pub struct Service {
    api: Api,
    pub server: Process,
    workers: Vec<Process>,
    /// The flag that names its store, and the value.
    store: [String; 2],
    _data: TempDir,
}

impl Mode {
    pub fn start(self, flags: &[&str]) -> Service {
        self.start_with(flags, &[])
    }

    pub fn start_with(self, flags: &[&str], variables: &[(&str, &str)]) -> Service {
        let data = TempDir::new().unwrap();
        let (mut serve, workers, store) = match self {
            Self::Embedded => {
                let folder = data.path().join("a folder?").to_str().unwrap().to_owned();
                let mut serve =
                    command(&["serve", "--listen", "127.0.0.1:0", "--jobs", "2", "--data-dir", &folder]);
                serve.args(flags);
                (serve, Vec::new(), ["--data-dir".to_owned(), folder])
            }
            Self::Cluster => {
                let cluster = Cluster::new(Servers::shared());
                let workers = vec![cluster.worker(&[]), cluster.worker(&[])];
                (
                    cluster.command("serve", flags),
                    workers,
                    ["--database-url".to_owned(), cluster.database_url],
                )
            }
        };
        let server = Process::start(serve.envs(variables.iter().copied()));
        Service { api: server.api(), server, workers, store, _data: data }
    }
}

impl Service {
    /// Runs `sfcdecomp keys` on its store.
    pub fn keys(&self, args: &[&str]) -> String {
        run(command(&["keys"]).args(args).args(&self.store), "").success().trim().to_owned()
    }

    pub fn new_key(&self, tenant: &str, role: &str) -> Api {
        self.with_key(&self.keys(&["create", "--tenant", tenant, "--role", role]))
    }

    fn cbc_processes(&self) -> usize {
        self.workers.iter().chain([&self.server]).map(|process| process.children().len()).sum()
    }
}

impl Deref for Service {
    type Target = Api;

    fn deref(&self) -> &Api {
        &self.api
    }
}
