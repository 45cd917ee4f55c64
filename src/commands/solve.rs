use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc;
use std::thread;

use anyhow::{Result, bail, ensure};
use serde::Serialize;
use sfcdecomp_proto::{Answer, Cell, CellJob, Pixel, Problem, Solution};
use sfcdecomp_slicer::settings::{Settings, SettingsBuilder};
use sfcdecomp_worker::{Pool, solver_version};
use tokio_util::sync::CancellationToken;

use crate::options::{Overrides, PoolArgs};
use crate::runtime::LogArgs;

const MAX_LINE_BYTES: u64 = 4 << 20;
const LINES_AHEAD: usize = 4096;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    pool: PoolArgs,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Reply {
    Route { path: Vec<Pixel>, cost: f64, bound: f64, solver: &'static str },
    Failure { error: String },
}

impl Reply {
    fn failure(cause: impl ToString) -> Self {
        Self::Failure { error: cause.to_string() }
    }

    fn of(Answer { solution, cost, bound, solver }: Answer) -> Self {
        match solution {
            Solution::Path(path) => Self::Route { path, cost, bound, solver: solver.name() },
            _ => Self::failure("found no path that visits each pixel once from entry to exit"),
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    LogArgs::WARNINGS.install(&[]);
    let mut builder = SettingsBuilder::new();
    args.overrides.apply_to(&mut builder)?;
    let (settings, pool) = (builder.build()?, args.pool.start()?);
    // One channel a line, queued in the order of the input, so that replies keep it.
    let (queue, replies) = mpsc::sync_channel(LINES_AHEAD);
    let reader = thread::spawn(move || pose_lines(&mut io::stdin().lock(), &settings, &pool, &queue));

    let (mut lines, mut failures) = (0, 0);
    let mut out = io::stdout().lock();
    for reply in replies {
        let reply = reply.recv()?;
        lines += 1;
        failures += u64::from(matches!(reply, Reply::Failure { .. }));
        writeln!(out, "{}", serde_json::to_string(&reply)?)?;
    }
    let Ok(read) = reader.join() else { bail!("reading the input failed") };
    read?;
    ensure!(failures == 0, "{failures} of {lines} cells have no route");
    Ok(())
}

fn pose_lines(
    input: &mut impl BufRead,
    settings: &Settings,
    pool: &Pool,
    queue: &mpsc::SyncSender<mpsc::Receiver<Reply>>,
) -> Result<()> {
    let (never, version) = (CancellationToken::new(), solver_version());
    while let Some(cell) = next_cell(input)? {
        let (reply, receiver) = mpsc::channel();
        match cell {
            Ok(cell) => {
                let job = CellJob::new(Problem::Path(cell), settings.solver, settings.effort, &version);
                pool.try_solve(job, &never, move |outcome| {
                    drop(reply.send(outcome.map_or_else(Reply::failure, Reply::of)))
                });
            }
            Err(cause) => drop(reply.send(Reply::failure(cause))),
        }
        if queue.send(receiver).is_err() {
            break;
        }
    }
    Ok(())
}

/// Passes over blank lines. The inner error is about one line, and reading can go on.
fn next_cell(input: &mut impl BufRead) -> io::Result<Option<Result<Cell, String>>> {
    loop {
        let mut line = Vec::new();
        let length = input.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line)? as u64;
        if length == 0 {
            return Ok(None);
        }
        if length == MAX_LINE_BYTES && !line.ends_with(b"\n") {
            input.skip_until(b'\n')?;
            return Ok(Some(Err(format!("the line is longer than {} MB", MAX_LINE_BYTES >> 20))));
        }
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
        if !line.is_empty() {
            return Ok(Some(serde_json::from_slice(line).map_err(|cause| format!("not a cell: {cause}"))));
        }
    }
}
