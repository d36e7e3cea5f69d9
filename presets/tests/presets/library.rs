//! The user's library.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use millibel_presets::{Error, Library};
use tempfile::TempDir;

use crate::*;

fn library() -> (TempDir, Library) {
    let folder = tempfile::tempdir().unwrap();
    let library = Library::at(folder.path().join("library"));
    (folder, library)
}

fn room(name: &str, decay_s: f32) -> Preset {
    Preset::new(name, generic_with(&[("decay_time", decay_s)]))
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// Writes a file as a user would, by hand.
fn place(library: &Library, relative_path: &str, text: &str) -> PathBuf {
    let path = library.folder().join(relative_path);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, text).unwrap();
    path
}

#[test]
fn saved_presets_are_listed_by_effect_and_name() {
    let (_folder, library) = library();
    assert!(library.list(eax()).problems.is_empty() && !library.folder().exists());
    let other = Preset::new("Well", Settings::new(i3dl2()));
    for preset in [&room("Well", 2.0), &room("attic", 3.0), &other] {
        library.save(preset).unwrap();
    }
    assert_eq!(library.list(eax()).presets, [room("attic", 3.0), room("Well", 2.0)]);
    assert_eq!(library.list(i3dl2()).presets, [other]);
    assert!(matches!(library.save(&room(" ", 2.0)), Err(Error::Unnamed)));
}

#[test]
fn nothing_is_overwritten_unasked_and_what_is_replaced_or_removed_is_kept() {
    let (_folder, library) = library();
    library.save(&room("Well", 2.0)).unwrap();
    library.save(&room("Well", 2.0)).unwrap();
    assert!(
        matches!(library.save(&room("WELL", 3.0)), Err(Error::NameTaken(name)) if name == "Well")
    );
    assert_eq!(library.list(eax()).presets, [room("Well", 2.0)]);

    library.replace(&room("WELL", 3.0)).unwrap();
    assert_eq!(library.list(eax()).presets, [room("WELL", 3.0)]);
    library.remove(eax(), "well").unwrap();
    assert_eq!(library.list(eax()).presets, []);
    assert!(matches!(library.remove(eax(), "well"), Err(Error::NotInLibrary(_))));

    let trash = library.folder().join("trash/eax-reverb");
    let kept = ["well.toml", "well-2.toml"]
        .map(|name| Import::from_path(trash.join(name)).unwrap().presets);
    assert_eq!(kept.concat(), [room("Well", 2.0), room("WELL", 3.0)]);
}

#[test]
fn an_import_numbers_a_taken_name_and_can_be_repeated() {
    let (_folder, library) = library();
    library.save(&room("Well", 2.0)).unwrap();
    for is_new in [true, false] {
        let added = library.import(&[room("Well", 3.0), room("Attic", 1.0)]).unwrap();
        let added: Vec<_> = added.iter().map(|added| (added.name.as_str(), added.is_new)).collect();
        assert_eq!(added, [("Well 2", is_new), ("Attic", is_new)]);
    }
    assert_eq!(
        library.list(eax()).presets,
        [room("Attic", 1.0), room("Well", 2.0), room("Well 2", 3.0)]
    );
}

#[test]
fn no_name_leaves_the_folder_or_takes_anothers_file() {
    let (folder, library) = library();
    let (outside, long) = (folder.path().join("out"), "𐐨".repeat(300));
    let awkward = [
        "../../../up",
        "..",
        ".",
        "a/b",
        "a\\b",
        "C:x",
        "CON",
        "com1",
        "a\0\n",
        outside.to_str().unwrap(),
        &long,
    ];
    for name in awkward {
        library.save(&room(name, 2.0)).unwrap();
    }
    let listing = library.list(eax());
    assert!(awkward.iter().all(|name| names(&listing.presets).contains(name)));
    for path in files_under(folder.path()).iter().filter(|path| !path.ends_with(".lock")) {
        assert_eq!(path.parent().unwrap(), library.folder().join("presets/eax-reverb"));
        assert!(!path.ends_with("con.toml") && !path.ends_with("com1.toml"));
    }
}

