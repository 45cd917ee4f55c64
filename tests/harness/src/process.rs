use std::fs;
use std::io::{Seek, Write};
use std::process::{Child, Command, ExitStatus, Stdio};

use serde_json::Value;
use tempfile::NamedTempFile;

use crate::{Api, usage, wait_for};

/// The `sfcdecomp` that cargo built beside the running test, with none of the caller's settings.
pub fn command(args: &[&str]) -> Command {
    let mut command =
        Command::new(std::env::current_exe().unwrap().ancestors().nth(2).unwrap().join("sfcdecomp"));
    command.args(args).env_clear().env("TMPDIR", std::env::temp_dir()).stdin(Stdio::null());
    command
}

pub struct Run {
    pub succeeded: bool,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn success(self) -> String {
        assert!(self.succeeded, "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn assert_fails_with(&self, cause: &str) {
        assert!(!self.succeeded && self.stderr.contains(cause), "expected `{cause}` in: {}", self.stderr);
    }
}

pub fn run(command: &mut Command, input: &str) -> Run {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_bytes()).unwrap();
    stdin.rewind().unwrap();
    let output = command.stdin(stdin).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { succeeded: output.status.success(), stdout, stderr }
}

/// Returns whether the process was still there.
pub fn signal(name: &str, process: u32) -> bool {
    Command::new("kill").args(["-s", name, &process.to_string()]).output().unwrap().status.success()
}

/// A running `serve` or `worker`. Dropping it is `kill -9`.
pub struct Process {
    child: Child,
    log: NamedTempFile,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        Self { child: command.stderr(log.reopen().unwrap()).spawn().unwrap(), log }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.log.path()).unwrap()).into_owned()
    }

    /// The JSON lines logged so far with this message.
    pub fn logged(&self, message: &str) -> Vec<Value> {
        let log = self.log();
        let lines = log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        lines.filter(|line| line["message"] == message).collect()
    }

    #[track_caller]
    pub fn wait_for_line(&self, message: &str) -> Value {
        wait_for(message, || {
            assert!(!self.log().lines().any(|line| line.starts_with("error: ")), "the process has failed");
            self.logged(message).pop()
        })
    }

    pub fn api(&self) -> Api {
        Api::new(self.wait_for_line("listening")["url"].as_str().unwrap())
    }

    pub fn signal(&self, name: &str) {
        assert!(signal(name, self.id()));
    }

    pub fn wait(&mut self) -> ExitStatus {
        wait_for("the process to end", || self.child.try_wait().unwrap())
    }

    /// Its CBC processes.
    pub fn children(&self) -> Vec<u32> {
        usage::children(self.id())
    }

    /// Processor time so far, with that of its CBC processes.
    pub fn cpu_seconds(&self) -> f64 {
        usage::cpu_seconds(self.id())
    }

    /// A figure of `/proc/PID/status`, such as `VmRSS`.
    pub fn megabytes(&self, figure: &str) -> f64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(figure)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<f64>().unwrap() / 1024.0
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
        if std::thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            eprintln!("--- process {}\n{}", self.id(), lines[lines.len().saturating_sub(20)..].join("\n"));
        }
    }
}
