//! Whether a host is free to print, by its own answer. What is not known to be free is not.

use serde_json::Value;
use sfcdecomp_proto::delivery::PrinterKind;

use super::http::Failure;

pub const NO_KLIPPER: Failure = Failure::NotFree("Moonraker is not connected to Klipper");
const PRINTING: Failure = Failure::NotFree("it is busy with a print");
const PAUSED: Failure = Failure::NotFree("it is busy with a paused print");
const NOT_READY: Failure = Failure::NotFree("it is busy or not ready");
const UNREADABLE: Failure = Failure::Unusable("its answer tells no state (check its URL and kind)");

/// The path and the query at which to ask.
pub fn question(kind: PrinterKind) -> (&'static [&'static str], Option<&'static str>) {
    match kind {
        PrinterKind::OctoPrint => (&["api", "printer"], None),
        PrinterKind::Moonraker => {
            (&["printer", "objects", "query"], Some("print_stats&virtual_sdcard&webhooks"))
        }
        PrinterKind::PrusaLink => (&["api", "v1", "status"], None),
    }
}

pub fn judge(kind: PrinterKind, answer: Result<Value, Failure>) -> Result<(), Failure> {
    match (kind, answer) {
        (PrinterKind::OctoPrint, Ok(reply)) => octoprint(&reply["state"]["flags"]),
        (PrinterKind::Moonraker, Ok(reply)) => klipper(&reply["result"]["status"]),
        (PrinterKind::PrusaLink, Ok(reply)) => prusalink(&reply["printer"]["state"]),
        (PrinterKind::OctoPrint, Err(failure)) if failure.is_status(409) => {
            Err(Failure::NotFree("OctoPrint is not connected to the printer"))
        }
        // The route appears when Klipper first connects.
        (PrinterKind::Moonraker, Err(failure)) if failure.is_status(503) || failure.is_status(404) => {
            Err(NO_KLIPPER)
        }
        (_, Err(failure)) => Err(failure),
    }
}

fn octoprint(flags: &Value) -> Result<(), Failure> {
    match flags["ready"].as_bool().ok_or(UNREADABLE)? {
        _ if flags["paused"] == true => Err(PAUSED),
        _ if flags["printing"] == true => Err(PRINTING),
        true => Ok(()),
        false => Err(NOT_READY),
    }
}

fn klipper(status: &Value) -> Result<(), Failure> {
    if status["webhooks"]["state"].as_str().ok_or(UNREADABLE)? != "ready" {
        return Err(Failure::NotFree("Klipper is not ready: it is starting, or has shut down"));
    }
    match status["print_stats"]["state"].as_str().ok_or(UNREADABLE)? {
        "standby" | "complete" | "cancelled" | "error" => Ok(()),
        "printing" => Err(PRINTING),
        "paused" => Err(PAUSED),
        _ => Err(NOT_READY),
    }
}

fn prusalink(state: &Value) -> Result<(), Failure> {
    match state.as_str().ok_or(UNREADABLE)? {
        "IDLE" | "READY" | "FINISHED" | "STOPPED" => Ok(()),
        "PRINTING" => Err(PRINTING),
        "PAUSED" => Err(PAUSED),
        "ATTENTION" | "ERROR" => Err(Failure::NotFree("it needs attention")),
        _ => Err(NOT_READY),
    }
}
