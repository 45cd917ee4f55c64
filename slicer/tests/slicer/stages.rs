//! What each stage may import. The tasks' version covers just that, so a new import may need a line in `build.rs`.

use std::fs;
use std::path::Path;

fn source(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap(),
    }
}

fn stage(name: &str) -> String {
    source(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(name))
}

#[test]
fn no_stage_imports_a_later_one() {
    let stages = ["common", "plan", "sections", "outline", "cells", "finish", "assemble", "schedule"];
    for (at, name) in stages.into_iter().enumerate() {
        for later in &stages[at + 1..] {
            assert!(!stage(name).contains(&format!("crate::{later}")), "{name} imports {later}");
        }
    }
}

#[test]
fn the_tasks_import_only_what_their_version_covers() {
    let covered = "Feature Move Axis Pixel Preset Rules Bridge INTERFACE_DIRECTION bridges overhangs GeometryJob Outcome \
                   Step encode";
    let code = ["common", "outline", "finish", "perform.rs"].map(stage).concat();
    assert!(["plan", "sections", "cells"].iter().all(|name| !code.contains(&format!("crate::{name}"))));
    for import in code.split("sfcdecomp_").skip(1).filter(|import| !import.starts_with("geometry")) {
        let path = import.split(';').next().unwrap();
        for name in
            path.split(|c: char| !c.is_alphanumeric() && c != '_').skip(1).filter(|name| !name.is_empty())
        {
            assert!(covered.split_whitespace().any(|known| known == name), "{name}");
        }
    }
}
