use std::io::{Read, Write};
use std::net::TcpStream;

use reqwest::Method;
use reqwest::blocking::multipart::{Form, Part};
use sfcdecomp_harness::{Api, Order, refusal, run, tower};
use sfcdecomp_proto::rest::{JobList, JobState};

use super::Mode;

in_both_modes!(
    a_bad_request_is_refused_with_its_cause,
    a_bad_model_fails_with_its_cause_and_the_next_job_runs,
    uploads_past_the_limits_are_cut_short,
    a_large_upload_is_never_held_whole,
);

fn job_count(api: &Api) -> usize {
    api.get("/v1/jobs").json::<JobList>().unwrap().jobs.len()
}

fn a_bad_request_is_refused_with_its_cause(mode: Mode) {
    let service = mode.start(&[]);
    let with_model = || Form::new().part("model", Part::bytes(tower(5.0, 1.0)).file_name("a.stl"));
    for (form, cause) in [
        (Form::new().text("priority", "1"), "`model` is missing"),
        (Order::new(Vec::new(), "").form(), "empty"),
        (Order::small(0, "wals=3").form(), "wals"),
        (Order::small(0, "layer_height=-1").form(), "layer_height"),
        (with_model().text("settings", "[1]"), "JSON object"),
        (with_model().text("priority", "101"), "-100 to 100"),
        (with_model().text("profile", "no-such"), "no-such"),
        (with_model().text("profile", "../pla"), "there is no profile"),
        (with_model().part("profile", Part::text("walls = ").file_name("broken.toml")), "broken.toml"),
        (with_model().text("setings", "{}"), "setings"),
        (with_model().text("model", "twice"), "repeated"),
    ] {
        let detail = refusal(service.post(form), 400);
        assert!(detail.contains(cause), "{detail}");
    }
    assert!(
        refusal(service.request(Method::POST, "/v1/jobs").body("{}").send().unwrap(), 400)
            .contains("multipart")
    );
    for query in ["limit=0", "limit=x", "state=lost", "before=1"] {
        refusal(service.get(&format!("/v1/jobs?{query}")), 400);
    }
    refusal(service.get("/v1/jobs/not-an-id"), 404);
    refusal(service.get("/v2"), 404);
    refusal(service.send(Method::PUT, "/v1/jobs"), 405);
    assert_eq!(job_count(&service), 0);
}

fn a_bad_model_fails_with_its_cause_and_the_next_job_runs(mode: Mode) {
    let service = mode.start(&[]);
    for model in [tower(5.0, 1.0)[..500].to_vec(), b"Dear\0reader".to_vec(), tower(500.0, 1.0)] {
        let order = Order::new(model, "");
        let id = service.upload(&order);
        let cause = service.wait_for_state(id, JobState::Failed).error.unwrap();
        let folder = tempfile::tempdir().unwrap();
        run(&mut order.command("slice", folder.path()), "").assert_fails_with(&cause);
        assert!(refusal(service.get(&format!("/v1/jobs/{id}/gcode")), 409).contains("failed"));
    }
    let order = Order::small(0, "");
    service.assert_undisturbed(service.upload(&order), &order);
}

fn uploads_past_the_limits_are_cut_short(mode: Mode) {
    let service = mode.start(&["--max-upload-mb", "1", "--upload-timeout", "2s"]);
    // Just past the limit, which shows only as the model arrives, and far past it.
    for size in [(1 << 20) + 1, 8 << 20] {
        let (order, folder) = (Order::new(vec![b'x'; size], ""), tempfile::tempdir().unwrap());
        assert!(refusal(service.post(order.form()), 413).contains("1 MB"));
        run(order.command("submit", folder.path()).args(["--url", &service.url]), "")
            .assert_fails_with("1 MB");
    }

    let mut stalled = TcpStream::connect(service.url.trim_start_matches("http://")).unwrap();
    let start = "POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9999\r\n\
                 Content-Type: multipart/form-data; boundary=b\r\n\r\n\
                 --b\r\nContent-Disposition: form-data; name=model\r\n\r\nsolid";
    stalled.write_all(start.as_bytes()).unwrap();
    let mut reply = String::new();
    stalled.read_to_string(&mut reply).unwrap();
    assert!(reply.starts_with("HTTP/1.1 408"), "{reply}");
    assert_eq!(job_count(&service), 0);
}

fn a_large_upload_is_never_held_whole(mode: Mode) {
    const MEGABYTES: usize = 96;
    // The allocator would keep freed pages for a second, which blurs what is held by tens of megabytes.
    let service = mode.start_with(&[], &[("MIMALLOC_PURGE_DELAY", "0")]);
    let before = service.server.megabytes("VmHWM");
    // Noise, so that it is as large when compressed.
    let mut noise = vec![0; MEGABYTES << 20];
    blake3::Hasher::new().finalize_xof().fill(&mut noise);
    let id = service.upload(&Order::new(noise, ""));
    assert!(service.wait_for_state(id, JobState::Failed).error.unwrap().contains("not a mesh"));
    let growth = service.server.megabytes("VmHWM") - before;
    assert!(growth < MEGABYTES as f64 * 0.5, "{growth} MB");
}