#[test]
fn a_damaged_or_newer_file_is_reported_and_left_in_place() {
    for text in ["version = 1\n[[preset]]\nname = \"We", "version = 2", ""] {
        let (_folder, library) = library();
        let path = place(&library, "presets/eax-reverb/well.toml", text);
        library.replace(&room("Well", 2.0)).unwrap();
        let listing = library.list(eax());
        assert_eq!(listing.presets, [room("Well", 2.0)]);
        let [problem] = &listing.problems[..] else { panic!("{:?}", listing.problems) };
        assert!(problem.to_string().contains("well.toml: "), "{problem}");
        library.remove(eax(), "Well").unwrap();
        assert_eq!(fs::read_to_string(path).unwrap(), text);
    }
}

#[test]
fn a_file_with_other_presets_in_it_is_never_rewritten() {
    for second in ["[[preset]]\nname = \"B\"\neffect = \"eax-reverb\"", "[[preset]]\nname = "] {
        let (_folder, library) = library();
        let text = fixture(Format::Toml).to_owned() + second;
        let path = place(&library, "presets/eax-reverb/pack.toml", &text);
        for result in [library.remove(eax(), "Cistern"), library.replace(&room("Cistern", 2.0))] {
            assert!(matches!(result.unwrap_err().cause(), Error::SharedFile(_)));
        }
        assert_eq!(fs::read_to_string(path).unwrap(), text);
    }
}

#[test]
fn favourites_of_version_1_are_read_and_changed() {
    let (_folder, library) = library();
    assert!(library.favourites(eax()).unwrap().is_empty());
    let path = place(&library, "favourites.toml", include_str!("../fixtures/favourites.toml"));
    library.set_favourite(eax(), "Cave", false).unwrap();
    library.set_favourite(eax(), "a \"b\"\r\n", true).unwrap();
    assert_eq!(Vec::from_iter(library.favourites(eax()).unwrap()), ["Cistern", "a \"b\"\r\n"]);
    assert!(library.favourites(i3dl2()).unwrap().is_empty());
    assert!(fs::read_to_string(path).unwrap().contains("Kept"));
}

#[test]
fn damaged_favourites_are_reported_and_left_in_place() {
    for (text, cause) in
        [("version = 1\n[favourites", "line 2"), ("version = 2\nnew = 1", "version 2")]
    {
        let (_folder, library) = library();
        let path = place(&library, "favourites.toml", text);
        assert!(library.favourites(eax()).unwrap_err().to_string().contains(cause));
        assert!(library.set_favourite(eax(), "Cave", true).is_err());
        assert_eq!(fs::read_to_string(path).unwrap(), text);
    }
}

/// The test starts copies of itself, which find the library by its environment variable.
#[test]
fn threads_of_several_processes_can_save_at_once() {
    const WORKER: &str = "MILLIBEL_TEST_WORKER";
    const PROCESSES: usize = 3;
    const THREADS: usize = 3;
    const SAVES: usize = 4;
    if let Ok(process) = env::var(WORKER) {
        let process: usize = process.parse().unwrap();
        let work = |thread: usize| {
            let library = Library::open().unwrap();
            for save in 0..SAVES {
                let number = (process * THREADS + thread) * SAVES + save;
                let added = library.import([&room("Well", 1.0 + number as f32 / 4.0)]).unwrap();
                library.set_favourite(eax(), &added[0].name, true).unwrap();
                assert!(library.list(eax()).problems.is_empty());
            }
        };
        return thread::scope(|scope| (0..THREADS).for_each(|n| _ = scope.spawn(move || work(n))));
    }
    let (_folder, library) = library();
    let workers: [_; PROCESSES] = std::array::from_fn(|process| {
        Command::new(env::current_exe().unwrap())
            .args(["--exact", "library::threads_of_several_processes_can_save_at_once"])
            .env(WORKER, process.to_string())
            .env("MILLIBEL_DATA_DIR", library.folder())
            .stdout(Stdio::piped())
            .spawn()
    });
    for worker in workers {
        let output = worker.unwrap().wait_with_output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    }
    assert_eq!(library.list(eax()).presets.len(), PROCESSES * THREADS * SAVES);
    assert_eq!(library.favourites(eax()).unwrap().len(), PROCESSES * THREADS * SAVES);
}
