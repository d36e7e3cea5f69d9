//! EAX Zone: four inputs as the sources of a scene, with four effect slots and a floor plan.

mod building;
mod inspector;
mod map;
mod matrix;
#[cfg(test)]
mod tests;
mod view;

use millibel_dsp::engine::{HasProperties, Output, SLOTS, Slot, SlotSend, Source};
use millibel_scenes::{Scene, SceneSource};
use nice_plug::prelude::*;

use crate::export::{Family, Listing};
use crate::host::layout;
use crate::scene::rows::{FEED, MACRO, OPEN, POSE, PRIMARY, handy, index_in};
use crate::scene::{Controls, Field, MACROS, MAX_SOURCES, Plan, Product, Profile, SceneDevice};

/// The inputs, which are the first sources.
const INPUTS: [&str; MAX_SOURCES] = ["Main", "Side 1", "Side 2", "Side 3"];
/// How many of the openings have a parameter.
const DOORS: usize = 16;
const MACRO_NAMES: [(&str, &str); MACROS] = [
    ("macro1", "Macro 1"),
    ("macro2", "Macro 2"),
    ("macro3", "Macro 3"),
    ("macro4", "Macro 4"),
    ("macro5", "Macro 5"),
    ("macro6", "Macro 6"),
    ("macro7", "Macro 7"),
    ("macro8", "Macro 8"),
];

pub(crate) fn listing() -> Listing {
    let summary = "Four sources in a floor plan of rooms and doors, with four EAX effect slots.";
    let family = Family {
        clap_features: &["reverb", "stereo", "surround"],
        vst3_subcategories: "Fx|Spatial|Reverb",
    };
    Listing::new(Zone::PROFILE.id, "EAX Zone", summary, family, SceneDevice::<Zone>::new)
}

struct Zone;

const fn with_side_chains(name: &'static str, inputs: u32, outputs: u32) -> AudioIOLayout {
    const SIDE_CHAINS: &[NonZeroU32] = &[new_nonzero_u32(2); MAX_SOURCES - 1];
    const NAMES: &[&str] = &[INPUTS[1], INPUTS[2], INPUTS[3]];
    let names = PortNames { layout: Some(name), aux_inputs: NAMES, ..PortNames::const_default() };
    AudioIOLayout { aux_input_ports: SIDE_CHAINS, names, ..layout(inputs, outputs) }
}

impl Product for Zone {
    // Some hosts only offer a surround track inserts that have as many inputs as outputs.
    const LAYOUTS: &'static [AudioIOLayout] = &[
        with_side_chains("Stereo", 2, 2),
        with_side_chains("Mono to Stereo", 1, 2),
        with_side_chains("Stereo to Quad", 2, 4),
        with_side_chains("Stereo to 5.1", 2, 6),
        with_side_chains("Stereo to 7.1", 2, 8),
        with_side_chains("Quad", 4, 4),
        with_side_chains("5.1", 6, 6),
        with_side_chains("7.1", 8, 8),
    ];

    const PROFILE: &'static Profile = &Profile {
        id: "eax-zone",
        sources: MAX_SOURCES,
        outputs: &[
            Output::Stereo,
            Output::Binaural,
            Output::Quad,
            Output::Ambix,
            Output::Surround51,
            Output::Surround71,
        ],
        effects: || millibel_dsp::effects().to_vec(),
        factory: millibel_scenes::factory,
        fit,
        constrain: |_| {},
        bind,
        design: view::design,
    };
}

/// Inputs that the scene has no source for stand in a row in front of the listener.
fn fit(scene: &mut Scene) -> Option<String> {
    for (index, name) in INPUTS.iter().enumerate().skip(scene.sources.len()) {
        let (mut source, [x, y, z]) = (SceneSource::default(), scene.listener.pose.position);
        source.name = (*name).to_owned();
        source.source.pose.position = [x + [0.0, -1.0, 1.0, 2.0][index], y, z + 1.0];
        scene.sources.push(source);
    }
    let count = scene.sources.len();
    (count > MAX_SOURCES).then(|| format!("Only the first four of its {count} sources are played."))
}

fn bind(controls: &mut Controls, first: &Plan) {
    for (coordinate, row) in POSE.iter().enumerate() {
        controls.bind(first, "Listener", Field::Listener { coordinate }, row);
    }
    for (source, owner) in INPUTS.into_iter().enumerate() {
        // A cone is round, so a source has no use for roll.
        for (coordinate, row) in POSE.iter().enumerate().take(5) {
            controls.bind(first, owner, Field::Pose { source, coordinate }, row);
        }
        for (row, property) in Source::PROPERTIES.iter().enumerate() {
            controls.bind(first, owner, Field::Source { source, row }, &handy(property));
        }
        for (feed, row) in FEED.iter().enumerate() {
            controls.bind(first, owner, Field::Feed { source, feed }, row);
        }
        for slot in 0..SLOTS {
            for id in ["send", "send_hf", "occlusion", "exclusion"] {
                let row = index_in(SlotSend::PROPERTIES, id);
                let (owner, field) =
                    (format!("{owner} Slot {slot}"), Field::Send { source, slot, row });
                controls.bind(first, &owner, field, &SlotSend::PROPERTIES[row]);
            }
        }
    }
    controls.bind(first, "Scene", Field::PrimarySlot, &PRIMARY);
    for slot in 0..SLOTS {
        let (owner, row) = (format!("Slot {slot}"), index_in(Slot::PROPERTIES, "volume"));
        controls.bind(first, &owner, Field::Slot { slot, row }, &Slot::PROPERTIES[row]);
        controls.add_environment(&owner);
        for number in 0..MACROS {
            controls.bind(first, &owner, Field::Macro { slot, number }, &macro_row(number));
        }
    }
    for door in 0..DOORS {
        controls.bind(first, &format!("Door {}", door + 1), Field::Open { door }, &OPEN);
    }
}

fn macro_row(number: usize) -> millibel_dsp::Property {
    let mut row = MACRO;
    (row.id, row.name) = MACRO_NAMES[number];
    row
}
