//! Processor time, from `/proc`.

use std::fs;
use std::process::Command;

use crate::run;

const TICKS_A_SECOND: f64 = 100.0;

pub fn children(process: u32) -> Vec<u32> {
    let listed = run(Command::new("ps").args(["-o", "pid=", "--ppid", &process.to_string()]), "");
    listed.stdout.split_whitespace().map(|id| id.parse().unwrap()).collect()
}

/// Of the process and all that it started, whether they run or have ended.
pub fn cpu_seconds(process: u32) -> f64 {
    seconds(process).iter().sum::<f64>() + children(process).into_iter().map(cpu_seconds).sum::<f64>()
}

pub fn cpu_seconds_of_ended_children() -> f64 {
    seconds(std::process::id()).iter().skip(2).sum()
}

/// User and system time, and then those of its ended children. Nothing once it has ended.
fn seconds(process: u32) -> Vec<f64> {
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).unwrap_or_default();
    let fields = stat.rsplit(')').next().unwrap().split_whitespace().skip(11).take(4);
    fields.map(|ticks| ticks.parse::<f64>().unwrap() / TICKS_A_SECOND).collect()
}
