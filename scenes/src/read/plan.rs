//! Reads the floor plan: rooms, openings and free-standing walls.

use millibel_dsp::SILENT_MB;
use millibel_dsp::engine::{Bounds, MAX_OPENINGS, MAX_ROOMS, MAX_WALLS, Material, Opening, Room};
use millibel_dsp::engine::{RoomReverb, Side, Surface, Wall, Zones};

use super::entry;
use super::node::{ANY, Node, Table};
use super::slots::{EFFECT_KEYS, SlotNames, effect};
use crate::{Error, Scene, SceneOpening, SceneRoom, Sends};

const CORNERS: [&str; 2] = ["min", "max"];

pub(super) fn read(root: Table<'_>, slots: &SlotNames, scene: &mut Scene) -> Result<(), Error> {
    let rooms = root.tables("room", MAX_ROOMS)?;
    scene.rooms = rooms.iter().map(|table| room(*table, slots)).collect::<Result<_, _>>()?;
    let is_taken = |(index, slot): (usize, &crate::SceneSlot)| {
        slot.effect.is_some()
            || scene.rooms.iter().any(|room| room.room.reverb == RoomReverb::Slot(index))
    };
    let needs_slot =
        scene.rooms.iter().position(|room| matches!(room.room.reverb, RoomReverb::Effect(_)));
    if let Some(room) = needs_slot
        .filter(|_| scene.sends == Sends::Rooms && scene.slots.iter().enumerate().all(is_taken))
    {
        return Err(rooms[room].error(
            "no slot is free for this room's effect: remove a [[slot]], or name one with `slot`",
        ));
    }
    scene.openings =
        root.tables("opening", MAX_OPENINGS)?.into_iter().map(opening).collect::<Result<_, _>>()?;
    for table in root.tables("wall", MAX_WALLS)? {
        let mut wall = Wall::new(bounds(table.only(&[&CORNERS, &["material"]], &[])?)?);
        table.update("material", &mut wall.material, material)?;
        scene.walls.push(wall);
    }
    Ok(())
}

/// Refuses an opening that would do nothing, unless a moving side may yet reach it.
pub(super) fn check_openings(root: Table<'_>, scene: &Scene) -> Result<(), Error> {
    let moves =
        scene.rooms.iter().flat_map(|room| &room.corner_keys).any(|track| !track.keys().is_empty());
    let rooms: Vec<Room> = scene.rooms.iter().map(|room| room.room).collect();
    let metres_per_unit = scene.context.properties.get("distance_factor")?;
    for (table, door) in root.tables("opening", MAX_OPENINGS)?.into_iter().zip(&scene.openings) {
        if !moves && Zones::seat_of(&rooms, &door.opening, metres_per_unit).is_none() {
            return Err(table.need("position")?.expected("within 0.5 m of a room's side"));
        }
    }
    Ok(())
}

fn bounds(table: Table<'_>) -> Result<Bounds, Error> {
    let (min, max) = (table.need("min")?.vector()?, table.need("max")?);
    let bounds = Bounds { min, max: max.vector()? };
    if (0..3).any(|axis| bounds.max[axis] < min[axis]) {
        return Err(max.expected("no less than `min` along each axis"));
    }
    Ok(bounds)
}

fn room(table: Table<'_>, slots: &SlotNames) -> Result<SceneRoom, Error> {
    const KEYS: &[&str] = &["name", "slot", "material", "materials", "surface", "surfaces", "key"];
    table.only(&[KEYS, &CORNERS, EFFECT_KEYS], &[])?;
    let mut room = SceneRoom::new(table.string("name")?, Room::new(bounds(table)?));
    EFFECT_KEYS.iter().try_for_each(|key| table.one_of(&["slot", key]).map(drop))?;
    table.update("slot", &mut room.room.reverb, |node| slots.find(node).map(RoomReverb::Slot))?;
    if EFFECT_KEYS.iter().any(|key| table.get(key).is_some())
        && let (Some(mut settings), preset) = effect(table)?
    {
        for node in table.set()? {
            let (_, row, value) =
                entry(node, settings.effect().id, &[settings.effect().properties])?;
            settings.set_clamped(row, value);
        }
        (room.room.reverb, room.preset) = (RoomReverb::Effect(settings), preset);
    }
    sides(table, ["material", "materials"], &mut room.room.materials, material)?;
    sides(table, ["surface", "surfaces"], &mut room.room.surfaces, |node| match node.text()? {
        "none" => Ok(None),
        _ => node.named(Surface::named).map(Some),
    })?;
    for (time_s, key) in table.keys(&[&CORNERS], &[])? {
        for (corner, track) in CORNERS.into_iter().zip(&mut room.corner_keys) {
            key.read(corner, Node::vector)?.into_iter().for_each(|point| track.add(time_s, point));
        }
    }
    Ok(room)
}

/// Reads one key that holds for all six sides, and a table of the sides that differ.
fn sides<T: Copy>(
    table: Table<'_>,
    [all, each]: [&str; 2],
    values: &mut [T; 6],
    read: fn(Node<'_>) -> Result<T, Error>,
) -> Result<(), Error> {
    table.update(all, values, |node| Ok([read(node)?; 6]))?;
    let Some(each) = table.read(each, Node::table)? else { return Ok(()) };
    let names = Side::ALL.map(Side::name);
    each.only(&[&names], &[])?;
    names.into_iter().zip(values).try_for_each(|(name, value)| each.update(name, value, read))
}

fn material(node: Node<'_>) -> Result<Material, Error> {
    if node.as_text().is_some() {
        return node.named(Material::named);
    }
    let table = node
        .table()
        .map_err(|_| node.expected("a material's name, or a table with `occlusion`"))?;
    table.only(&[&["occlusion", "lf_ratio"]], &[])?;
    Ok(Material {
        occlusion_mb: table.need("occlusion")?.float(f64::from(SILENT_MB)..=0.0)?,
        lf_ratio: table.read("lf_ratio", share)?.unwrap_or(0.25),
    })
}

fn share(node: Node<'_>) -> Result<f32, Error> {
    node.float(0.0..=1.0)
}

fn openness(node: Node<'_>) -> Result<f32, Error> {
    if node.as_number().is_some() {
        share(node)
    } else {
        node.flag().map(f32::from).map_err(|_| node.expected("from 0 to 1"))
    }
}

fn opening(table: Table<'_>) -> Result<SceneOpening, Error> {
    table.only(&[&["name", "position", "width", "height", "open", "material", "key"]], &[])?;
    let mut opening = Opening::new(table.need("position")?.vector()?);
    table.update("width", &mut opening.width, |node| node.float(0.0..=*ANY.end()))?;
    table.update("height", &mut opening.height, |node| node.float(0.0..=*ANY.end()))?;
    table.update("open", &mut opening.open, openness)?;
    table.update("material", &mut opening.material, material)?;
    let mut opening = SceneOpening::new(table.string("name")?, opening);
    for (time_s, key) in table.keys(&[&["open"]], &[])? {
        opening.open_keys.add(time_s, openness(key.need("open")?)?);
    }
    Ok(opening)
}
