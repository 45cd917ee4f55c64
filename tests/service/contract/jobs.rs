use reqwest::Method;
use reqwest::blocking::multipart::Part;
use serde_json::Value;
use sfcdecomp_harness::{Order, assert_same_gcode, refusal, tower};
use sfcdecomp_proto::rest::{Job, JobList, JobState};
use sfcdecomp_proto::{LayerView, LineKind};

use super::Mode;

in_both_modes!(
    an_upload_gives_the_gcode_and_report_of_slice,
    submit_gives_what_slice_gives,
    each_layer_can_be_drawn,
    a_download_can_be_resumed_and_revalidated,
    jobs_are_listed_in_pages_until_deleted,
    the_service_describes_and_measures_itself,
);

fn an_upload_gives_the_gcode_and_report_of_slice(mode: Mode) {
    let service = mode.start(&[]);
    for settings in ["preset=paper", "preset=weave overlap=min", "preset=fast", "preset=fast solver=cbc"] {
        let order = Order::small(0, settings);
        let response = service.post(order.form());
        assert_eq!(response.status(), 202);
        let location = response.headers()["location"].clone();
        let id = response.json::<Job>().unwrap().id;
        assert_eq!(location, format!("/v1/jobs/{id}"));

        let (gcode, report) = order.through("slice", &[]);
        assert_same_gcode(&service.gcode(id), &gcode);
        let job = service.job(id);
        assert_eq!((job.progress, job.error, job.report), (1.0, None, Some(report)));
    }
}

fn submit_gives_what_slice_gives(mode: Mode) {
    let service = mode.start(&[]);
    let folder = tempfile::tempdir().unwrap();
    let [profile, field] =
        [("mine.toml", "walls = 3"), ("field.csv", "0,0,0,1,0,0\n")].map(|(name, text)| {
            let path = folder.path().join(name);
            std::fs::write(&path, text).unwrap();
            path.to_str().unwrap().to_owned()
        });
    let order = Order::small(0, "preset=weave");
    let flags = ["--profile", "petg", "--profile", &profile, "--direction-field", &field];
    let (gcode, report) = order.through("submit", &[&flags[..], &["--url", &service.url]].concat());
    let expected = order.through("slice", &flags);
    assert_same_gcode(&gcode, &expected.0);
    assert_eq!(report, expected.1);
    assert_ne!(report, order.through("slice", &flags[..4]).1, "the direction field must count");
}

fn each_layer_can_be_drawn(mode: Mode) {
    let service = mode.start(&[]);
    let id = service.upload(&Order::small(0, "preset=paper"));
    let layers = service.wait_for_state(id, JobState::Done).report.unwrap().layers;
    let layer = |file: &str| service.get(&format!("/v1/jobs/{id}/layers/{file}"));
    for n in [1, layers] {
        let view: LayerView = layer(&format!("{n}.json")).json().unwrap();
        assert_eq!(u64::from(view.index) + 1, n);
        let picture = layer(&format!("{n}.svg"));
        assert_eq!(picture.headers()["content-type"], "image/svg+xml");
        let picture = picture.text().unwrap();
        for kind in [LineKind::CellBorder, LineKind::Wall, LineKind::Fill, LineKind::Travel] {
            let [x, y] = view.lines.iter().find(|line| line.kind == kind).unwrap().points[0];
            assert!(picture.contains(&format!("M{x},{}", -y)), "{kind:?}");
        }
    }
    for file in ["0.svg", &format!("{}.svg", layers + 1), "1.png", "-1.svg", "one"] {
        assert!(refusal(layer(file), 404).contains(&format!("1.svg to {layers}.svg")));
    }
}

