//! What a chain is asked to hold.

use super::buffer::Link;
use super::wire::Wire;
use crate::engine::slot_settings;
use crate::{Error, Mix, Processor, Property, Settings, effect};

/// The volume and the pan of a buffer's output or of a send.
pub const FADER: [Property; 2] = [
    Property::level("Volume", 1200, 0).with_id("volume").group("Output").help("Level of both sides."),
    Property::float("Pan", -1.0, 1.0, 0.0)
        .with_id("pan")
        .group("Output")
        .help("From left to right. The near side keeps its level, and the far side's gain falls in a line to nothing."),
];

/// An effect or a send, at some point of a chain.
#[derive(Clone, Debug, PartialEq)]
pub struct Step(Kind);

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Named(String),
    Effect(Settings, Option<Mix>),
    Send { to: usize, volume_mb: f32, pan: f32 },
}

impl Step {
    /// The effect with this id, at its defaults. In a mix-in buffer its `dry` is off and its
    /// `wet_dry_mix` is 100.
    pub fn named(id: &str) -> Self {
        Self(Kind::Named(id.to_owned()))
    }

    /// An effect with these settings. With no `mix` it has its usual one, or in a mix-in buffer is wet only.
    pub fn effect(settings: &Settings, mix: Option<Mix>) -> Self {
        Self(Kind::Effect(*settings, mix))
    }

    /// Copies the sound at this point to a mix-in buffer, with a volume and a pan as in [`FADER`].
    pub fn send(to: usize, volume_mb: f32, pan: f32) -> Self {
        Self(Kind::Send { to, volume_mb, pan })
    }

    pub(super) fn destination(&self) -> Option<usize> {
        if let Kind::Send { to, .. } = self.0 { Some(to) } else { None }
    }

    pub(super) fn link(&self, mixes_in: bool, rate_hz: f32) -> Result<Link, Error> {
        let (settings, mix) = match &self.0 {
            Kind::Send { to, volume_mb, pan } => {
                let mut wire = Wire::new(rate_hz);
                wire.set(*volume_mb, *pan)?;
                return Ok(Link::Send { to: *to, wire });
            }
            Kind::Named(id) if mixes_in => (slot_settings(Settings::new(effect(id)?)), None),
            Kind::Named(id) => (Settings::new(effect(id)?), None),
            Kind::Effect(settings, mix) => (*settings, *mix),
        };
        let mut processor = Processor::new(&settings, rate_hz)?;
        if let Some(mix) = mix.or(mixes_in.then_some(Mix::WET_ONLY)) {
            processor.set_mix(mix);
        }
        Ok(Link::Effect(Box::new(processor)))
    }
}
