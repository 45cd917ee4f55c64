use std::io::Write;
use std::net::TcpStream;

use reqwest::Method;
use reqwest::blocking::Response;
use reqwest::blocking::multipart::{Form, Part};
use serde_json::{Value, json};
use sfcdecomp_harness::{Api, Cluster, Order, Servers, refusal, wait_for};
use sfcdecomp_proto::rest::{JobList, JobState};

use super::Mode;
use super::presets::zipped;

in_both_modes!(
    a_keyed_service_admits_guests_only_at_their_own_address,
    a_client_that_hangs_up_cancels_its_job,
    a_stored_profile_is_used_by_its_name,
);

fn with_file(form: Form, field: &'static str, bytes: impl Into<Vec<u8>>) -> Form {
    form.part(field, Part::bytes(bytes.into()).file_name("part"))
}

fn tower() -> Form {
    with_file(Form::new(), "file", Order::small(0, "").model)
}

fn post(api: &Api, path: &str, form: Form) -> Response {
    api.with_form(Method::POST, path, form).send().unwrap()
}

#[track_caller]
fn body(response: Response, status: u16) -> Value {
    assert_eq!(response.status(), status, "{}", response.text().unwrap());
    response.json().unwrap()
}

#[track_caller]
fn message(response: Response, status: u16) -> String {
    body(response, status)["message"].as_str().unwrap().to_owned()
}

#[track_caller]
fn sliced(api: &Api, form: Form) -> String {
    let response = post(api, "/slice", form);
    assert_eq!(response.status(), 200, "{}", response.text().unwrap());
    response.text().unwrap()
}

