//! Arguments and wiring.

mod commands;
mod examples;
mod options;
mod output;
mod plates;
mod progress;
mod runtime;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use commands::{keys, profiles, serve, slice, solve, submit, worker};

/// Slicing makes many small, short-lived lists, on several threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Slices parts into one stroke an island, on one machine or a cluster.
#[derive(Parser)]
#[command(name = "sfcdecomp", version, after_help = examples::ALL)]
enum Command {
    /// Slice a model on this machine
    #[command(after_help = examples::SLICE)]
    Slice(slice::Args),
    /// Serve the HTTP API: by itself, or as a coordinator given a database and a broker
    #[command(after_help = examples::SERVE)]
    Serve(Box<serve::Args>),
    /// Solve a cluster's cells
    #[command(after_help = examples::WORKER)]
    Worker(worker::Args),
    /// Slice a model on a running service
    #[command(after_help = examples::SUBMIT)]
    Submit(submit::Args),
    /// Solve cells from standard input, one JSON line out for each line in
    #[command(after_help = examples::SOLVE)]
    Solve(solve::Args),
    /// List and search the presets in other slicers' profile folders
    #[command(after_help = examples::PROFILES)]
    Profiles(profiles::Args),
    /// Make, list and revoke API keys
    Keys(keys::Args),
    /// Print a shell's completion script
    #[command(after_help = examples::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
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
        Command::Profiles(args) => profiles::run(args),
        Command::Keys(args) => keys::run(args),
        Command::Completions { shell } => print_completions(shell),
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

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    // Through a buffer, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "sfcdecomp", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
