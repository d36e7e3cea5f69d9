//! Reverb zones and filters in Unity's scenes and prefabs. They have I3DL2's properties and a low
//! shelf, so they load into the EAX reverb.

use std::collections::HashMap;
use std::fmt::Write;

use crate::draft::{Draft, Found};
use crate::error::clipped;
use crate::naming::MAX_SHARED_NAME_CHARS;
use crate::syntax::lexer;
use crate::syntax::strings::quote;
use crate::syntax::yaml::{self, Field, Object};
use crate::{Error, Preset, reverbs};

const REVERB_CLASSES: [&str; 2] = ["AudioReverbZone", "AudioReverbFilter"];

/// A zone's keys in Unity's order, with their properties.
const KEYS: [(&str, &str); 13] = [
    ("m_Room", "room"),
    ("m_RoomHF", "room_hf"),
    ("m_DecayTime", "decay_time"),
    ("m_DecayHFRatio", "decay_hf_ratio"),
    ("m_Reflections", "reflections"),
    ("m_ReflectionsDelay", "reflections_delay"),
    ("m_Reverb", "reverb"),
    ("m_ReverbDelay", "reverb_delay"),
    ("m_HFReference", "hf_reference"),
    ("m_Diffusion", "environment_diffusion"),
    ("m_Density", "environment_size"),
    ("m_LFReference", "lf_reference"),
    ("m_RoomLF", "room_lf"),
];

/// A filter's spellings, and the rolloff that only old versions of Unity have.
const OTHER_KEYS: [(&str, &str); 4] = [
    ("m_ReflectionsLevel", "reflections"),
    ("m_ReverbLevel", "reverb"),
    ("m_RoomRolloff", "room_rolloff_factor"),
    ("m_RoomRolloffFactor", "room_rolloff_factor"),
];

/// Keys that are no part of a preset. Unity stores the figures of `m_ReverbPreset` in the others.
const IGNORED_KEYS: [&str; 14] = [
    "m_CorrespondingSourceObject",
    "m_DryLevel",
    "m_Enabled",
    "m_ExtensionPtr",
    "m_GameObject",
    "m_MaxDistance",
    "m_MinDistance",
    "m_ObjectHideFlags",
    "m_PrefabAsset",
    "m_PrefabInstance",
    "m_PrefabInternal",
    "m_PrefabParentObject",
    "m_ReverbPreset",
    "serializedVersion",
];

pub(super) fn recognises(text: &str) -> bool {
    text.starts_with("%YAML")
        || text.lines().any(|line| yaml::class_of(line, &REVERB_CLASSES).is_some())
}

pub(super) fn read(text: &str, found: &mut Found) -> Result<(), Error> {
    // A component may come before the game object that owns it.
    let mut names = HashMap::new();
    yaml::scan(text, &["GameObject"], |object| {
        names.extend(field(&object, "m_Name").map(|name| (object.id, yaml::string(name))));
    })?;
    let mut instance_line = None;
    yaml::scan(text, &REVERB_CLASSES, |object| {
        let owner = field(&object, "m_GameObject").and_then(|link| link.split_once("fileID:"));
        let owner = owner.and_then(|(_, rest)| rest.split([',', '}']).next());
        let name = owner.and_then(|id| names.get(id.trim())).map_or("", String::as_str);
        if object.is_stripped {
            instance_line.get_or_insert(object.line);
        } else {
            found.add(component(&object, name.chars().take(MAX_SHARED_NAME_CHARS).collect()));
        }
    })?;
    if let Some(line) = instance_line.filter(|_| found.presets.is_empty()) {
        let message = "this reverb's settings are in the prefab that it comes from: open that file";
        found.warnings.add(line, || message.to_owned());
    }
    Ok(())
}

fn field<'a>(object: &Object<'a>, key: &str) -> Option<&'a str> {
    object.fields.iter().find(|field| field.key == key).map(|field| field.value)
}

