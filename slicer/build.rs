//! Names the code behind the geometry tasks by a hash, so that no stored result outlives the code that made it.
//! Code that cannot change a result is left out, or every change would empty every cache.

use std::path::Path;
use std::{fs, io};

/// The tasks, the types that they read and write, and what they call. `tests/slicer/stages.rs` guards its edge.
const SOURCES: [&str; 14] = [
    "src/common",
    "src/finish",
    "src/outline",
    "src/perform.rs",
    "../crates/gcode/src/layer.rs",
    "../crates/geometry/src",
    "../crates/settings/src/choices.rs",
    "../crates/support/src/bridge.rs",
    "../crates/support/src/lib.rs",
    "../crates/support/src/overhang.rs",
    "../crates/support/src/scan.rs",
    "../proto/src/encode.rs",
    "../proto/src/strips.rs",
    "../proto/src/task.rs",
];
/// The crates that those compute or encode with, and all that they in turn depend on, count by their versions.
const LIBRARIES: [&str; 7] =
    ["i_overlay", "libm", "multiversion", "petgraph", "postcard", "rstar", "rustc-hash"];
const LOCK_FILE: &str = "../Cargo.lock";

fn main() -> io::Result<()> {
    let mut hasher = blake3::Hasher::new();
    for source in SOURCES {
        println!("cargo::rerun-if-changed={source}");
        hash_code(Path::new(source), &mut hasher)?;
    }
    println!("cargo::rerun-if-changed={LOCK_FILE}");
    hash_libraries(&fs::read_to_string(LOCK_FILE)?, &mut hasher);
    println!("cargo::rustc-env=GEOMETRY_VERSION={}", &hasher.finalize().to_hex()[..16]);
    Ok(())
}

fn hash_code(path: &Path, hasher: &mut blake3::Hasher) -> io::Result<()> {
    if path.is_file() {
        for line in fs::read_to_string(path)?.lines().map(str::trim).filter(|line| !line.starts_with("//")) {
            hasher.update(line.as_bytes());
        }
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| hash_code(entry, hasher))
}

fn hash_libraries(lock_file: &str, hasher: &mut blake3::Hasher) {
    let (mut names, mut done) = (LIBRARIES.to_vec(), 0);
    while let Some(name) = names.get(done) {
        let heading = format!("\nname = \"{name}\"");
        let packages = lock_file.split("[[package]]").filter(|package| package.contains(&heading));
        for line in packages.flat_map(str::lines) {
            if line.starts_with("version") {
                hasher.update(line.as_bytes());
            }
            let dependency = line.strip_prefix(" \"").and_then(|rest| rest.split([' ', '"']).next());
            names.extend(dependency.filter(|dependency| !names.contains(dependency)));
        }
        done += 1;
    }
}
