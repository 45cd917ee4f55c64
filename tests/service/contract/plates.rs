use std::fs;

use reqwest::Method;
use reqwest::blocking::multipart::{Form, Part};
use sfcdecomp_harness::{assert_same_gcode, command, refusal, run, tower};
use sfcdecomp_proto::rest::{Job, JobState};

use super::Mode;

in_both_modes!(an_order_gives_the_plates_that_slice_writes);

const BED: &str = "0x0,50x0,50x50,0x50";

fn an_order_gives_the_plates_that_slice_writes(mode: Mode) {
    let (service, folder) = (mode.start(&[]), tempfile::tempdir().unwrap());
    let files = [("wide.stl", tower(15.0, 0.6)), ("slim.stl", tower(4.0, 0.6))];
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let mut slice =
        command(&["slice", "wide.stl", "slim.stl", "wide.stl", "-o", "out.gcode", "--all-plates"]);
    run(slice.args(["--set", &format!("bed_shape={BED}")]).current_dir(folder.path()), "").success();
    let written = |plate: u32| fs::read_to_string(folder.path().join(format!("out-{plate}.gcode"))).unwrap();

    let form = |quantities: &'static str| {
        let form = Form::new()
            .text("quantities", quantities)
            .text("settings", format!(r#"{{"bed_shape": "{BED}"}}"#));
        files
            .iter()
            .fold(form, |form, (name, bytes)| form.part("model", Part::bytes(bytes.clone()).file_name(*name)))
    };
    let keyed =
        |quantities| service.posting(form(quantities)).header("Idempotency-Key", "order").send().unwrap();
    let first: Job = keyed("[2, 1]").json().unwrap();
    assert_same_gcode(&service.gcode(first.id), &written(1));
    assert_eq!(keyed("[2, 1]").json::<Job>().unwrap().id, first.id);
    assert!(refusal(keyed("[2, 2]"), 422).contains("Idempotency-Key"));
    assert_eq!(service.accept(form("[2, 1]")).state, JobState::Done);

    let rerun =
        |plate: u32| service.send(Method::POST, &format!("/v1/jobs/{}/rerun?plate={plate}", first.id));
    let second: Job = rerun(2).json().unwrap();
    assert_eq!(second.name, "wide and 1 more, plate 2.stl");
    assert_same_gcode(&service.gcode(second.id), &written(2));
    assert!(refusal(rerun(3), 400).contains("no plate 3"));
    for quantities in ["[2]", "[0, 1]", "two"] {
        assert!(refusal(service.post(form(quantities)), 400).contains("quantities"));
    }
}
