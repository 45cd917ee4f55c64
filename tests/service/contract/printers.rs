//! A print starts only on a printer that is free and that suits it. Real hosts are in `tests/front`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use reqwest::Method;
use reqwest::blocking::multipart::Form;
use serde_json::{Value, json};
use sfcdecomp_harness::{Api, Call, Mock, Order, Reply, refusal, wait_until};
use sfcdecomp_proto::delivery::{Delivery, DeliveryState};
use sfcdecomp_proto::rest::{Job, JobState};
use uuid::Uuid;

use super::Mode;
use super::delivery::{ASK, START, UPLOAD, ended, klipper, put, send, stored};

in_both_modes!(two_prints_at_once_start_one, a_printer_with_a_profile_gets_only_what_fits_it);

const PRUSA_UPLOAD: &str = "PUT /api/v1/files/";
const PRUSA_START: &str = "POST /api/v1/files/";

fn prusa(state: &str) -> Reply {
    Reply::Json(200, json!({"printer": {"state": state}}).to_string())
}

fn print_on(
    api: &Api,
    job: Uuid,
    name: &str,
    kind: &str,
    host: impl Fn(&Call) -> Reply + Send + Sync + 'static,
) -> Mock {
    let mock = Mock::start(host);
    assert_eq!(
        put(api, &format!("/v1/printers/{name}"), json!({"kind": kind, "url": mock.url})).status(),
        200
    );
    assert_eq!(send(api, job, json!({"printer": name, "start": true})).status(), 202);
    mock
}

#[track_caller]
fn assert_failed(delivery: Delivery, cause: &str) {
    let is_as_expected =
        delivery.state == DeliveryState::Failed && delivery.error.as_ref().unwrap().contains(cause);
    assert!(is_as_expected, "{delivery:?}");
}

#[test]
fn no_host_is_started_unless_it_says_that_it_is_free() {
    let service = Mode::Embedded.start(&[]);
    let job = service.upload(&Order::small(0, ""));
    let octoprint = |flags: Value| json!({"state": {"flags": flags}});
    let mut hosts = vec![
        ("octoprint", 200, octoprint(json!({"operational": true, "ready": false})), "not ready"),
        ("octoprint", 200, octoprint(json!({"ready": true, "paused": true})), "paused"),
        ("octoprint", 409, json!({}), "not connected"),
        ("moonraker", 404, json!({}), "not connected to Klipper"),
        ("moonraker", 200, json!({"result": {"status": {"webhooks": {"state": "ready"}}}}), "no state"),
    ];
    for state in ["PRINTING", "PAUSED", "BUSY", "ATTENTION", "ERROR", "NEW"] {
        hosts.push(("prusalink", 200, json!({"printer": {"state": state}}), "did not start"));
    }
    for kind in ["octoprint", "moonraker", "prusalink"] {
        hosts.extend([(kind, 200, json!("a login page"), "no state"), (kind, 401, json!({}), "its key")]);
    }
    let hosts = hosts.into_iter().enumerate().map(|(n, (kind, status, body, cause))| {
        let host = move |call: &Call| match call.line.starts_with("GET") {
            true => Reply::Json(status, body.to_string()),
            false => stored(),
        };
        (format!("bay{n}"), print_on(&service, job, &format!("bay{n}"), kind, host), cause)
    });
    for (name, mock, cause) in hosts.collect::<Vec<_>>() {
        assert_failed(ended(&service, job, &name), cause);
        assert_eq!(mock.calls("P").len(), 1, "{name} gets the upload alone");
    }
}

#[test]
fn a_printer_that_is_busy_at_any_asking_is_not_started() {
    let service = Mode::Embedded.start(&[]);
    let job = service.upload(&Order::small(0, ""));
    let mocks = [0, 1, 2].map(|busy_at| {
        print_on(&service, job, &format!("bay{busy_at}"), "moonraker", move |call| match call.line.as_str() {
            ASK => klipper(if call.repeats == busy_at { "paused" } else { "standby" }),
            _ => stored(),
        })
    });
    for (n, mock) in mocks.iter().enumerate() {
        assert_failed(ended(&service, job, &format!("bay{n}")), "paused");
        assert!(mock.calls(START).is_empty());
    }
}

#[test]
fn a_state_that_cannot_be_read_is_asked_for_again() {
    let service = Mode::Embedded.start(&[]);
    let job = service.upload(&Order::small(0, ""));
    let mock = print_on(&service, job, "bay", "moonraker", |call| match call.line.as_str() {
        ASK if call.repeats < 2 => Reply::HangUp,
        ASK => klipper("printing"),
        _ => stored(),
    });
    let delivery = ended(&service, job, "bay");
    assert_eq!((delivery.attempts, mock.calls(START).len()), (2, 0));
    assert_failed(delivery, "busy");
}

#[test]
fn moonrakers_503_is_a_failure_only_when_it_says_that_klipper_was_away() {
    let service = Mode::Embedded.start(&[]);
    let job = service.upload(&Order::small(0, ""));
    for (name, message, state) in [
        ("away", "Klippy Host not connected", DeliveryState::Failed),
        ("lost", "Klippy Disconnected", DeliveryState::Unconfirmed),
    ] {
        let mock = print_on(&service, job, name, "moonraker", move |call| match call.line.as_str() {
            ASK => klipper("standby"),
            UPLOAD => stored(),
            _ => Reply::Json(503, json!({"error": {"code": 503, "message": message}}).to_string()),
        });
        assert_eq!((ended(&service, job, name).state, mock.calls(START).len()), (state, 1));
    }
}

