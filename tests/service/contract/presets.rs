use std::fs;
use std::io::{Cursor, Write};

use reqwest::Method;
use reqwest::blocking::multipart::{Form, Part};
use serde_json::{Value, json};
use sfcdecomp_harness::{Api, Cluster, Order, Servers, assert_same_gcode, command, refusal, run};
use sfcdecomp_proto::rest::JobState;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::Mode;

in_both_modes!(
    presets_are_the_administrators_and_a_submit_key_cannot_bend_them,
    a_projects_settings_are_used_on_request,
    a_submit_key_may_change_the_filament_and_the_format_of_a_stored_profile,
    a_density_field_is_part_of_its_job,
);

const PRINTER: &str = "Acme One 0.4 nozzle";

pub fn zipped(files: &[(&str, String)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, text) in files {
        archive.start_file(*path, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn folder(farewell: &str) -> Vec<u8> {
    let printer = json!({"name": PRINTER, "from": "system", "printable_height": "100", "default_print_profile": "Fine",
                         "machine_end_gcode": format!("M117 {farewell}")});
    let process = |name: &str, printer: &str| json!({"name": name, "wall_loops": "3", "compatible_printers": [printer]});
    zipped(&[
        ("Acme/machine/one.json", printer.to_string()),
        ("Acme/process/fine.json", process("Fine", PRINTER).to_string()),
        ("Acme/process/other.json", process("Other", "Acme Two").to_string()),
    ])
}

fn put_folder(api: &Api, archive: Vec<u8>) -> reqwest::blocking::Response {
    let form = Form::new().part("file", Part::bytes(archive).file_name("acme.zip"));
    api.with_form(Method::PUT, "/v1/profile-folders/acme", form).send().unwrap()
}

fn by_name(settings: &str) -> Form {
    Order::small(0, settings).form().text("profile", PRINTER)
}

fn presets_are_the_administrators_and_a_submit_key_cannot_bend_them(mode: Mode) {
    let service = mode.start(&[]);
    let [admin, user] = ["admin", "submit"].map(|role| service.new_key("north", role));
    refusal(put_folder(&user, folder("bye")), 403);
    refusal(put_folder(&admin, b"no zip".to_vec()), 400);
    assert_eq!(put_folder(&admin, folder("bye")).json::<Value>().unwrap()["presets"], 3);
    let suiting: Value = user.get(&format!("/v1/presets?printer={PRINTER}")).json().unwrap();
    assert_eq!(
        suiting["presets"],
        json!([{"name": "Fine", "kind": "process", "vendor": "Acme", "material": null, "default": true}])
    );
    assert!(user.gcode(user.accept(by_name("")).id).contains("\nM117 bye\n"));
    let unsuited = user.wait_for_state(user.accept(by_name("").text("profile", "Other")).id, JobState::Done);
    assert!(
        unsuited.report.unwrap().warnings.iter().any(|warning| warning.contains("\"Other\" does not suit"))
    );
    refusal(service.new_key("south", "admin").post(by_name("")), 400);
    assert!(
        refusal(user.post(Order::small(0, "").form().text("profile", "Acme One")), 400).contains(PRINTER)
    );

    let heir = |key: &str, value: &str| {
        json!({"name": "Mine", "type": "machine", "inherits": PRINTER, key: value}).to_string()
    };
    let bring =
        |bytes: Vec<u8>| Order::small(0, "").form().part("profile", Part::bytes(bytes).file_name("mine"));
    assert!(user.gcode(user.accept(bring(heir("from", "User").into())).id).contains("\nM117 bye\n"));
    refusal(user.post(by_name("max_height=900")), 403);
    for (key, value) in
        [("printable_height", "900"), ("machine_end_gcode", "M112"), ("machine_end_gcode", "")]
    {
        for bytes in [heir(key, value).into_bytes(), zipped(&[("printer/Mine.json", heir(key, value))])] {
            refusal(user.post(bring(bytes.clone())), 403);
            admin.accept(bring(bytes));
        }
    }

    let printer = |profile: &str| {
        let config = json!({"kind": "moonraker", "url": service.url, "profile": profile});
        admin.request(Method::PUT, "/v1/printers/bay").json(&config).send().unwrap()
    };
    assert_eq!(printer(PRINTER).status(), 200);
    refusal(printer("Fine"), 400);
    assert_eq!(admin.send(Method::DELETE, "/v1/profile-folders/acme").status(), 204);
    refusal(user.post(by_name("")), 400);
}

#[test]
fn every_coordinator_sees_the_latest_folder() {
    let cluster = Cluster::new(Servers::shared());
    let (_worker, coordinators) = (cluster.worker(&[]), [(); 2].map(|()| cluster.coordinator(&[])));
    let [one, other] = coordinators.each_ref().map(|coordinator| coordinator.api());
    for farewell in ["first", "second"] {
        assert_eq!(put_folder(&one, folder(farewell)).status(), 200);
        assert!(other.gcode(other.accept(by_name("")).id).contains(&format!("\nM117 {farewell}\n")));
    }
}

#[test]
fn slice_serve_and_submit_find_the_same_presets() {
    let place = tempfile::tempdir().unwrap();
    let path = place.path().join("acme.zip");
    fs::write(&path, folder("bye")).unwrap();
    let flags = ["--profile-dir", path.to_str().unwrap(), "--profile", PRINTER];
    let order = Order::small(0, "");
    let local = order.through("slice", &flags).0;
    assert!(local.contains("\nM117 bye\n"));
    let (with, without) = (Mode::Embedded.start(&flags[..2]), Mode::Embedded.start(&[]));
    assert_same_gcode(&order.through("submit", &["--url", &with.url, "--profile", PRINTER]).0, &local);
    assert_same_gcode(&order.through("submit", &[&flags[..], &["--url", &without.url]].concat()).0, &local);
    let listed = run(command(&["profiles", "--printer", PRINTER]).args(&flags[..2]), "").success();
    assert_eq!(listed, "process\tAcme\tFine\tdefault\n");
}

fn a_projects_settings_are_used_on_request(mode: Mode) {
    let service = mode.start(&[]);
    let model = r#"<model><resources><object id="1"><mesh><vertices>
        <vertex x="0" y="0" z="0"/><vertex x="20" y="0" z="0"/><vertex x="0" y="20" z="0"/><vertex x="0" y="0" z="2"/>
        </vertices><triangles><triangle v1="0" v2="2" v3="1"/><triangle v1="0" v2="1" v3="3"/>
        <triangle v1="1" v2="2" v3="3"/><triangle v1="2" v2="0" v3="3"/></triangles></mesh></object></resources>
        <build><item objectid="1"/></build></model>"#;
    let project = |settings: &str| {
        Order::new(
            zipped(&[("3D/3dmodel.model", model.into()), ("Metadata/Slic3r_PE.config", settings.into())]),
            "",
        )
    };
    let coded = project("; layer_height = 0.25\n; end_gcode = M117 bye\n");
    for (command, flags) in [("slice", &[][..]), ("submit", &["--url", &service.url])] {
        for is_asked in [true, false] {
            let flags = [flags, &["--project-settings"][..usize::from(is_asked)]].concat();
            let (gcode, report) = coded.through(command, &flags);
            assert_eq!(gcode.contains("\nM117 bye\n"), is_asked);
            assert_eq!(
                report.warnings.iter().any(|warning| warning.contains("--project-settings")),
                !is_asked
            );
        }
    }
    let user = service.new_key("north", "submit");
    let asking = |order: &Order| order.form().text("project_settings", "true");
    refusal(user.post(asking(&coded)), 403);
    assert!(
        user.gcode(user.accept(asking(&project("; layer_height = 0.25"))).id)
            .contains("; layer_height = 0.25\n")
    );
    assert!(refusal(user.post(asking(&Order::small(0, ""))), 400).contains("no print settings"));
}

fn a_submit_key_may_change_the_filament_and_the_format_of_a_stored_profile(mode: Mode) {
    let service = mode.start(&[]);
    let [admin, user] = ["admin", "submit"].map(|role| service.new_key("north", role));
    let stored = json!({"printer_model": "Bambu Lab Z9", "curr_bed_type": "Cool Plate", "cool_plate_temp": ["0"],
        "hot_plate_temp": ["70"], "filament_settings_id": ["Clear"], "filament_type": ["PETG"],
        "filament_start_gcode": ["M117 clear"], "machine_end_gcode": "M117 bye"});
    let form = Form::new().part("file", Part::text(stored.to_string()).file_name("bay.json"));
    assert_eq!(admin.with_form(Method::PUT, "/v1/profiles/bay", form).send().unwrap().status(), 200);
    let on_bay = |settings: &str| Order::small(0, settings).form().text("profile", "bay");

    assert!(refusal(user.post(on_bay("")), 400).contains("High Temp Plate"));
    let gcode = user.gcode(user.accept(on_bay("bed_temperature=45 binary_gcode=false")).id);
    assert!(gcode.contains("\nM190 S45\n") && gcode.contains("\nM117 clear\n"));

    let id = user.accept(on_bay("").text("profile", "tpu")).id;
    assert!(!user.gcode(id).contains("M117 clear"));
    assert!(
        user.wait_for_state(id, JobState::Done)
            .report
            .unwrap()
            .warnings
            .join(" ")
            .contains("\"Clear\" is dropped")
    );
    refusal(user.post(on_bay("max_height=900").text("profile", "tpu")), 403);
    refusal(user.post(on_bay("bed_temperature=45 filament_start_gcode=")), 403);
}

fn a_density_field_is_part_of_its_job(mode: Mode) {
    let service = mode.start(&[]);
    let order = Order::small(0, "fill_density=20 sparse_pattern=graded");
    let with = |csv: &'static str| order.form().part("density_field", Part::text(csv).file_name("field.csv"));
    service.gcode(service.accept(order.form()).id);
    service.gcode(service.accept(with("0,0,0,40\n")).id);
    assert_eq!(service.accept(with("0,0,0,40\n")).state, JobState::Done);
    // Only a job that reads this very field fails, so no other result has been reused.
    let bad = service.accept(with("0,0,0,much\n")).id;
    let again: Value = service.send(Method::POST, &format!("/v1/jobs/{bad}/rerun")).json().unwrap();
    for id in [bad, again["id"].as_str().unwrap().parse().unwrap()] {
        assert!(service.wait_for_state(id, JobState::Failed).error.unwrap().contains("field"));
    }
}
