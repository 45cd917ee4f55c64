//! CBC has a global lock, cannot be interrupted and aborts on its assertions, so it lives in a child.
//! Programs and outcomes travel over a socket that is the child's stdin: CBC prints to stdout.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use rustix::io::Errno;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sfcdecomp_solver::{Cbc, Mip, MipFailure, MipOutcome, MipSolver};
use tokio_util::sync::CancellationToken;
use tracing::warn;

/// The running program must answer this subcommand by calling [`serve_cbc`].
pub const CBC_SUBCOMMAND: &str = "cbc-child";
const TRIES: u32 = 4;
const TICK: Duration = Duration::from_millis(100);
const TICKS_BETWEEN_WARNINGS: u32 = 100;

/// The child's whole life: solves each program that arrives, until the parent goes.
pub fn serve_cbc() -> io::Result<()> {
    let mut replies = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let mut requests = replies.try_clone()?;
    let (sender, programs) = mpsc::channel::<Mip>();
    // Another thread reads, so that the parent's death ends even a solve that is under way.
    thread::spawn(move || {
        while receive(&mut requests).is_ok_and(|mip| sender.send(mip).is_ok()) {}
        std::process::exit(0);
    });
    programs.iter().try_for_each(|mip| send(&mut replies, &Cbc.solve(&mip).map_err(|failure| failure.0)))
}

/// One thread's CBC. The child starts with the first program and stays for the next.
pub struct CbcProcess {
    child: Option<Running>,
    time_limit: Duration,
    /// Ends the current solve.
    pub stop: CancellationToken,
}

impl CbcProcess {
    pub fn new(time_limit: Duration) -> Self {
        Self { child: None, time_limit, stop: CancellationToken::new() }
    }

    fn ask(&mut self, mip: &Mip) -> io::Result<Result<MipOutcome, String>> {
        let mut child = self.child.take().map_or_else(|| self.start_child(), Ok)?;
        send(&mut child.socket, mip)?;
        let outcome = receive(&mut Watch { socket: &child.socket, left: self.time_limit, stop: &self.stop })?;
        self.child = Some(child);
        Ok(outcome)
    }

    /// Waits out a shortage of memory, processes or files, which is no fault of the cell.
    fn start_child(&self) -> io::Result<Running> {
        for tick in (0..).take_while(|&tick| TICK * tick < self.time_limit && !self.stop.is_cancelled()) {
            match Running::start() {
                Err(error) if is_shortage(&error) => {
                    if tick % TICKS_BETWEEN_WARNINGS == 0 {
                        warn!(%error, "cannot start CBC; trying again");
                    }
                    thread::sleep(TICK);
                }
                outcome => return outcome,
            }
        }
        Err(io::Error::new(ErrorKind::TimedOut, "CBC could not be started"))
    }
}

fn is_shortage(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::AGAIN | Errno::NOMEM | Errno::MFILE | Errno::NFILE))
}

impl MipSolver for CbcProcess {
    /// A child that died gets the same program again, so that its death does not change the answer.
    fn solve(&mut self, mip: &Mip) -> Result<MipOutcome, MipFailure> {
        for _ in 0..TRIES {
            match self.ask(mip) {
                Ok(outcome) => return outcome.map_err(MipFailure),
                Err(error) if error.kind() == ErrorKind::TimedOut => {
                    return Err(MipFailure(error.to_string()));
                }
                Err(error) => {
                    warn!(%error, "lost a CBC process");
                    metrics::counter!("sfcdecomp_cbc_deaths_total").increment(1);
                }
            }
        }
        Err(MipFailure(format!("CBC died {TRIES} times")))
    }
}

struct Running {
    process: Child,
    socket: UnixStream,
}

impl Running {
    fn start() -> io::Result<Self> {
        let (socket, theirs) = UnixStream::pair()?;
        socket.set_read_timeout(Some(TICK))?;
        let process = Command::new(own_program()?)
            .arg0("sfcdecomp")
            .arg(CBC_SUBCOMMAND)
            .stdin(OwnedFd::from(theirs))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            // Out of reach of the terminal's Ctrl-C, which Clp would take as a reason to stop early.
            .process_group(0)
            .spawn()?;
        Ok(Self { process, socket })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Err(error) = self.process.kill().and_then(|()| self.process.wait()) {
            warn!(%error, "cannot end a CBC process");
        }
    }
}

/// On Linux this very program, even after an upgrade has replaced its file.
fn own_program() -> io::Result<PathBuf> {
    if cfg!(target_os = "linux") { Ok("/proc/self/exe".into()) } else { std::env::current_exe() }
}

/// Reads until the time is up or the solve is called off. It counts ticks, not the clock, so that the
/// time for which a machine was suspended does not count.
struct Watch<'a> {
    socket: &'a UnixStream,
    left: Duration,
    stop: &'a CancellationToken,
}

impl Read for Watch<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.stop.is_cancelled() && !self.left.is_zero() {
            match self.socket.read(buffer) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.left = self.left.saturating_sub(TICK)
                }
                outcome => return outcome,
            }
        }
        Err(io::Error::new(ErrorKind::TimedOut, "CBC was stopped before it had an answer"))
    }
}

fn send(socket: &mut UnixStream, value: &impl Serialize) -> io::Result<()> {
    let body = postcard::to_stdvec(value).map_err(io::Error::other)?;
    socket.write_all(&[&body.len().to_le_bytes(), &body[..]].concat())
}

fn receive<T: DeserializeOwned>(socket: &mut impl Read) -> io::Result<T> {
    let mut length = [0; size_of::<usize>()];
    socket.read_exact(&mut length)?;
    let mut body = Vec::new();
    socket.take(usize::from_le_bytes(length) as u64).read_to_end(&mut body)?;
    postcard::from_bytes(&body).map_err(io::Error::other)
}
