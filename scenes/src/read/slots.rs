//! Reads slots and effects, and finds a slot by its name or number.

use millibel_dsp::engine::{HasProperties, SLOTS, Slot, slot_settings};
use millibel_dsp::{Settings, find_by_name, same_name};

use super::entry;
use super::node::{Node, Table};
use crate::{Error, Scene, SceneSlot};

pub(super) const EFFECT_KEYS: &[&str] = &["effect", "preset", "set"];

/// The names of the slots that the scene lists.
pub(super) struct SlotNames(Vec<String>);

impl SlotNames {
    pub(super) fn find(&self, node: Node<'_>) -> Result<usize, Error> {
        if let Some(name) = node.as_text() {
            let named =
                self.0.iter().map(String::as_str).zip(0..).filter(|(name, _)| !name.is_empty());
            return node.blame(find_by_name("slot", name, named));
        }
        let (slot, count) = (node.index(SLOTS)?, self.0.len());
        if slot >= count {
            return Err(node.error(format!(
                "there is no slot {slot}: slots are numbered from 0, and the scene lists {count}"
            )));
        }
        Ok(slot)
    }

    pub(super) fn find_or_none(&self, node: Node<'_>) -> Result<Option<usize>, Error> {
        if node.as_text() == Some("none") { Ok(None) } else { self.find(node).map(Some) }
    }
}

pub(super) fn read(root: Table<'_>, scene: &mut Scene) -> Result<SlotNames, Error> {
    let mut names: Vec<String> = Vec::new();
    for (table, place) in root.tables("slot", SLOTS)?.into_iter().zip(&mut scene.slots) {
        *place = slot(table)?;
        names.push(place.name.clone());
    }
    Ok(SlotNames(names))
}

fn slot(table: Table<'_>) -> Result<SceneSlot, Error> {
    let (effect, preset) = effect(table)?;
    let tables = [Slot::PROPERTIES, effect.map_or(&[], |settings| settings.effect().properties)];
    let what = effect.map_or("slot", |settings| settings.effect().id);
    table.only(&[&["name", "key"], EFFECT_KEYS], &tables.concat())?;
    let mut slot =
        SceneSlot { name: table.string("name")?, effect, preset, ..SceneSlot::default() };
    for node in table.set()? {
        match (entry(node, what, &tables)?, &mut slot.effect) {
            ((1, row, value), Some(settings)) => settings.set_clamped(row, value),
            ((_, row, value), _) => slot.slot.properties.set_clamped(row, value),
        }
    }
    for (time_s, key) in table.keys(&[&["set"]], &tables.concat())? {
        for node in key.set()? {
            let (owner, row, value) = entry(node, what, &tables)?;
            let keys = if owner == 0 { &mut slot.keys } else { &mut slot.effect_keys };
            keys.entry(row).or_default().add(time_s, value);
        }
    }
    Ok(slot)
}

/// What a slot or a room starts with, if anything, and the preset's own name.
pub(super) fn effect(table: Table<'_>) -> Result<(Option<Settings>, String), Error> {
    if !table.read("effect", Node::text)?.is_some_and(|id| same_name(id, "none")) {
        return preset(table).map(|(settings, name)| (Some(slot_settings(settings)), name));
    }
    table
        .get("preset")
        .map_or(Ok((None, String::new())), |node| Err(node.error("a preset needs an effect")))
}

/// The settings that `effect` and `preset` give, and the preset's own name.
pub(super) fn preset(table: Table<'_>) -> Result<(Settings, String), Error> {
    let info = match table.get("effect") {
        Some(node) => node.named(millibel_dsp::effect)?,
        None => millibel_dsp::effect("eax-reverb")?,
    };
    let preset = table.read("preset", |node| {
        node.named(|name| millibel_presets::find(millibel_presets::factory(info), name))
    })?;
    Ok(preset.map_or_else(
        || (Settings::new(info), String::new()),
        |preset| (preset.settings, preset.name.clone()),
    ))
}
