//! Projects that name a SOFA file.

use millibel_tests::audio::{assert_same, difference_db};
use millibel_tests::paths;

use crate::{ROOM, ZONE, rendered};

#[test]
fn a_sofa_file_is_heard_and_the_built_in_head_plays_while_it_is_damaged_or_gone() {
    let sofa =
        std::fs::read(paths::source("../scenes/tests/scenes/sofa/spherical-32k.sofa")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("head.sofa");
    for (product, output) in [(ROOM, ""), (ZONE, "output = 'binaural'\n")] {
        let (input, plain) = (product.input(), format!("{output}{}", product.scene()));
        let scene = format!("hrtf = '{}'\n{plain}", path.display());
        std::fs::write(&path, &sofa).unwrap();
        let (built_in, own) = (rendered(&plain, &input), rendered(&scene, &input));
        assert!(difference_db(&own, &built_in) > -20.0);

        let mut plugin = product.playing(&scene);
        assert_same(&plugin.render(&input), &own, "its own head");
        for contents in [Some(&sofa[..sofa.len() / 2]), Some(b"RIFF"), None, Some(&sofa)] {
            contents
                .map_or_else(|| std::fs::remove_file(&path), |c| std::fs::write(&path, c))
                .unwrap();
            let project = plugin.save();
            assert!(plugin.load(&project));
            plugin.reset();
            let expected = if contents == Some(&sofa) { &own } else { &built_in };
            assert_same(&plugin.process(&input, 500, &[]), expected, product.id);
        }
        assert_eq!(plugin.audio_heap_calls, 0);
    }
}
