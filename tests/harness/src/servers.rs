use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{LazyLock, Mutex};

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::{usage, wait_until};

/// Below the range from which the kernel picks, so that no client takes it while its server restarts.
pub fn free_port() -> u16 {
    static PICKER: LazyLock<Mutex<u16>> = LazyLock::new(|| {
        StdRng::seed_from_u64(std::process::id().into()).random_range(10_000..24_000).into()
    });
    let mut last = PICKER.lock().unwrap();
    *last = (*last + 1..25_000).find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).unwrap();
    *last
}

/// Ends with this value, or with this process.
pub struct Server {
    script: Mutex<(Child, BufReader<ChildStdout>)>,
    pub port: u16,
    pub tls_port: u16,
    /// Signs the server's certificate.
    pub authority: PathBuf,
}

impl Server {
    fn start(kind: &str, ports: &[u16]) -> Self {
        let mut child = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../scripts/private-server"))
            .arg(kind)
            .args(ports.iter().map(u16::to_string))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut replies, mut folder) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        assert!(
            replies.read_line(&mut folder).unwrap() > 0,
            "{kind} did not start; scripts/test installs it"
        );
        let authority = PathBuf::from(folder.trim()).join("ca.pem");
        Self {
            script: (child, replies).into(),
            port: ports[0],
            tls_port: *ports.get(1).unwrap_or(&ports[0]),
            authority,
        }
    }

    /// Kills the server with no chance to tidy up. It starts again, but is not waited for.
    pub fn crash(&self) {
        let (child, replies) = &mut *self.script.lock().unwrap();
        writeln!(child.stdin.as_ref().unwrap()).unwrap();
        assert!(replies.read_line(&mut String::new()).unwrap() > 0);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Waiting closes the script's input.
        self.script.get_mut().unwrap().0.wait().unwrap();
    }
}

pub struct Servers {
    pub postgres: Server,
    pub rabbitmq: Server,
}

impl Servers {
    /// For tests that crash them.
    pub fn start() -> Self {
        let rabbitmq = Server::start("rabbitmq", &[(); 4].map(|()| free_port()));
        let servers = Self { rabbitmq, postgres: Server::start("postgres", &[free_port()]) };
        servers.wait_until_up();
        servers
    }

    /// For tests that only use them.
    pub fn shared() -> &'static Self {
        static SHARED: LazyLock<Servers> = LazyLock::new(Servers::start);
        &SHARED
    }

    /// Postgres's and RabbitMQ's processor time so far.
    pub fn cpu_seconds(&self) -> [f64; 2] {
        [&self.postgres, &self.rabbitmq]
            .map(|server| usage::cpu_seconds(server.script.lock().unwrap().0.id()))
    }

    pub fn wait_until_up(&self) {
        let mut ready = Command::new("pg_isready");
        ready.args(["--quiet", "--host", "127.0.0.1", "--port", &self.postgres.port.to_string()]);
        wait_until("Postgres", || ready.status().unwrap().success());
        for port in [self.rabbitmq.port, self.rabbitmq.tls_port] {
            wait_until("RabbitMQ", || TcpStream::connect(("127.0.0.1", port)).is_ok());
        }
    }
}
