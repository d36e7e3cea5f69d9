//! A complete, valid set of values for one effect.

use std::fmt;

use crate::{EffectInfo, Error, Property};

/// The most properties that an effect can have.
const CAPACITY: usize = 40;

/// A value for each of an effect's properties, always in range.
///
/// It holds no heap memory, so it can be copied and changed on the audio thread.
#[derive(Clone, Copy, PartialEq)]
pub struct Settings {
    effect: &'static EffectInfo,
    values: [f32; CAPACITY],
}

impl Settings {
    /// The effect's defaults.
    pub fn new(effect: &'static EffectInfo) -> Self {
        let default = |index| effect.properties.get(index).map_or(0.0, |p: &Property| p.default);
        Self { effect, values: std::array::from_fn(default) }
    }

    /// The effect that these settings are for.
    pub fn effect(&self) -> &'static EffectInfo {
        self.effect
    }

    /// The values, in the order and units of the effect's properties.
    pub fn values(&self) -> &[f32] {
        &self.values[..self.effect.properties.len()]
    }

    /// Each property with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&'static Property, f32)> + '_ {
        self.effect.properties.iter().zip(self.values.iter().copied())
    }

    /// A property's value.
    ///
    /// # Errors
    /// When the effect has no such property.
    pub fn get(&self, id: &str) -> Result<f32, Error> {
        Ok(self.values[self.effect.index_of(id)?])
    }

    /// Changes a property.
    ///
    /// # Errors
    /// When the effect has no such property or the value is out of range. Nothing changes then.
    pub fn set(&mut self, id: &str, value: f32) -> Result<(), Error> {
        let index = self.effect.index_of(id)?;
        self.values[index] = self.effect.properties[index].check(value)?;
        Ok(())
    }

    /// Gives the property at `index` the legal value nearest to `value`.
    ///
    /// # Panics
    /// When the effect has no property at `index`.
    pub fn set_clamped(&mut self, index: usize, value: f32) {
        self.values[index] = self.effect.properties[index].clamp(value);
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} ", self.effect.id)?;
        formatter.debug_map().entries(self.iter().map(|(p, value)| (p.id, value))).finish()
    }
}
