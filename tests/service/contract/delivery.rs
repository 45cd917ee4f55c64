//! Printers and webhooks, against mocks. Real hosts are in `tests/front`.

use std::process::Command;

use reqwest::Method;
use reqwest::blocking::Response;
use serde_json::{Value, json};
use sfcdecomp_harness::{
    Api, Call, Cluster, Mock, Order, Reply, Servers, refusal, run, wait_for, wait_until,
};
use sfcdecomp_proto::delivery::{Delivery, DeliveryList, DeliveryState};
use sfcdecomp_proto::rest::JobState;
use uuid::Uuid;

use super::Mode;

in_both_modes!(
    a_printer_gets_the_file_and_starts_only_when_asked,
    a_start_is_never_repeated,
    cancelling_withdraws_a_print_that_waits,
    only_an_administrator_gives_addresses_and_nobody_sees_secrets,
);

const SECRET: &str = "not-for-anyones-eyes";
pub const ASK: &str = "GET /printer/objects/query?print_stats&virtual_sdcard&webhooks";
pub const UPLOAD: &str = "POST /server/files/upload";
pub const START: &str = "POST /printer/print/start";

pub fn put(api: &Api, path: &str, config: Value) -> Response {
    api.request(Method::PUT, path).json(&config).send().unwrap()
}

pub fn stored() -> Reply {
    Reply::Json(201, json!({"item": {"path": "as stored.gcode"}}).to_string())
}

pub fn klipper(state: &str) -> Reply {
    let status = json!({"webhooks": {"state": "ready"}, "print_stats": {"state": state}});
    Reply::Json(200, json!({"result": {"status": status}}).to_string())
}

/// Registers a Moonraker that loses its reply to the first upload, and answers a start with `start`.
fn moonraker(api: &Api, name: &str, start: fn() -> Reply) -> Mock {
    let mock = Mock::start(move |call| match call.line.as_str() {
        ASK => klipper("standby"),
        UPLOAD if call.repeats == 0 => Reply::HangUp,
        UPLOAD => stored(),
        _ => start(),
    });
    let config = json!({"kind": "moonraker", "url": mock.url, "api_key": SECRET});
    assert_eq!(put(api, &format!("/v1/printers/{name}"), config).status(), 200);
    mock
}

pub fn send(api: &Api, job: Uuid, request: Value) -> Response {
    api.request(Method::POST, &format!("/v1/jobs/{job}/deliveries")).json(&request).send().unwrap()
}

/// Waits for the job's first delivery to this destination to end.
pub fn ended(api: &Api, job: Uuid, destination: &str) -> Delivery {
    wait_for("a delivery to end", || {
        let list: DeliveryList = api.get(&format!("/v1/jobs/{job}/deliveries")).json().unwrap();
        list.deliveries
            .into_iter()
            .find(|delivery| delivery.destination == destination)
            .filter(|delivery| delivery.finished_at.is_some())
    })
}

fn shell(script: &str, input: &str) -> String {
    run(Command::new("sh").args(["-c", script]), input).success()
}