#[test]
fn prusalink_is_given_time_for_its_transfer_slot_and_its_index_but_not_for_a_print() {
    let service = Mode::Embedded.start(&[]);
    let job = service.upload(&Order::small(0, ""));
    let slow = print_on(&service, job, "slow", "prusalink", |call| match (&call.line[..3], call.repeats) {
        ("GET", _) => prusa("FINISHED"),
        ("PUT", _) if call.headers["content-type"] != "text/x.gcode" => Reply::Json(500, String::new()),
        ("PUT", 0) => Reply::Json(409, String::new()),
        ("POS", 0) => Reply::Json(404, String::new()),
        _ => Reply::Json(201, String::new()),
    });
    let is_taken = AtomicBool::new(false);
    let taken = print_on(&service, job, "taken", "prusalink", move |call| match &call.line[..3] {
        "GET" => prusa(if is_taken.load(SeqCst) { "PRINTING" } else { "IDLE" }),
        "PUT" => Reply::Json(201, String::new()),
        _ => {
            is_taken.store(true, SeqCst);
            Reply::Json(404, String::new())
        }
    });
    let printing =
        print_on(&service, job, "printing", "prusalink", |call| match (&call.line[..3], call.repeats) {
            ("GET", 0) => prusa("PRINTING"),
            ("GET", _) => prusa("FINISHED"),
            _ => Reply::Json(409, String::new()),
        });

    assert_eq!(ended(&service, job, "slow").state, DeliveryState::Started);
    assert_failed(ended(&service, job, "taken"), "busy");
    assert_failed(ended(&service, job, "printing"), "busy");
    let calls =
        [slow, taken, printing].map(|mock| [PRUSA_UPLOAD, PRUSA_START].map(|line| mock.calls(line).len()));
    assert_eq!(calls, [[2, 2], [1, 1], [1, 0]]);
}

fn two_prints_at_once_start_one(mode: Mode) {
    let service = mode.start(&[]);
    let jobs = [0, 1].map(|variant| service.upload(&Order::small(variant, "")));
    let [may_start, has_started] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
    let gate = may_start.clone();
    let mock = print_on(&service, jobs[0], "bay", "moonraker", move |call| match call.line.as_str() {
        ASK => klipper(if has_started.load(SeqCst) { "printing" } else { "standby" }),
        UPLOAD => stored(),
        _ => {
            wait_until("the other delivery", || gate.load(SeqCst));
            has_started.store(true, SeqCst);
            Reply::Json(200, "{}".into())
        }
    });
    wait_until("the first order", || !mock.calls(START).is_empty());
    send(&service, jobs[1], json!({"printer": "bay", "start": true}));
    wait_until("the second to find the printer free", || mock.calls(ASK).len() >= 5);
    // Long enough for a second order to arrive, if it were to be sent.
    std::thread::sleep(std::time::Duration::from_millis(500));
    may_start.store(true, SeqCst);

    assert_eq!(ended(&service, jobs[0], "bay").state, DeliveryState::Started);
    assert_failed(ended(&service, jobs[1], "bay"), "busy");
    assert_eq!(mock.calls(START).len(), 1);
}

fn a_printer_with_a_profile_gets_only_what_fits_it(mode: Mode) {
    let service = mode.start(&[]);
    let mock = Mock::start(|_| stored());
    // The name of a built-in profile, which must not stand in for the stored one.
    let printer = json!({"kind": "moonraker", "url": mock.url, "profile": "pla"});
    assert!(refusal(put(&service, "/v1/printers/bay", printer.clone()), 400).contains("`pla`"));
    let limits = Form::new().text("file", "max_temperature = 260\nmax_height = 100");
    assert_eq!(service.with_form(Method::PUT, "/v1/profiles/pla", limits).send().unwrap().status(), 200);
    let mistyped = json!({"kind": "moonraker", "url": mock.url, "profil": "pla"});
    assert!(refusal(put(&service, "/v1/printers/bay", mistyped), 400).contains("profil"));
    assert_eq!(put(&service, "/v1/printers/bay", printer).status(), 200);
    assert_eq!(service.get("/v1/printers").json::<Value>().unwrap()["printers"][0]["profile"], "pla");

    let deliver = |job| {
        assert_eq!(send(&service, job, json!({"printer": "bay"})).status(), 202);
        ended(&service, job, "bay")
    };
    for (settings, cause) in [
        ("firmware=klipper", "firmware"),
        ("nozzle_diameter=0.6", "nozzle_diameter"),
        ("bed_shape=0x0,900x0,900x900,0x900", "bed_shape"),
        ("max_bed_temperature=200 bed_temperature=150", "max_bed_temperature"),
    ] {
        assert_failed(deliver(service.upload(&Order::small(0, settings))), cause);
    }
    let too_hot = Order::small(0, "max_temperature=500 temperature=450");
    let first = service.upload(&too_hot);
    assert_failed(deliver(first), "max_temperature 260");
    let reused = service.accept(too_hot.form());
    assert_eq!(reused.state, JobState::Done);
    let rerun: Job = service.send(Method::POST, &format!("/v1/jobs/{first}/rerun")).json().unwrap();
    for job in [reused, rerun] {
        assert_failed(deliver(job.id), "max_temperature 260");
    }
    assert!(mock.calls("").is_empty());

    let fitting = Order::small(0, "temperature=250");
    assert_eq!(deliver(service.upload(&fitting)).state, DeliveryState::Delivered);
    assert_eq!(service.send(Method::DELETE, "/v1/profiles/pla").status(), 204);
    assert_failed(deliver(service.upload(&fitting)), "not among the stored profiles");
    assert_eq!(mock.calls("").len(), 1);
}
