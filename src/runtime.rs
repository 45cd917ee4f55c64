//! What a long-running process needs: logs, an async runtime, and a way to be stopped.

use std::io::{IsTerminal, stderr};
use std::net::{SocketAddr, ToSocketAddrs};
use std::time::Duration;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;
use tracing::level_filters::LevelFilter;
use tracing::{debug, info};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

#[derive(Clone, Copy, ValueEnum)]
enum LogFormat {
    /// Text on a terminal, and JSON elsewhere
    Auto,
    Text,
    Json,
}

#[derive(Args)]
pub struct LogArgs {
    /// off, error, warn, info or debug
    #[arg(long, value_name = "LEVEL", env = "SFCDECOMP_LOG_LEVEL", default_value = "info")]
    log_level: LevelFilter,
    #[arg(long, value_name = "FORMAT", env = "SFCDECOMP_LOG_FORMAT", default_value = "auto")]
    log_format: LogFormat,
}

impl LogArgs {
    pub const WARNINGS: Self = Self { log_level: LevelFilter::WARN, log_format: LogFormat::Text };

    /// Logs to standard error. The `quiet` targets show only at the debug level.
    pub fn install(&self, quiet: &[&str]) {
        // Our own lines only: the clients' libraries would log parts of URLs, and raw frames.
        let ours = Targets::new().with_target("sfcdecomp", self.log_level);
        let quiet = quiet.iter().filter(|_| self.log_level < LevelFilter::DEBUG);
        let filter = ours.with_targets(quiet.map(|&target| (target, LevelFilter::OFF)));
        let lines = tracing_subscriber::fmt::layer()
            .with_writer(stderr)
            .with_target(false)
            .log_internal_errors(false);
        let lines = match (self.log_format, stderr().is_terminal()) {
            (LogFormat::Text, _) | (LogFormat::Auto, true) => lines.boxed(),
            _ => lines.json().flatten_event(true).with_span_list(false).boxed(),
        };
        tracing_subscriber::registry().with(lines).with(filter).init();
    }
}

/// Runs `main`, whose token is cancelled at SIGTERM or Ctrl-C. A second signal ends it at once.
pub fn run_until_signal(main: impl AsyncFnOnce(CancellationToken) -> Result<()>) -> Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(async {
        let (mut terminate, mut interrupt) =
            (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
        let mut next_signal = async || {
            tokio::select! {
                _ = terminate.recv() => {}
                _ = interrupt.recv() => {}
            }
        };
        let shutdown = CancellationToken::new();
        let signals = async {
            next_signal().await;
            info!("shutting down");
            shutdown.cancel();
            next_signal().await;
        };
        tokio::select! {
            outcome = main(shutdown.clone()) => outcome,
            () = signals => anyhow::bail!("stopped before the drain was over"),
        }
    });
    // Time for connections to say goodbye; a slicer that is still busy is not waited for.
    runtime.shutdown_timeout(Duration::from_millis(200));
    outcome
}

/// Lowers the calling thread's priority, so that computing does not delay requests and heartbeats.
pub fn give_way() {
    const NICENESS: i32 = 10;
    // Elsewhere a priority belongs to the whole process.
    if cfg!(target_os = "linux")
        && let Err(error) = rustix::process::nice(NICENESS)
    {
        debug!(%error, "cannot lower a thread's priority");
    }
}

pub fn resolve(address: &str) -> Result<SocketAddr> {
    let first = address.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    first.with_context(|| format!("cannot listen on {address}: expected the like of 127.0.0.1:8080"))
}

pub async fn listen(address: SocketAddr) -> Result<TcpListener> {
    let listener = TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address}"))?;
    info!(url = format!("http://{}", listener.local_addr()?), "listening");
    Ok(listener)
}
