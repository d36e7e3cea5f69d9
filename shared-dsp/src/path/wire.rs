//! Carries a buffer's sound to another buffer or to the output: a delay, a volume and a pan.

use super::FADER;
use crate::blocks::delay::DelayLine;
use crate::blocks::smoother::{GLIDE_SECONDS, Smoother};
use crate::effect::MAX_BLOCK_FRAMES;
use crate::silence::{finite_or_silent, silence_after};
use crate::{Error, mb_to_gain};

pub(super) type Stereo = [[f32; MAX_BLOCK_FRAMES]; 2];
pub(super) const SILENT: Stereo = [[0.0; MAX_BLOCK_FRAMES]; 2];

pub(super) fn take_in(input: [&[f32]; 2], frames: usize, block: &mut Stereo) {
    for (side, input) in block.iter_mut().zip(input) {
        side[..frames].iter_mut().zip(input).for_each(|(to, from)| *to = finite_or_silent(*from));
    }
}

pub(super) struct Wire {
    lines: [DelayLine; 2],
    delay_frames: usize,
    gains: [Smoother; 2],
    quiet_frames: usize,
}

impl Wire {
    pub(super) fn new(rate_hz: f32) -> Self {
        let mut gain = Smoother::new(GLIDE_SECONDS, rate_hz);
        gain.glide_to(1.0);
        gain.settle();
        Self {
            lines: [0; 2].map(DelayLine::new),
            delay_frames: 0,
            gains: [gain; 2],
            quiet_frames: usize::MAX,
        }
    }

    pub(super) fn set_delay(&mut self, frames: usize) {
        if frames != self.delay_frames {
            (self.lines, self.delay_frames) =
                ([frames + MAX_BLOCK_FRAMES; 2].map(DelayLine::new), frames);
        }
    }

    /// One that has carried nothing yet jumps to its levels.
    pub(super) fn set(&mut self, volume_mb: f32, pan: f32) -> Result<(), Error> {
        let (gain, pan) = (mb_to_gain(FADER[0].check(volume_mb)?), FADER[1].check(pan)?);
        for (smoother, share) in self.gains.iter_mut().zip([1.0 - pan, 1.0 + pan]) {
            smoother.glide_to(gain * share.min(1.0));
            if self.quiet_frames == usize::MAX {
                smoother.settle();
            }
        }
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.quiet_frames >= self.delay_frames
    }

    pub(super) fn reset(&mut self) {
        self.lines.iter_mut().for_each(DelayLine::clear);
        self.gains.iter_mut().for_each(Smoother::settle);
        self.quiet_frames = usize::MAX;
    }

    pub(super) fn carry(&mut self, block: &Stereo, frames: usize, sums: &mut Stereo) {
        let [left_quiet, right_quiet] =
            block.each_ref().map(|side| silence_after(self.quiet_frames, &side[..frames]));
        self.quiet_frames = left_quiet.min(right_quiet);
        for side in 0..2 {
            let mut samples = block[side];
            if self.delay_frames > 0 {
                self.lines[side].delay(self.delay_frames, &mut samples[..frames]);
            }
            let gain = self.gains[side].ramp(frames);
            for (frame, (sum, sample)) in sums[side][..frames].iter_mut().zip(&samples).enumerate()
            {
                *sum += gain.at(frame) * sample;
            }
        }
    }
}