fn a_download_can_be_resumed_and_revalidated(mode: Mode) {
    const MB: usize = 1 << 20;
    let service = mode.start(&[]);
    let order = Order::new(tower(30.0, 3.0), "preset=paper max_leaf_area=4 max_cell_area=4");
    // Padding, so that the model too spans several stored chunks.
    let model = Part::bytes([order.model.clone(), vec![0; 2 * MB]].concat()).file_name("a b\".stl");
    let settings = r#"{"preset": "paper", "max_leaf_area": 4, "max_cell_area": 4}"#;
    let id = service
        .accept(reqwest::blocking::multipart::Form::new().part("model", model).text("settings", settings))
        .id;
    let gcode = service.gcode(id);
    assert!(gcode.len() > MB + 100);
    let ask = |headers: &[(&str, &str)]| {
        let request = service.request(Method::GET, &format!("/v1/jobs/{id}/gcode"));
        headers.iter().fold(request, |request, &(name, value)| request.header(name, value)).send().unwrap()
    };
    let etag = ask(&[]).headers()["etag"].to_str().unwrap().to_owned();
    assert_eq!(ask(&[("if-none-match", &etag)]).status(), 304);

    let across_chunks = ask(&[("range", &format!("bytes={}-{}", MB - 50, MB + 49)), ("if-range", &etag)]);
    assert_eq!(across_chunks.status(), 206);
    assert_eq!(
        across_chunks.headers()["content-range"],
        format!("bytes {}-{}/{}", MB - 50, MB + 49, gcode.len())
    );
    assert_eq!(across_chunks.text().unwrap(), gcode[MB - 50..MB + 50]);
    assert_eq!(ask(&[("range", "bytes=-20")]).text().unwrap(), gcode[gcode.len() - 20..]);
    assert_eq!(ask(&[("range", "bytes=5-"), ("if-range", "\"another\"")]).status(), 200);
    refusal(ask(&[("range", &format!("bytes={}-", gcode.len()))]), 416);
}

fn jobs_are_listed_in_pages_until_deleted(mode: Mode) {
    let service = mode.start(&[]);
    let ids = [0, 1, 2].map(|variant| service.upload(&Order::small(variant, "")));
    ids.iter().for_each(|&id| _ = service.wait_for_state(id, JobState::Done));
    let list = |query: &str| {
        let page: JobList = service.get(&format!("/v1/jobs?{query}")).json().unwrap();
        (page.jobs.iter().map(|job| job.id).collect::<Vec<_>>(), page.next)
    };
    assert_eq!(list("limit=2"), (vec![ids[2], ids[1]], Some(ids[1])));
    assert_eq!(list(&format!("limit=2&before={}", ids[1])), (vec![ids[0]], None));
    assert_eq!(list("state=failed"), (vec![], None));

    let path = format!("/v1/jobs/{}", ids[1]);
    assert!(refusal(service.send(Method::POST, &format!("{path}/cancel")), 409).contains("done"));
    assert_eq!(service.send(Method::DELETE, &path).status(), 204);
    refusal(service.send(Method::DELETE, &path), 404);
    refusal(service.get(&format!("{path}/gcode")), 404);
    assert_eq!(list("state=done"), (vec![ids[2], ids[0]], None));
}

fn the_service_describes_and_measures_itself(mode: Mode) {
    let service = mode.start(&[]);
    service.gcode(service.upload(&Order::small(0, "preset=paper")));
    for probe in ["/healthz", "/readyz", "/readyz?broker=optional"] {
        assert_eq!(service.get(probe).status(), 200);
    }
    assert_eq!(service.metric("sfcdecomp_jobs_accepted_total"), 1.0);
    assert!(service.metric("sfcdecomp_cache_misses_total") > 0.0);

    let text = service.get("/openapi.json").text().unwrap();
    let description: Value = serde_json::from_str(&text).unwrap();
    for path in ["/v1/jobs", "/v1/jobs/{id}/gcode", "/v1/jobs/{id}/layers/{n}.svg", "/v1/profiles", "/readyz"]
    {
        assert!(description["paths"][path]["get"].is_object(), "{path}");
    }
    for reference in text.split("\"$ref\":\"#").skip(1) {
        let pointer = reference.split('"').next().unwrap();
        assert!(description.pointer(pointer).is_some(), "{pointer} is not described");
    }
}