fn component(object: &Object, name: String) -> Draft {
    let mut draft = Draft::new(name, reverbs::eax());
    let mut has_figures = false;
    for &Field { key, value, line } in &object.fields {
        let Some((_, id)) = KEYS.iter().chain(&OTHER_KEYS).find(|(known, _)| *known == key) else {
            if !IGNORED_KEYS.contains(&key) {
                draft.unknown_key(key, line);
            }
            continue;
        };
        has_figures = true;
        let value = value.split_once(" #").map_or(value, |(value, _comment)| value.trim_end());
        match (*id, lexer::number(&yaml::string(value))) {
            (_, None) => {
                draft.fail(line, format!("{key} needs a number, not {:?}", clipped(value)))
            }
            ("environment_size", Some(figure)) => {
                let percent = draft.within(key, figure, [0.0, 100.0], line);
                reverbs::set_density(&mut draft, percent / 100.0, line);
            }
            ("environment_diffusion", Some(figure)) => {
                let percent = draft.within(key, figure, [0.0, 100.0], line);
                draft.set(id, percent / 100.0, line);
            }
            (_, Some(figure)) => draft.set(id, figure, line),
        }
    }
    if !has_figures {
        draft.fail(object.line, format!("the {} has no reverb settings", object.class));
    }
    let held = KEYS.map(|(_, id)| id).into_iter().filter(|id| *id != "environment_size");
    reverbs::complete(&mut draft.preset.settings, &held.collect::<Vec<_>>());
    draft
}

/// A prefab with a zone for each preset. A prefab has one root, so several get a common parent.
pub(super) fn write(presets: &[Preset]) -> String {
    const ROOT_ID: usize = 100;
    const USER_PRESET: u8 = 27;
    let mut text = String::from("%YAML 1.1\n%TAG !u! tag:unity3d.com,2011:\n");
    let ids: Vec<usize> = (1..=presets.len()).map(|number| ROOT_ID + 10 * number).collect();
    let parent = (presets.len() != 1).then_some(ROOT_ID);
    if parent.is_some() {
        text += &game_object(ROOT_ID, "Reverb Zones", 1, None, &ids);
    }
    for (Preset { name, settings, .. }, id) in presets.iter().zip(ids) {
        text += &game_object(id, name, 2, parent, &[]);
        _ = writeln!(text, "--- !u!167 &{}\nAudioReverbZone:", id + 2);
        _ = writeln!(text, "  m_GameObject: {{fileID: {id}}}\n  m_Enabled: 1");
        _ = writeln!(
            text,
            "  m_MinDistance: 10\n  m_MaxDistance: 15\n  m_ReverbPreset: {USER_PRESET}"
        );
        for (key, id) in KEYS {
            let figure = match id {
                "environment_size" => 100.0 * reverbs::density(settings),
                "environment_diffusion" => 100.0 * reverbs::value(settings, id),
                _ => reverbs::value(settings, id),
            };
            _ = writeln!(text, "  {key}: {}", figure as f32);
        }
    }
    text
}

/// A game object and its transform. Its components have the ids after its own, the transform first.
fn game_object(
    id: usize,
    name: &str,
    components: usize,
    parent: Option<usize>,
    children: &[usize],
) -> String {
    let mut text = format!("--- !u!1 &{id}\nGameObject:\n  serializedVersion: 6\n  m_Component:\n");
    for component in 1..=components {
        _ = writeln!(text, "  - component: {{fileID: {}}}", id + component);
    }
    _ = writeln!(text, "  m_Name: {}\n  m_IsActive: 1", quote(name));
    _ = writeln!(text, "--- !u!4 &{}\nTransform:\n  m_GameObject: {{fileID: {id}}}", id + 1);
    text += "  m_LocalRotation: {x: 0, y: 0, z: 0, w: 1}\n  m_LocalPosition: {x: 0, y: 0, z: 0}\n";
    text += "  m_LocalScale: {x: 1, y: 1, z: 1}\n";
    text += if children.is_empty() { "  m_Children: []\n" } else { "  m_Children:\n" };
    for child in children {
        _ = writeln!(text, "  - {{fileID: {}}}", child + 1);
    }
    _ = writeln!(text, "  m_Father: {{fileID: {}}}", parent.map_or(0, |parent| parent + 1));
    text
}
