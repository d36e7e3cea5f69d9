//! No text may panic or hang the reader, and whatever it accepts must build and play finitely.

#![no_main]

use millibel_scenes::PathFile;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(file) = PathFile::parse(text) else { return };
    let mut path = file.build(8000.0).unwrap();
    let (mut left, mut right) = ([0.0; 32], [0.0; 32]);
    path.process(&[[&[0.5; 32][..]; 2]; 4], &mut left, &mut right);
    assert!(left.iter().chain(&right).all(|sample| sample.is_finite()));
    assert!(path.tail_frames().is_none_or(|frames| frames >= path.latency_frames()));
});
