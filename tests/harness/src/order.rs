use std::f32::consts::TAU;
use std::fs;
use std::path::Path;
use std::process::Command;

use reqwest::blocking::multipart::{Form, Part};
use serde_json::{Map, Value};
use sfcdecomp_proto::Report;

use crate::{command, run};

/// A binary STL of a tapering, twisting tower, so that no two layers have the same cells.
pub fn tower(radius: f32, height: f32) -> Vec<u8> {
    const SIDES: usize = 7;
    let corner = |n: usize, level: f32| {
        let (sin, cos) = (TAU * (n % SIDES) as f32 / SIDES as f32 + 0.3 * level).sin_cos();
        let reach = radius * (1.0 - 0.3 * level);
        [reach * cos, reach * sin, height * level]
    };
    let mut stl = vec![0; 80];
    stl.extend((4 * SIDES as u32).to_le_bytes());
    for n in 0..SIDES {
        let [a, b, c, d] = [corner(n, 0.0), corner(n + 1, 0.0), corner(n + 1, 1.0), corner(n, 1.0)];
        for [p, q, r] in [[[0.0; 3], b, a], [a, b, c], [a, c, d], [[0.0, 0.0, height], d, c]] {
            stl.extend([[0.0; 3], p, q, r].as_flattened().iter().flat_map(|value| value.to_le_bytes()));
            stl.extend([0, 0]);
        }
    }
    stl
}

/// A model and its settings, for any way of slicing.
#[derive(Clone)]
pub struct Order {
    pub model: Vec<u8>,
    settings: Map<String, Value>,
}

impl Order {
    pub const FILE_NAME: &str = "part.stl";

    /// `settings` is `KEY=VALUE`s with spaces between.
    pub fn new(model: Vec<u8>, settings: &str) -> Self {
        let pairs = settings.split_whitespace().map(|pair| pair.split_once('=').unwrap());
        Self { model, settings: pairs.map(|(key, value)| (key.to_owned(), value.into())).collect() }
    }

    pub fn with(&self, settings: &str) -> Self {
        let mut order = self.clone();
        order.settings.extend(Self::new(Vec::new(), settings).settings);
        order
    }

    /// Sliced in a moment. Each `variant` has cells of its own.
    pub fn small(variant: u32, settings: &str) -> Self {
        Self::new(tower(7.0 + 0.037 * variant as f32, 1.6), settings)
    }

    /// Keeps CBC busy for longer than any test waits.
    pub fn endless() -> Self {
        Self::new(tower(60.0, 40.0), "preset=paper solver=mtz")
    }

    pub fn form(&self) -> Form {
        Form::new()
            .text("settings", Value::from(self.settings.clone()).to_string())
            .part("model", Part::bytes(self.model.clone()).file_name(Self::FILE_NAME))
    }

    /// `slice` or `submit`, run in `folder` and writing `out.gcode` and `report.json` there.
    pub fn command(&self, subcommand: &str, folder: &Path) -> Command {
        fs::write(folder.join(Self::FILE_NAME), &self.model).unwrap();
        let mut command =
            command(&[subcommand, Self::FILE_NAME, "-o", "out.gcode", "--report", "report.json"]);
        for (key, value) in &self.settings {
            command.arg("--set").arg(format!("{key}={}", value.as_str().unwrap()));
        }
        command.current_dir(folder);
        command
    }

    /// Runs `slice` or `submit` with further `flags`.
    pub fn through(&self, subcommand: &str, flags: &[&str]) -> (String, Report) {
        let folder = tempfile::tempdir().unwrap();
        run(self.command(subcommand, folder.path()).args(flags), "").success();
        let [gcode, report] =
            ["out.gcode", "report.json"].map(|name| fs::read_to_string(folder.path().join(name)).unwrap());
        (gcode, serde_json::from_str(&report).unwrap())
    }

    /// What `slice` makes of it.
    pub fn undisturbed_gcode(&self) -> String {
        self.through("slice", &[]).0
    }
}

/// The first line aside.
#[track_caller]
pub fn assert_same_gcode(found: &str, expected: &str) {
    assert!(expected.contains(";LAYER_CHANGE"));
    let difference = found.lines().zip(expected.lines()).enumerate().skip(1).find(|(_, (a, b))| a != b);
    assert_eq!(difference, None);
    assert_eq!(found.lines().count(), expected.lines().count());
}
