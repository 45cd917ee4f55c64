//! The commands that need no service.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use serde_json::{Value, json};
use sfcdecomp_harness::{Order, assert_same_gcode, command, free_port, run, tower};
use sfcdecomp_proto::Cell;

fn file_names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn the_number_of_threads_does_not_change_the_gcode() {
    let order = Order::small(0, "preset=weave overlap=min solver=cbc max_leaf_area=16 max_cell_area=32");
    let [one, three] = ["1", "3"].map(|jobs| order.through("slice", &["--jobs", jobs]));
    assert_same_gcode(&one.0, &three.0);
    assert_eq!(one.1, three.1);
    assert!(one.1.cells_by_solver["cbc"] > 0);
}

#[test]
fn a_failed_slice_names_its_cause_and_leaves_the_folder_as_it_was() {
    let fine = || Order::small(0, "");
    let cases: [(Order, &[&str], &str); 11] = [
        (Order::new(Vec::new(), ""), &[], "empty"),
        (Order::new(tower(5.0, 1.0)[..500].to_vec(), ""), &[], "truncated"),
        (Order::new(b"Dear reader".to_vec(), ""), &[], "STL"),
        (Order::new(tower(500.0, 1.0), ""), &[], "bed"),
        (Order::small(0, "wals=3"), &[], "wals"),
        (Order::small(0, "layer_height=9"), &[], "layer_height"),
        (fine(), &["--set", "walls"], "KEY=VALUE"),
        (fine(), &["--jobs", "0"], "1 to"),
        (fine(), &["--profile", "no-such"], "petg"),
        (fine(), &["--direction-field", "no-such.csv"], "no-such.csv"),
        (fine(), &["--direction-field", "out.gcode"], "overwritten"),
    ];
    for (order, flags, cause) in cases {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("out.gcode"), "earlier").unwrap();
        run(order.command("slice", folder.path()).args(flags), "").assert_fails_with(cause);
        assert_eq!(file_names(folder.path()), ["out.gcode", Order::FILE_NAME]);
        assert_eq!(fs::read_to_string(folder.path().join("out.gcode")).unwrap(), "earlier");
    }
}

#[test]
fn the_output_may_be_a_link_or_a_pipe_but_never_the_model() {
    let (folder, order) = (tempfile::tempdir().unwrap(), Order::small(0, ""));
    let path = |name| folder.path().join(name);
    fs::write(path(Order::FILE_NAME), &order.model).unwrap();
    fs::write(path("target"), "").unwrap();
    symlink("target", path("link")).unwrap();
    let slice_to = |output| run(command(&["slice", Order::FILE_NAME, "-o", output]).current_dir(&folder), "");

    slice_to("link").success();
    assert_same_gcode(&slice_to("/dev/stdout").success(), &fs::read_to_string(path("target")).unwrap());
    slice_to("./part.stl").assert_fails_with("overwritten");
    slice_to("no/such/folder.gcode").assert_fails_with("cannot write");
    slice_to(".").assert_fails_with("folder");
    assert_eq!(fs::read(path(Order::FILE_NAME)).unwrap(), order.model);
}

#[test]
fn solve_answers_each_line_in_order_and_in_the_callers_coordinates() {
    let rectangle = |width: i32, exit: [i32; 2]| {
        let pixels: Vec<_> = (0..width).flat_map(|x| (0..3).map(move |y| [x - 50, y + 700])).collect();
        json!({"pixels": pixels, "entry": [-50, 700], "exit": exit, "alpha": 0.25, "note": "ignored"})
            .to_string()
    };
    let good = [rectangle(9, [-42, 702]), rectangle(1, [-50, 702]), rectangle(3, [-48, 700])];
    for solver in ["auto", "cbc", "relaxed", "mtz"] {
        let replies =
            run(&mut command(&["solve", "--set", &format!("solver={solver}")]), &good.join("\r\n")).success();
        assert_eq!(replies.lines().count(), good.len());
        for (line, reply) in good.iter().zip(replies.lines()) {
            let (cell, reply): (Cell, Value) =
                (serde_json::from_str(line).unwrap(), serde_json::from_str(reply).unwrap());
            let path: Vec<_> = serde_json::from_value(reply["path"].clone()).unwrap();
            assert_eq!(cell.cost_of(&path).ok(), reply["cost"].as_f64());
        }
    }

    let [no_path, exit_outside] = [rectangle(3, [-49, 700]), rectangle(3, [9, 9])];
    let mixed = run(&mut command(&["solve"]), &["{", &no_path, &good[1], &exit_outside].join("\n"));
    mixed.assert_fails_with("3 of 4");
    let failed: Vec<_> = mixed.stdout.lines().map(|line| line.starts_with(r#"{"error":"#)).collect();
    assert_eq!(failed, [true, true, false, true]);
}

#[test]
fn serve_refuses_to_start_open_to_the_network_or_half_configured() {
    let folder = tempfile::tempdir().unwrap();
    let serve = |flags: &[&str]| run(command(&["serve"]).args(flags).current_dir(&folder), "");
    // Refused before anything is bound.
    serve(&["--listen", "0.0.0.0:0"]).assert_fails_with("--allow-anonymous");
    let amqp_url = format!("amqp://127.0.0.1:{}", free_port());
    serve(&["--amqp-url", &amqp_url]).assert_fails_with("--database-url");
    let mistyped = serve(&["--amqp-url", &amqp_url, "--database-url", "postgress://me:secret@"]);
    mistyped.assert_fails_with("postgres://");
    assert!(!mistyped.stderr.contains("secret"));
}

#[test]
fn submit_says_when_no_service_listens() {
    let (folder, url) = (tempfile::tempdir().unwrap(), format!("http://127.0.0.1:{}", free_port()));
    run(Order::small(0, "").command("submit", folder.path()).args(["--url", &url]), "")
        .assert_fails_with("cannot reach");
    assert_eq!(file_names(folder.path()), [Order::FILE_NAME]);
}

#[test]
fn an_order_shares_one_plate_within_an_exclude_area_that_frames_the_bed() {
    let frame =
        "0x0,3x0,3x210,0x210,0x210,250x210,250x207,0x207,250x210,247x210,247x0,250x0,0x0,0x3,250x3,250x0";
    let (_, report) =
        Order::small(0, &format!("exclude_area={frame}")).through("slice", &["--quantities", "3"]);
    assert_eq!(report.plates.iter().map(|plate| plate.objects.len()).collect::<Vec<_>>(), [3]);
}
