use std::fs;
use std::io::Cursor;
use std::os::unix::fs::symlink;

use serde_json::json;
use sfcdecomp_presets::{Folder, Library, unzip};

use crate::{library_of, marks, names, orca_files, system, zipped};

#[test]
fn a_broken_file_or_a_loop_of_links_does_not_spoil_a_folder() {
    let root = tempfile::tempdir().unwrap();
    let strays =
        [("Acme/machine/broken.json", "{"), ("Acme.json", r#"{"name": "Acme"}"#), ("Acme/cover.png", "")];
    for (path, bytes) in orca_files().into_iter().chain(strays.map(|(path, text)| (path.into(), text.into())))
    {
        fs::create_dir_all(root.path().join(&path).parent().unwrap()).unwrap();
        fs::write(root.path().join(path), bytes).unwrap();
    }
    for (link, target) in [("Acme/up", ".."), ("Alias", "Acme"), ("self.json", "self.json")] {
        symlink(target, root.path().join(link)).unwrap();
    }
    let folder = Folder::open(root.path()).unwrap();
    assert_eq!((folder.preset_count(), folder.faults().len()), (11, 2), "{:?}", folder.faults());
    let mut library = Library::default();
    library.add(folder.into());
    assert_eq!(marks(&library.select(&names(&["Acme/Acme One 0.4 nozzle"])).unwrap()), "111 3 212");
    assert!(Folder::open(&root.path().join("none")).is_err());
}

#[test]
fn a_later_folders_copy_counts_with_its_own_parents() {
    let mut newer = orca_files();
    newer[0] = system("Acme/machine/fdm_common", json!({"printable_height": "123"}));
    let mut library = library_of(orca_files());
    library.add(Folder::of_files("newer", newer).unwrap().into());
    assert_eq!(marks(&library.select(&names(&["Acme One 0.4 nozzle"])).unwrap()), "123 3 212");
}

#[test]
fn an_archive_gives_only_current_presets_and_a_bomb_is_refused() {
    let paths = [
        "V/1.9.0.ini",
        "V/1.10.0.ini",
        "../up.json",
        "__MACOSX/a.json",
        "V/._a.json",
        "V\\a.json",
        "V/bed.stl",
    ];
    let archive = zipped(&paths.map(|path| (path.to_owned(), Vec::new())).into());
    let files = unzip("a.zip", Cursor::new(&archive)).unwrap();
    assert_eq!(files.iter().map(|(path, _)| path).collect::<Vec<_>>(), ["V/1.10.0.ini", "V/a.json"]);
    assert!(Folder::of_files("a.zip", files).is_err());
    assert!(unzip("a.zip", Cursor::new(&archive[..100])).unwrap_err().to_string().contains("damaged"));
    let bomb = zipped(&vec![("a.json".to_owned(), vec![b' '; 5 << 20])]);
    assert!(unzip("a.zip", Cursor::new(bomb)).unwrap_err().to_string().contains("times its size"));
}
