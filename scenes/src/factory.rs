//! The scenes that ship with Millibel.

use std::sync::LazyLock;

use crate::Scene;

const FILES: &[&str] = &[
    include_str!("../factory/next-room.toml"),
    include_str!("../factory/corridor-to-hall.toml"),
    include_str!("../factory/cave-mouth.toml"),
    include_str!("../factory/behind-a-pillar.toml"),
    include_str!("../factory/party-upstairs.toml"),
    include_str!("../factory/four-rooms.toml"),
    include_str!("../factory/by-hand.toml"),
];

/// The factory scenes. Each has four sources, for EAX Zone's four inputs, and keeps its reverbs in
/// its slots. Nothing in them moves, and they render with built-in sounds.
pub fn factory() -> &'static [Scene] {
    static SCENES: LazyLock<Vec<Scene>> = LazyLock::new(|| {
        FILES
            .iter()
            .map(|text| Scene::parse(text).expect("the tests read every factory scene"))
            .collect()
    });
    &SCENES
}
