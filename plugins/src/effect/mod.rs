//! The plug-in for any effect of the catalogue.

mod desk;
mod parameters;
mod pictures;
mod presets;
#[cfg(test)]
mod tests;
mod view;

use std::sync::Arc;

use millibel_dsp::{EffectInfo, Error, Processor};
use millibel_presets::Library;
use nice_plug::prelude::*;

use crate::editor::Design;
use crate::export::{Family, Listing};
use crate::host::{Device, Parameter, Session, layout};
pub(crate) use parameters::EffectParameters;

pub(crate) fn listing(effect: &'static EffectInfo) -> Listing {
    let family = Family::of(effect.category);
    Listing::new(effect.id, effect.name, effect.summary, family, move || EffectDevice::new(effect))
}

struct EffectDevice {
    session: Arc<Session>,
    parameters: EffectParameters,
    /// Only an active plug-in holds delay lines.
    processor: Option<Processor>,
}

impl EffectDevice {
    fn new(effect: &'static EffectInfo) -> Self {
        let parameters = EffectParameters::new(effect);
        let session = Arc::new(Session::new(effect.id, parameters.all()));
        Self { session, parameters, processor: None }
    }
}

impl Device for EffectDevice {
    const LAYOUTS: &'static [AudioIOLayout] = &[layout(2, 2), layout(1, 1), layout(1, 2)];

    fn session(&self) -> &Arc<Session> {
        &self.session
    }

    fn design(&self) -> Design {
        view::design(self.parameters.clone(), || Library::open().map_err(|error| error.to_string()))
    }

    fn activate(&mut self, _: &AudioIOLayout, config: &BufferConfig) -> Result<usize, Error> {
        let processor =
            Processor::new(&self.parameters.settings(Parameter::value), config.sample_rate)?;
        Ok(self.processor.insert(processor).latency_frames())
    }

    fn deactivate(&mut self) {
        self.processor = None;
    }

    fn reset(&mut self) {
        if let Some(processor) = &mut self.processor {
            processor.reset();
        }
    }

    fn process(&mut self, main: &mut [&mut [f32]], _: &mut AuxiliaryBuffers, _: &Transport) {
        let Some(processor) = &mut self.processor else { return };
        processor.set(&self.parameters.settings(Parameter::value));
        processor.set_mix(self.parameters.mix());
        processor.set_bypassed(self.parameters.bypass.value() != 0.0);
        match main {
            [mono] => processor.process_mono(mono),
            [left, right] => processor.process(left, right),
            _ => {}
        }
    }

    fn tail_frames(&self) -> Option<usize> {
        self.processor.as_ref().map_or(Some(0), Processor::tail_frames)
    }
}
