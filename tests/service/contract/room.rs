//! No job, upload or tenant takes everything.

use std::io::{Read, Write};
use std::net::TcpStream;

use reqwest::Method;
use sfcdecomp_harness::{Api, Order, refusal, tower, wait_for, wait_until};
use sfcdecomp_proto::rest::{Job, JobState};

use super::Mode;

in_both_modes!(
    a_small_job_passes_when_huge_ones_hold_every_place,
    uploads_in_progress_are_limited,
    a_tenants_space_is_limited,
);

fn a_small_job_passes_when_huge_ones_hold_every_place(mode: Mode) {
    let service = mode.start(&["--max-running", "1", "--pass-after", "500ms"]);
    let huge = [0.0, 1.0, 2.0]
        .map(|more| service.upload(&Order::new(tower(100.0 - more, 200.0), "preset=paper solver=cbc")));
    wait_until("a huge job in the passing place", || {
        huge[1..].iter().any(|&id| service.job(id).state == JobState::Solving)
    });
    let small = Order::small(0, "");
    service.assert_undisturbed(service.upload(&small), &small);
    assert!(huge.iter().all(|&id| !service.job(id).state.is_final()));
}

/// `framing` is the header that tells how the body ends.
fn begin_upload(api: &Api, framing: &str) -> TcpStream {
    let mut stream = TcpStream::connect(api.url.trim_start_matches("http://")).unwrap();
    let kind = "Content-Type: multipart/form-data; boundary=b";
    write!(stream, "POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\n{framing}\r\n{kind}\r\n\r\n").unwrap();
    stream
}

fn status_of(stream: &mut TcpStream) -> String {
    let mut line = [0; 12];
    stream.read_exact(&mut line).unwrap();
    String::from_utf8_lossy(&line[9..]).into_owned()
}

fn uploads_in_progress_are_limited(mode: Mode) {
    let service = mode.start(&["--upload-space-mb", "1", "--upload-timeout", "1h"]);
    assert_eq!(status_of(&mut begin_upload(&service, "Content-Length: 2000000")), "413");
    let mut stalled = begin_upload(&service, "Content-Length: 1048000\r\nExpect: 100-continue");
    assert_eq!(status_of(&mut stalled), "100");

    let order = Order::small(0, "");
    let refused = service.post(order.form());
    assert!(refused.headers().contains_key("retry-after"));
    assert!(refusal(refused, 503).contains("uploads in progress are at their limit of 1 MB"));
    assert_eq!(status_of(&mut begin_upload(&service, "Content-Length: 9999")), "503");
    let mut endless = begin_upload(&service, "Transfer-Encoding: chunked");
    write!(endless, "1000\r\n{}\r\n", "x".repeat(0x1000)).unwrap();
    assert_eq!(status_of(&mut endless), "503");

    drop(stalled);
    service.gcode(service.upload(&order));
}

fn a_tenants_space_is_limited(mode: Mode) {
    let service = mode.start(&["--tenant-space-mb", "1", "--cleanup-interval", "100ms"]);
    let [north, south] = ["north", "south"].map(|tenant| service.new_key(tenant, "submit"));
    let mut noise = vec![0; 600_000];
    blake3::Hasher::new().finalize_xof().fill(&mut noise);
    let order = Order::new(noise, "");
    let post = |key| north.posting(order.form()).header("Idempotency-Key", key).send().unwrap();
    let first = post("first").json::<Job>().unwrap().id;
    assert!(refusal(post("second"), 429).contains("limit is 1 MB"));
    wait_for("the job to end", || north.job(first).finished_at);
    refusal(north.send(Method::POST, &format!("/v1/jobs/{first}/rerun")), 429);
    assert_eq!(post("first").json::<Job>().unwrap().id, first);
    south.accept(order.form());

    assert_eq!(north.send(Method::DELETE, &format!("/v1/jobs/{first}")).status(), 204);
    assert_eq!(post("second").status(), 202);
}
