//! No text may panic or hang the reader. Whatever it accepts must survive being written, and must
//! play finitely at any time.

#![no_main]

use millibel_dsp::engine::{Output, RoomReverb};
use millibel_scenes::{Scene, Stage};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(mut scene) = Scene::parse(text) else { return };
    assert_eq!(Scene::parse(&scene.to_toml()).as_ref(), Ok(&scene));

    // Heads and effects are slow to make, and have tests of their own.
    scene.output = Output::Surround51;
    scene.slots = Default::default();
    scene.rooms.iter_mut().for_each(|room| room.room.reverb = RoomReverb::Slot(0));
    scene.sources.truncate(4);
    let mut config = scene.config(8000.0).unwrap();
    config.effects.clear();
    let mut stage = Stage::new(&scene, &config).unwrap();
    for time_s in [0.0, 1.0, 2.5, 3600.0] {
        let mut left = [0.0; 48];
        stage.apply(&scene, time_s).unwrap();
        stage.engine_mut().process(&[&[0.5; 48][..]; 4], &mut [&mut left]);
        assert!(left.iter().all(|sample| sample.is_finite()));
    }
});
