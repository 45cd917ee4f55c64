//! Arguments and wiring.

mod commands;
mod options;
mod output;
mod progress;
mod runtime;

use std::process::ExitCode;

use clap::Parser;

use commands::{keys, serve, slice, solve, submit, worker};

/// Slices solid parts into one stroke an island, on one machine or a cluster.
#[derive(Parser)]
#[command(name = "sfcdecomp", version)]
enum Command {
    /// Slice a model on this machine
    Slice(slice::Args),
    /// Serve the HTTP API: by itself, or as a coordinator given a database and a broker
    Serve(Box<serve::Args>),
    /// Solve a cluster's cells
    Worker(worker::Args),
    /// Slice a model on a running service
    Submit(submit::Args),
    /// Solve cells from standard input, one JSON line out for each line in
    Solve(solve::Args),
    /// Make, list and revoke API keys
    Keys(keys::Args),
    #[command(name = sfcdecomp_worker::CBC_SUBCOMMAND, hide = true)]
    Cbc,
}

fn main() -> ExitCode {
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but builds in a fraction of the time"
    )]
    rustls::crypto::ring::default_provider().install_default().expect("nothing has used TLS yet");
    let outcome = match Command::parse() {
        Command::Slice(args) => slice::run(args),
        Command::Serve(args) => serve::run(*args),
        Command::Worker(args) => worker::run(args),
        Command::Submit(args) => submit::run(args),
        Command::Solve(args) => solve::run(args),
        Command::Keys(args) => keys::run(args),
        Command::Cbc => sfcdecomp_worker::serve_cbc().map_err(Into::into),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