fn a_keyed_service_admits_guests_only_at_their_own_address(mode: Mode) {
    let service = mode.start(&["--sidecar-listen", "127.0.0.1:0", "--sidecar-tenant", "north"]);
    let guest =
        Api::new(service.server.wait_for_line("admitting dashboards without a key")["url"].as_str().unwrap());
    let north = service.new_key("north", "admin");
    assert!(message(post(&service, "/slice", tower()), 401).contains("API key"));
    refusal(service.get("/nothing"), 404);
    message(guest.get("/v1/jobs"), 404);
    assert_eq!(body(guest.get("/health"), 200)["status"], "healthy");

    // Bambuddy uses an id again for a second attempt.
    message(guest.get("/slice/progress/mine"), 404);
    for process in [r#"{"wall_loops": "1"}"#, r#"{"wall_loops": "3"}"#] {
        let gcode = sliced(&guest, with_file(tower(), "presetProfile", process).text("requestId", "mine"));
        assert_eq!(gcode, north.gcode(north.get("/v1/jobs").json::<JobList>().unwrap().jobs[0].id));
        assert_eq!(body(guest.get("/slice/progress/mine"), 200)["total_percent"], 100);
    }
    message(service.new_key("south", "admin").get("/slice/progress/mine"), 404);
    let private = north.upload(&Order::small(1, ""));
    message(guest.send(Method::DELETE, &format!("/slice-async/{private}")), 404);

    let printer = json!({"name": "One", "from": "system", "type": "machine", "machine_end_gcode": "M117 {curr_bed_type}"});
    let process = json!({"name": "Fine", "from": "system", "type": "process", "wall_loops": "2"});
    let folder = zipped(&[
        ("Acme/machine/one.json", printer.to_string()),
        ("Acme/process/fine.json", process.to_string()),
    ]);
    let upload =
        north.with_form(Method::PUT, "/v1/profile-folders/acme", with_file(Form::new(), "file", folder));
    body(upload.send().unwrap(), 200);
    let on_plate = |plate: &str| {
        let stub =
            |name: &str, kind: &str| json!({"name": name, "inherits": name, "from": "system", "type": kind});
        let (printer, mut process) = (stub("One", "machine"), stub("Fine", "process"));
        process["curr_bed_type"] = plate.into();
        with_file(
            with_file(tower(), "printerProfile", printer.to_string()),
            "presetProfile",
            process.to_string(),
        )
    };
    assert!(sliced(&guest, on_plate("Cool Plate")).contains("\nM117 Cool_Plate\n"));
    assert!(message(post(&guest, "/slice", on_plate("x\nM112")), 400).contains("no plate that is known"));

    let custom = || with_file(tower(), "printerProfile", r#"{"machine_end_gcode": "M117 bye"}"#);
    assert!(message(post(&guest, "/slice", custom()), 403).contains("custom G-code"));
    assert!(sliced(&north, custom()).contains("\nM117 bye\n"));
    message(post(&guest, "/profiles/printers", tower().text("name", "a")), 403);
    let from_a_page = guest.with_form(Method::POST, "/slice", tower()).header("Origin", "http://localhost:1");
    message(from_a_page.send().unwrap(), 403);
}

fn a_client_that_hangs_up_cancels_its_job(mode: Mode) {
    let service = mode.start(&[]);
    let endless = Part::text("preset = \"paper\"\nsolver = \"mtz\"").file_name("endless.toml");
    let store = service.with_form(Method::PUT, "/v1/profiles/endless", Form::new().part("file", endless));
    body(store.send().unwrap(), 200);
    let form = with_file(Form::new(), "file", Order::endless().model).text("preset", "endless");
    let request = service.with_form(Method::POST, "/slice", form.text("requestId", "slow")).build().unwrap();
    let (kind, bytes) =
        (request.headers()["content-type"].to_str().unwrap(), request.body().unwrap().as_bytes().unwrap());
    let address = service.url.trim_start_matches("http://");
    let mut client = TcpStream::connect(address).unwrap();
    let length = bytes.len();
    write!(
        client,
        "POST /slice HTTP/1.1\r\nHost: {address}\r\nContent-Type: {kind}\r\nContent-Length: {length}\r\n\r\n"
    )
    .unwrap();
    client.write_all(bytes).unwrap();
    wait_for("progress", || service.get("/slice/progress/slow").error_for_status().ok());
    drop(client);
    service
        .wait_for_state(service.get("/v1/jobs").json::<JobList>().unwrap().jobs[0].id, JobState::Cancelled);
}

fn a_stored_profile_is_used_by_its_name(mode: Mode) {
    let service = mode.start(&[]);
    let filament = json!({"type": "filament", "hot_plate_temp": ["61"], "textured_plate_temp": ["67"]});
    let upload =
        |name: &str| with_file(Form::new(), "file", filament.to_string()).text("name", name.to_owned());
    message(post(&service, "/profiles/filaments", upload("a b")), 400);
    message(post(&service, "/profiles/others", upload("warm")), 400);
    body(post(&service, "/profiles/filaments", upload("warm")), 201);
    assert_eq!(body(service.get("/profiles/filaments"), 200), json!(["warm"]));
    assert_eq!(body(service.get("/profiles/presets"), 200), json!([]));
    assert_eq!(body(service.get("/profiles/filaments/warm"), 200), filament);
    let order = || tower().text("filament", "warm").text("bedType", "Textured PEI Plate");
    assert!(sliced(&service, order()).contains("\nM190 S67\n"));
    assert_eq!(service.send(Method::DELETE, "/profiles/filaments/warm").status(), 204);
    assert!(message(post(&service, "/slice", order()), 400).contains("warm"));
}

#[test]
fn any_coordinator_answers_for_an_asynchronous_request() {
    let cluster = Cluster::new(Servers::shared());
    let coordinators = [cluster.coordinator(&[]), cluster.coordinator(&[])];
    let [first, second] = coordinators.each_ref().map(|process| process.api());
    let accepted = body(post(&first, "/slice-async", tower()), 202);
    let path = accepted["statusUrl"].as_str().unwrap();
    message(second.get(&format!("{path}/result")), 400);
    message(second.send(Method::DELETE, path), 400);

    let _worker = cluster.worker(&[]);
    let done =
        wait_for("the slice", || Some(body(second.get(path), 200)).filter(|it| it["status"] == "completed"));
    let file = second.get(done["downloadUrl"].as_str().unwrap());
    let millimetres: f64 = file.headers()["x-filament-used-mm"].to_str().unwrap().parse().unwrap();
    assert_eq!(done["metadata"]["filamentUsedMm"], millimetres);
    assert!(file.text().unwrap().contains(&format!("; filament used [mm] = {millimetres:.2}\n")));
    assert_eq!(second.send(Method::DELETE, path).status(), 204);
    message(first.get(path), 404);
}

/// Each object is a small pyramid, with its plate and its filament slot.
fn project(objects: &[(usize, u32)], paint: &str) -> Form {
    let (mut meshes, mut items, mut notes) = (String::new(), String::new(), String::new());
    let mut plates = vec![String::new(); objects.iter().map(|it| it.0).max().unwrap()];
    for (id, (plate, slot)) in (1..).zip(objects) {
        meshes += &format!(
            r#"<object id="{id}"><mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="9" y="0" z="0"/>
            <vertex x="0" y="9" z="0"/><vertex x="0" y="0" z="2"/></vertices><triangles><triangle v1="0" v2="2" v3="1"/>
            <triangle v1="0" v2="1" v3="3"/><triangle v1="1" v2="2" v3="3" paint_color="{paint}"/>
            <triangle v1="2" v2="0" v3="3"/></triangles></mesh></object>"#
        );
        items += &format!(r#"<item objectid="{id}" transform="1 0 0 0 1 0 0 0 1 {} 50 0"/>"#, 30 * id);
        notes += &format!(
            r#"<object id="{id}"><metadata key="extruder" value="{slot}"/><part id="{id}" subtype="normal_part"/></object>"#
        );
        plates[plate - 1] +=
            &format!(r#"<model_instance><metadata key="object_id" value="{id}"/></model_instance>"#);
    }
    let plates = plates.join("</plate><plate>");
    let archive = zipped(&[
        ("3D/3dmodel.model", format!("<model><resources>{meshes}</resources><build>{items}</build></model>")),
        ("Metadata/model_settings.config", format!("<config>{notes}<plate>{plates}</plate></config>")),
        ("Metadata/project_settings.config", json!({"nozzle_temperature": ["199", "198"]}).to_string()),
    ]);
    with_file(Form::new(), "file", archive)
}

#[test]
fn a_plate_gets_the_filament_of_its_slot_and_what_cannot_be_printed_is_refused() {
    let service = Mode::Embedded.start(&[]);
    let loaded = |form: Form| {
        let filament =
            |degrees: &str| json!({"type": "filament", "nozzle_temperature": [degrees]}).to_string();
        ["201", "202", "203"]
            .into_iter()
            .fold(form, |form, degrees| with_file(form, "filamentProfile", filament(degrees)))
    };
    let two_plates = |plate: &'static str| project(&[(1, 1), (2, 3), (2, 3)], "").text("plate", plate);
    assert!(sliced(&service, loaded(two_plates("1"))).contains("; temperature = 201\n"));
    assert!(sliced(&service, loaded(two_plates("2"))).contains("; temperature = 203\n"));
    assert!(sliced(&service, two_plates("1")).contains("; temperature = 199\n"));
    assert!(
        sliced(&service, loaded(project(&[(1, 2)], "")).text("plate", "0")).contains("; temperature = 202\n")
    );

    for (form, status, cause) in [
        (loaded(two_plates("0")), 422, "2 plates"),
        (loaded(two_plates("3")), 400, "no plate 3"),
        (two_plates("2"), 422, "filament 3"),
        (loaded(project(&[(1, 4)], "")), 400, "filament 4"),
        (loaded(project(&[(1, 1), (1, 2)], "")), 422, "several filaments"),
        (loaded(project(&[(1, 1)], "8")), 422, "several filaments"),
        (with_file(Form::new(), "file", "ISO-10303-21;\nHEADER;\nENDSEC;\n"), 400, "STEP"),
        (with_file(Form::new(), "file", sfcdecomp_harness::tower(900.0, 2.0)), 422, "bed"),
        (tower().text("exportType", "3mf"), 422, "Bambu"),
        (tower().text("colour", "red"), 400, "`colour`"),
        (Form::new().text("plate", "1"), 400, "`file`"),
    ] {
        let message = message(post(&service, "/slice", form), status);
        assert!(message.contains(cause), "{message}");
    }
}
