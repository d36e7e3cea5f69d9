//! Renders audio files through game audio's classic environmental effects.

fn main() {}
