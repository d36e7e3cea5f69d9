//! Follows a signal's level.

use super::math::larger;
use super::vectorized;
use crate::units::to_frames;

/// The peak of both sides over a short time, so that a steady tone reads as a steady level.
#[derive(Clone, Debug)]
pub(crate) struct PeakHold {
    /// The peaks of the span that is being filled, and of the three before it.
    peaks: [f32; 4],
    span_frames: usize,
    filled_frames: usize,
}

impl PeakHold {
    /// Holds each peak for between three and four quarters of `seconds`.
    pub(crate) fn new(seconds: f32, rate_hz: f32) -> Self {
        Self {
            peaks: [0.0; 4],
            span_frames: to_frames(seconds / 4.0, rate_hz).max(1),
            filled_frames: 0,
        }
    }

    pub(crate) fn clear(&mut self) {
        (self.peaks, self.filled_frames) = ([0.0; 4], 0);
    }

    pub(crate) fn process(&mut self, left: &[f32], right: &[f32], mut levels: &mut [f32]) {
        vectorized!(_ => for ((level, left), right) in levels.iter_mut().zip(left).zip(right) {
            *level = larger(left.abs(), right.abs());
        });
        while !levels.is_empty() {
            let (span, rest) =
                levels.split_at_mut(levels.len().min(self.span_frames - self.filled_frames));
            let [mut latest, a, b, c] = self.peaks;
            let earlier = larger(a, larger(b, c));
            self.filled_frames += span.len();
            for level in span {
                latest = larger(latest, *level);
                *level = larger(latest, earlier);
            }
            self.peaks[0] = latest;
            if self.filled_frames == self.span_frames {
                (self.peaks, self.filled_frames) = ([0.0, latest, a, b], 0);
            }
            levels = rest;
        }
    }
}

/// Rises and falls exponentially towards its input, each with a time constant of its own.
///
/// It counts in `f64`, because a long time at a high rate makes steps too small for `f32`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Follower {
    value: f64,
    /// The share of the distance that is covered in one step up, and in one step down.
    shares: [f64; 2],
}

impl Follower {
    pub(crate) fn set_times(&mut self, attack_seconds: f32, release_seconds: f32, rate_hz: f32) {
        let share = |seconds: f32| -(-1.0 / f64::from(seconds * rate_hz)).exp_m1();
        self.shares = [share(attack_seconds), share(release_seconds)];
    }

    pub(crate) fn clear(&mut self) {
        self.value = 0.0;
    }

    /// Replaces each input with the value that follows it.
    pub(crate) fn process(&mut self, block: &mut [f32]) {
        // Taking both steps and keeping the right one is quicker than choosing the step first.
        if self.shares[0] > self.shares[1] {
            self.follow(block, |up, down| if up > down { up } else { down });
        } else {
            self.follow(block, |up, down| if up < down { up } else { down });
        }
    }

    #[inline(always)]
    fn follow(&mut self, block: &mut [f32], pick: impl Fn(f64, f64) -> f64) {
        let ([up, down], mut value) = (self.shares, self.value);
        for sample in block {
            let input = f64::from(*sample);
            value = pick(value * (1.0 - up) + input * up, value * (1.0 - down) + input * down);
            *sample = value as f32;
        }
        self.value = value;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peak_on_either_side_is_held_and_then_dropped() {
        let (mut right, mut levels) = ([0.0; 100], [0.0; 100]);
        right[15] = -0.5;
        PeakHold::new(0.04, 1000.0).process(&[0.0; 100], &right, &mut levels);
        for (frame, level) in levels.into_iter().enumerate() {
            assert_eq!(level, if (15..50).contains(&frame) { 0.5 } else { 0.0 });
        }
    }

    #[test]
    fn each_time_is_a_time_constant_whichever_is_longer() {
        for (attack, release) in [(10, 3000), (3000, 10)] {
            let mut follower = Follower::default();
            follower.set_times(attack as f32, release as f32, 1.0);
            let (mut rise, mut fall) = (vec![1.0; 60_000], vec![0.0; release]);
            follower.process(&mut rise);
            follower.process(&mut fall);
            assert!((1.0 - rise[attack - 1] - (-1f32).exp()).abs() < 1e-5);
            assert!((fall[release - 1] - (-1f32).exp()).abs() < 1e-5);
        }
    }
}
