//! Repeats of the input inside the decay.
//!
//! The repeats circle in a loop with the room's own decay. They carry a share of the late energy,
//! and what each pass leaks goes to the feedback network. So the level and the decay time of the
//! two together stay those of the network alone.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::Channels;
use super::cluster::{Cluster, ClusterSpec};
use super::decay::Decay;
use super::delay_bank::DelayBank;
use super::morph::Design;
use super::shelves::StereoShelves;
use crate::effect::MAX_FIELD_CHANNELS;
use crate::simd::Lanes;
use crate::units::to_frames;

/// The share of the late energy in the repeats at full depth. They then stand about 14 dB above the
/// wash; with more, the steps between them would bend the measured decay time.
const FULL_SHARE: f32 = 0.6;
/// The share of the repeats that each pass hands to the network at full diffusion.
const FULL_LEAK: f32 = 0.75;
/// How long one repeat lasts, with no diffusion and with full diffusion.
pub(super) const BURST_SECONDS: [f32; 2] = [0.003, 0.015];

#[derive(Clone, Copy, PartialEq)]
pub(super) struct EchoSpec {
    pub channels: usize,
    pub delay_s: f32,
    pub period_s: f32,
    pub depth: f32,
    pub diffusion: f32,
    pub decay: Decay,
}

pub(super) struct Echo(Option<Repeats>);

struct Repeats {
    period_frames: u32,
    shelves: StereoShelves,
    feedback_gain: f32,
    input_to_network_gain: f32,
    leak_to_network_gain: f32,
    burst: Cluster,
    burst_gain: f32,
}

impl Design for Echo {
    type Spec = Option<EchoSpec>;

    fn new(spec: &Option<EchoSpec>, rate_hz: f32) -> Self {
        Self(spec.map(|spec| {
            let loss = spec.decay.at_rate(rate_hz).loss(spec.period_s);
            let mut shelves = StereoShelves::FLAT;
            (0..2).for_each(|side| loss.write_to(&mut shelves, side));
            // When the decay holds few repeats, each one is a large step in it, so they get less.
            let step_db = 60.0 * spec.period_s / spec.decay.seconds.mid;
            let share = spec.depth * FULL_SHARE * (12.0 / step_db).clamp(0.4, 1.0);
            let leak = FULL_LEAK * spec.diffusion;
            let window_s =
                BURST_SECONDS[0] + (BURST_SECONDS[1] - BURST_SECONDS[0]) * spec.diffusion;
            let burst = ClusterSpec { channels: spec.channels, delay_s: spec.delay_s, window_s };
            Repeats {
                period_frames: to_frames(spec.period_s, rate_hz) as u32,
                shelves,
                feedback_gain: loss.gain * (1.0 - leak).sqrt(),
                input_to_network_gain: (1.0 - share).sqrt(),
                leak_to_network_gain: loss.gain * (share * leak).sqrt(),
                burst: Cluster::new(&burst, rate_hz),
                burst_gain: (share * (1.0 - spec.decay.mid_power(spec.period_s) as f32)).sqrt(),
            }
        }))
    }

    fn continue_from(&mut self, old: &Self) {
        if let (Some(new), Some(old)) = (&mut self.0, &old.0) {
            new.shelves.continue_from(&old.shelves);
        }
    }

    fn advance(&mut self) {
        if let Some(repeats) = &mut self.0 {
            repeats.shelves.advance();
        }
    }
}

impl Echo {
    /// Two sides to write to the loop, and then two for the network.
    #[simd]
    pub(super) fn circulate<S: Simd>(
        &mut self,
        simd: S,
        echo_loop: &DelayBank<2>,
        input: &[Lanes; 2],
    ) -> [Lanes; 4] {
        let mut output = [input[0], input[1], input[0], input[1]];
        let Some(repeats) = &mut self.0 else { return output };
        let left = Lanes::of(echo_loop.read(simd, 0, repeats.period_frames));
        let right = Lanes::of(echo_loop.read(simd, 1, repeats.period_frames));
        let returned = repeats.shelves.run_stereo(simd, &[left, right]);
        for side in 0..2 {
            let (input, returned) = (input[side].load(simd), returned[side].load(simd));
            output[side] = Lanes::of(returned.mul_add(repeats.feedback_gain, input));
            let direct = input * repeats.input_to_network_gain;
            output[2 + side] = Lanes::of(returned.mul_add(repeats.leak_to_network_gain, direct));
        }
        output
    }

    /// The network's output with the repeats added.
    #[simd]
    pub(super) fn add_to<S: Simd>(
        &self,
        simd: S,
        echo_loop: &DelayBank<2>,
        wash: &Channels,
    ) -> Channels {
        let Some(repeats) = &self.0 else { return *wash };
        let mut output = repeats.burst.render(simd, echo_loop);
        for channel in 0..MAX_FIELD_CHANNELS {
            let burst = output[channel].load(simd);
            output[channel] =
                Lanes::of(burst.mul_add(repeats.burst_gain, wash[channel].load(simd)));
        }
        output
    }
}
