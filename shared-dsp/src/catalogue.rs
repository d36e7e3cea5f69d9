//! The list of effects. A line here gives an effect its plug-ins, its commands and its tests.

use crate::effects::*;
use crate::{EffectInfo, Error, find_by_name};

#[rustfmt::skip]
static CATALOGUE: &[&EffectInfo] = &[
    &reverb::eax::INFO,
    &reverb::i3dl2::INFO,
];

/// Every effect.
pub fn effects() -> &'static [&'static EffectInfo] {
    CATALOGUE
}

/// The effect with this id or name.
///
/// # Errors
/// [`Error::UnknownName`], with the nearest id.
pub fn effect(id: &str) -> Result<&'static EffectInfo, Error> {
    find_by_name("effect", id, CATALOGUE.iter().map(|info| (info.id, *info)))
}