fn prusalink(call: &Call) -> Reply {
    let md5 = |text: &str| shell("md5sum", text)[..32].to_owned();
    let request = md5(&call.line.replace(' ', ":"));
    let expected = md5(&format!("{}:n0nce:{request}", md5(&format!("maker:Printer API:{SECRET}"))));
    match call.headers.get("authorization") {
        Some(login) if login.contains(&format!("response=\"{expected}\"")) => {
            Reply::Json(200, json!({"printer": {"state": "IDLE"}}).to_string())
        }
        _ => Reply::Header(401, r#"WWW-Authenticate: Digest realm="Printer API", nonce="n0nce""#.to_owned()),
    }
}

fn a_printer_gets_the_file_and_starts_only_when_asked(mode: Mode) {
    let service = mode.start(&[]);
    let [idle, printing] =
        ["idle", "printing"].map(|name| moonraker(&service, name, || Reply::Json(200, "{}".into())));
    let prusa = Mock::start(prusalink);
    put(&service, "/v1/printers/prusa", json!({"kind": "prusalink", "url": prusa.url, "password": SECRET}));
    let job = service.upload(&Order::small(0, ""));
    for request in [
        json!({"printer": "idle"}),
        json!({"printer": "printing", "start": true}),
        json!({"printer": "prusa", "start": true}),
    ] {
        assert_eq!(send(&service, job, request).status(), 202);
    }
    let gcode = service.gcode(job);

    assert_eq!(ended(&service, job, "idle").state, DeliveryState::Delivered);
    assert!(idle.calls(START).is_empty());
    let started = ended(&service, job, "printing");
    assert_eq!((started.state, started.attempts, started.error), (DeliveryState::Started, 2, None));
    for upload in printing.calls(UPLOAD) {
        assert!(upload.body.contains(&gcode) && !upload.body.contains("name=\"print\""));
        assert_eq!(upload.headers["x-api-key"], SECRET);
    }
    let starts: Vec<_> = printing.calls(START).into_iter().map(|call| call.body).collect();
    assert_eq!(starts, [r#"{"filename":"as stored.gcode"}"#]);

    assert_eq!(ended(&service, job, "prusa").state, DeliveryState::Started);
    let path = format!("/api/v1/files/usb/part-{}.gcode", &job.to_string()[28..]);
    let uploads = prusa.calls(&format!("PUT {path}"));
    assert!(uploads[0].body == gcode && !uploads[0].headers.contains_key("print-after-upload"));
    assert_eq!((uploads.len(), prusa.calls(&format!("POST {path}")).len()), (1, 1));
}

fn cancelling_withdraws_a_print_that_waits(mode: Mode) {
    let service = mode.start(&["--retention", "100ms", "--cleanup-interval", "100ms"]);
    let away = Mock::start(|_| Reply::HangUp);
    put(&service, "/v1/printers/away", json!({"kind": "moonraker", "url": away.url}));
    let job = service.upload(&Order::small(0, ""));
    assert_eq!(send(&service, job, json!({"printer": "away", "start": true})).status(), 202);
    // By the second attempt the job is past its retention, and is kept only for its delivery.
    wait_until("a second attempt", || away.calls(UPLOAD).len() > 1);
    assert_eq!(service.send(Method::POST, &format!("/v1/jobs/{job}/cancel")).status(), 200);
    wait_until("the job to expire", || service.get(&format!("/v1/jobs/{job}")).status() == 404);
    assert!(away.calls(UPLOAD).len() < 5 && away.calls(START).is_empty());
}

fn a_start_is_never_repeated(mode: Mode) {
    let service = mode.start(&[]);
    let job = service.upload(&Order::small(0, ""));
    let printers = [
        ("mute", (|| Reply::HangUp) as fn() -> Reply, DeliveryState::Unconfirmed),
        ("broken", || Reply::Json(502, String::new()), DeliveryState::Unconfirmed),
        ("busy", || Reply::Json(409, String::new()), DeliveryState::Failed),
    ]
    .map(|(name, start, state)| {
        let mock = moonraker(&service, name, start);
        send(&service, job, json!({"printer": name, "start": true}));
        (name, mock, state)
    });
    for (name, mock, state) in printers {
        let delivery = ended(&service, job, name);
        assert_eq!(delivery.state, state, "{name}");
        let repeated: Delivery = send(&service, job, json!({"printer": name, "start": true})).json().unwrap();
        assert_eq!((repeated, mock.calls(START).len()), (delivery, 1), "{name}");
    }
}

#[test]
fn coordinators_that_die_in_the_upload_and_in_the_start_leave_one_start() {
    let cluster = Cluster::new(Servers::shared());
    let (_worker, mut coordinator) = (cluster.worker(&[]), cluster.coordinator(&[]));
    let printer = Mock::start(|call| match call.line.as_str() {
        ASK => klipper("standby"),
        UPLOAD if call.repeats > 0 => stored(),
        _ => Reply::Silence,
    });
    put(&coordinator.api(), "/v1/printers/bay", json!({"kind": "moonraker", "url": printer.url}));
    let job = coordinator.api().upload(&Order::small(0, ""));
    send(&coordinator.api(), job, json!({"printer": "bay", "start": true}));
    for step in [UPLOAD, START] {
        wait_until(step, || !printer.calls(step).is_empty());
        drop(coordinator);
        coordinator = cluster.coordinator(&[]);
    }
    assert_eq!(ended(&coordinator.api(), job, "bay").state, DeliveryState::Unconfirmed);
    assert_eq!((printer.calls(UPLOAD).len(), printer.calls(START).len()), (2, 1));
}

#[test]
fn a_print_that_an_outage_has_made_late_is_not_started() {
    let cluster = Cluster::new(Servers::shared());
    let (_worker, coordinator) = (cluster.worker(&[]), cluster.coordinator(&[]));
    let api = coordinator.api();
    let printer = moonraker(&api, "bay", || Reply::HangUp);
    let job = api.upload(&Order::small(0, ""));
    api.wait_for_state(job, JobState::Done);
    cluster.sql(&format!(
        "UPDATE jobs SET finished_at = finished_at - 2 * 3600 * 1000;
         INSERT INTO deliveries (id, job_id, channel, destination, start, idempotency_key, created_at)
         SELECT '{}', id, 'printer', 'bay', 1, '', finished_at FROM jobs",
        Uuid::now_v7()
    ));
    assert!(ended(&api, job, "bay").error.unwrap().contains("too late"));
    assert!(printer.calls(START).is_empty());
}

fn only_an_administrator_gives_addresses_and_nobody_sees_secrets(mode: Mode) {
    let service = mode.start(&["--log-level", "debug"]);
    let [admin, user] = ["admin", "submit"].map(|role| service.new_key("north", role));
    let stranger = service.new_key("south", "admin");
    let elsewhere = Mock::start(|_| Reply::Json(200, String::new()));
    let location = format!("Location: {}/{SECRET}", elsewhere.url);
    let mock = Mock::start(move |_| Reply::Header(307, location.clone()));
    let url = format!("{}/{SECRET}", mock.url);
    let mut shown = String::new();
    for (list, config) in [
        ("/v1/printers", json!({"kind": "octoprint", "url": url, "api_key": SECRET})),
        ("/v1/webhooks", json!({"url": url, "secret": SECRET})),
    ] {
        refusal(put(&user, &format!("{list}/bay"), config.clone()), 403);
        shown += &put(&admin, &format!("{list}/bay"), config).error_for_status().unwrap().text().unwrap();
        shown += &admin.get(list).text().unwrap();
        assert!(!stranger.get(list).text().unwrap().contains("bay"));
    }
    shown += &refusal(
        put(&admin, "/v1/webhooks/ftp", json!({"url": url.replace("http", "ftp"), "secret": SECRET})),
        400,
    );

    let job = user.upload(&Order::small(0, ""));
    refusal(send(&user, job, json!({"printer": "bay", "url": elsewhere.url})), 400);
    refusal(send(&stranger, job, json!({"printer": "bay"})), 404);
    refusal(send(&stranger, stranger.upload(&Order::small(0, "")), json!({"printer": "bay"})), 404);
    send(&user, job, json!({"printer": "bay", "start": true}));
    let deliveries = wait_for("both to be redirected", || {
        let text = user.get(&format!("/v1/jobs/{job}/deliveries")).text().unwrap();
        (text.matches("redirects are not followed").count() == 2).then_some(text)
    });
    assert!(elsewhere.calls("").is_empty());
    assert!(!(shown + &deliveries + &service.server.log()).contains(SECRET));

    assert_eq!(admin.send(Method::DELETE, "/v1/printers/bay").status(), 204);
    refusal(send(&user, job, json!({"printer": "bay"})), 404);
}

#[test]
fn two_coordinators_call_a_webhook_until_it_accepts_each_ending_once() {
    let cluster = Cluster::new(Servers::shared());
    let (_worker, coordinators) = (cluster.worker(&[]), [(); 2].map(|()| cluster.coordinator(&[])));
    let [api, _] = coordinators.each_ref().map(|coordinator| coordinator.api());
    let before = api.upload(&Order::small(0, ""));
    api.wait_for_state(before, JobState::Done);
    let receiver = Mock::start(|call| Reply::Json(if call.repeats == 0 { 500 } else { 200 }, String::new()));
    put(&api, "/v1/webhooks/farm", json!({"url": receiver.url, "secret": SECRET}));
    let jobs = [Order::small(0, ""), Order::small(1, ""), Order::new(b"no model".to_vec(), "")]
        .map(|order| api.upload(&order));
    let deliveries = jobs.map(|job| ended(&api, job, "farm"));

    let calls = receiver.calls("POST /");
    assert_eq!(calls.len(), jobs.len() + 1);
    for ((job, delivery), kind) in jobs.iter().zip(deliveries).zip(["job.done", "job.done", "job.failed"]) {
        assert_eq!(delivery.state, DeliveryState::Delivered);
        let call = calls.iter().find(|call| call.headers["webhook-id"] == delivery.id.to_string()).unwrap();
        let body: Value = serde_json::from_str(&call.body).unwrap();
        assert_eq!((&body["type"], &body["data"]["id"]), (&json!(kind), &json!(job)));
        let signed = format!("{}.{}.{}", delivery.id, call.headers["webhook-timestamp"], call.body);
        let signature = shell(&format!("openssl dgst -sha256 -hmac {SECRET} -binary | base64"), &signed);
        assert_eq!(call.headers["webhook-signature"], format!("v1,{}", signature.trim()));
    }
}

#[test]
fn a_print_that_was_asked_for_long_ago_is_not_started() {
    let cluster = Cluster::new(Servers::shared());
    let coordinator = cluster.coordinator(&[]);
    let api = coordinator.api();
    let printer = moonraker(&api, "bay", || Reply::Json(200, "{}".into()));
    let job = api.upload(&Order::small(0, ""));
    assert_eq!(send(&api, job, json!({"printer": "bay", "start": true})).status(), 202);
    cluster.sql("UPDATE deliveries SET created_at = created_at - 3601000");
    let _worker = cluster.worker(&[]);
    assert!(ended(&api, job, "bay").error.unwrap().contains("too late"));
    assert!(printer.calls(START).is_empty());
}
