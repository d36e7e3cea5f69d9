//! Builds, tests, installs and packages Millibel.

fn main() {}
