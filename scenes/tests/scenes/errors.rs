//! Bad scenes are refused, with the line and the cause.

use millibel_scenes::{MAX_SOURCES, Player, Scene};

const ROOM: &str = "[[room]]\nmin = [0, 0, 0]\nmax = [1, 1, 1]\n";

#[test]
fn each_mistake_names_its_line_and_its_cause() {
    let in_room = |line: &str| format!("{ROOM}{line}");
    let mistakes: &[(&str, usize, &str)] = &[
        ("\nouput = 'quad'", 2, "unknown scene key \"ouput\"; did you mean \"output\"?"),
        ("output = 'qaud'", 1, "did you mean \"quad\"?"),
        ("[[source]]\n\npostion = [0, 0, 1]", 3, "did you mean \"position\"?"),
        ("[[source]]\nPosition = [0, 0, 1]", 2, "did you mean \"position\"?"),
        ("[[source]]\nradius = 1", 2, "write set = { radius = ... }"),
        ("[[source]]\n[source.set]\nroom = 0\noclusion = -1", 4, "did you mean \"occlusion\"?"),
        ("[[source]]\nposition = [\n0,\nnan, 1]", 4, "`position` must be a finite number, not NaN"),
        ("[[source]]\nset = { occlusion = nan }", 2, "`occlusion` must be a finite number"),
        ("[[source]]\nset = { mute = -inf }", 2, "finite"),
        ("[[source]]\nset = { occlusion = 5 }", 2, "-10000 to 0 mB"),
        ("[[source]]\nset = { occlusion = true }", 2, "must be a number"),
        ("[[source]]\nposition = [1e300, 0, 0]", 2, "must be from"),
        ("[[source]]\nposition = [0, 1]", 2, "three numbers"),
        ("[[source]]\nfile = 'a.wav'\nsound = 'clap'", 3, "not both"),
        ("[[source]]\nsound = 'clop'", 2, "did you mean \"clap\"?"),
        ("[[source]]\nstart = 2\nstop = 1", 3, "from 2 to 3600"),
        ("[[source]]\n[[source.key]]\nyaw = 1", 2, "needs `time`"),
        ("[[source]]\nkey = [{ time = -1 }]", 2, "from 0 to 3600"),
        ("[[slot]]\n[[source]]\nfeeds = [1]", 3, "there is no slot 1"),
        ("[[slot]]\nname = 'Hall'\n[[source]]\nfeeds = ['Hal']", 4, "did you mean \"Hall\"?"),
        ("[[slot]]\n[[source]]\nfeeds = [0, 0, 0]", 3, "at most two"),
        ("[source]\nsound = 'clap'", 1, "[[source]]"),
        ("[[slot]]\neffect = 'eax-reverd'", 2, "did you mean \"eax-reverb\"?"),
        ("[[slot]]\n\npreset = 'Stone Rom'", 3, "did you mean \"Stone Room\"?"),
        ("[[slot]]\nset = { decay_tim = 2 }", 2, "did you mean \"decay_time\"?"),
        ("[[slot]]\n[[slot]]\n[[slot]]\n[[slot]]\n[[slot]]", 5, "at most 4"),
        (&in_room("preset = 'Cave'\n[[slot]]\n[[slot]]\n[[slot]]\n[[slot]]"), 1, "no slot is free"),
        (&in_room("material = 'brick'"), 4, "did you mean \"brick-wall\"?"),
        (&in_room("surfaces = { flor = 'carpet' }"), 4, "did you mean \"floor\"?"),
        ("[[room]]\nmin = [0, 0, 0]\nmax = [1, -1, 1]", 3, "no less than `min`"),
        ("[[opening]]\nposition = [0, 0, 0]\nopen = 2", 3, "from 0 to 1"),
        ("\nduration = 1e9", 2, "from 0 to 3600"),
        ("novelty = 1\nversion = 2", 2, "reads up to version 1"),
        ("name = 'a'\nname = 'b'", 2, "duplicate"),
        ("\n\nname = 'a", 3, ""),
        (&format!("\nname = {}", "[".repeat(100_000)), 2, "nested deeper"),
        (&"[[source]]\n".repeat(MAX_SOURCES + 1), MAX_SOURCES + 1, "at most 1024"),
    ];
    for (text, line, cause) in mistakes {
        let error = Scene::parse(text).expect_err(text).to_string();
        assert!(
            error.starts_with(&format!("line {line}: ")) && error.contains(cause),
            "{error}\nfrom {text:.200}"
        );
    }
}

#[test]
fn a_missing_file_names_the_scene_the_line_and_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scene.toml");
    assert_eq!(Scene::load(&path).unwrap_err().path(), Some(&*path));
    for (text, missing) in [
        ("[[source]]\nfile = 'gone.wav'", "gone.wav"),
        ("\nhrtf = 'gone.sofa'", "gone.sofa"),
        ("[[source]]\nfile = '.'", "a folder"),
    ] {
        std::fs::write(&path, text).unwrap();
        let error = Scene::load(&path).unwrap_err().to_string();
        assert!(
            error.starts_with(&format!("{}: line 2: ", path.display())) && error.contains(missing),
            "{error}"
        );
        assert!(Scene::load_without_files(&path).is_ok());
    }
}

#[test]
fn an_opening_in_no_wall_is_refused_for_a_render_and_kept_for_an_editor() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), format!("{ROOM}[[opening]]\nposition = [0, 0, 3]")).unwrap();
    let error = Scene::load(file.path()).unwrap_err();
    assert!(error.line() == Some(5) && error.cause().contains("within 0.5 m"), "{error}");
    assert_eq!(Scene::load_without_files(file.path()).unwrap().openings.len(), 1);
}

#[test]
fn a_huge_or_binary_file_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (bytes, cause) in [((4 << 20) + 1, "limit of 4 MiB"), (1 << 30, "limit of 4 MiB")] {
        file.as_file().set_len(bytes).unwrap();
        assert!(Scene::load(file.path()).unwrap_err().cause().contains(cause));
    }
    std::fs::write(file.path(), b"RIFF\0\0\0\0WAVEfmt ").unwrap();
    assert!(Scene::load(file.path()).unwrap_err().cause().contains("not a text file"));
}

#[test]
fn whatever_numbers_a_scene_holds_it_is_refused_or_plays_finitely() {
    let fixture = include_str!("version-1.toml")
        .replace("binaural", "5.1")
        .replace("file = ", "# ")
        .replace("channel = ", "# ");
    let digits: Vec<usize> = fixture.match_indices(char::is_numeric).map(|(at, _)| at).collect();
    let (mut random, mut played) = (fastrand::Rng::with_seed(5), 0);
    for _ in 0..400 {
        let (mut text, at) = (fixture.clone(), digits[random.usize(..digits.len())]);
        text.replace_range(
            at..=at,
            random.choice(["0", "1e8", "1e-30", "99999", "nan", "-1", "", "]"]).unwrap(),
        );
        let Ok(mut scene) = Scene::parse(&text) else { continue };
        assert_eq!(Scene::parse(&scene.to_toml()).as_ref(), Ok(&scene));
        (scene.duration_s, scene.tail_s, played) = (Some(0.2), Some(0.0), played + 1);
        let mut player = Player::new(&scene, 8000.0).unwrap();
        while let Some(block) = player.next_block(&mut ()).unwrap() {
            assert!(block.iter().flatten().all(|sample| sample.abs() < 1000.0), "{text}");
        }
    }
    assert!(played > 100);
}
