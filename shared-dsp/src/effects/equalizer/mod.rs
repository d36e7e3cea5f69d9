//! The core of both equalizers: bands in series.

pub(crate) mod ds;
pub(crate) mod eax;

use super::boxed;
use crate::blocks::analog::Analog;
use crate::blocks::filter::Filter;
use crate::effect::Effect;

struct Equalizer<const BANDS: usize> {
    describe: fn(&[f32]) -> [Analog; BANDS],
    rate_hz: f32,
    filter: Filter<BANDS>,
}

fn create<const BANDS: usize>(
    rate_hz: f32,
    describe: fn(&[f32]) -> [Analog; BANDS],
) -> Box<dyn Effect> {
    boxed(Equalizer { describe, rate_hz, filter: Filter::new(rate_hz) })
}

impl<const BANDS: usize> Effect for Equalizer<BANDS> {
    fn set(&mut self, values: &[f32]) {
        self.filter.glide_to((self.describe)(values).map(|band| band.at_rate(self.rate_hz)));
    }

    fn restart(&mut self, values: &[f32], _elapsed_frames: u64) {
        self.set(values);
        self.filter.restart();
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.filter.process([left, right]);
    }

    fn tail_seconds(&self) -> f32 {
        self.filter.ring_seconds()
    }

    fn memory_seconds(&self) -> f32 {
        // More than a cycle of the lowest band.
        0.05
    }
}
