//! Follows a signal's level.

use super::math::{exp2, larger};
use super::shape::GLIDE_SECONDS;
use super::smoother::Smoothers;
use super::vectorized;
use crate::units::to_frames;

/// A follower that has fallen this far goes to zero, where it has nothing to work out.
const AT_REST: f64 = 1e-9;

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
#[derive(Clone, Debug)]
pub(crate) struct Follower {
    value: f64,
    rate_hz: f32,
    /// The base-2 logarithms of the attack and the release in frames. They glide, because a
    /// follower that lags far behind would jump if it suddenly became quick.
    log_times: Smoothers<2>,
}

impl Follower {
    pub(crate) fn new(rate_hz: f32) -> Self {
        Self { value: 0.0, rate_hz, log_times: Smoothers::new(GLIDE_SECONDS, rate_hz) }
    }

    /// Times under half a frame are instant.
    pub(crate) fn glide_to(&mut self, attack_seconds: f32, release_seconds: f32) {
        let log_frames = |seconds: f32| (seconds * self.rate_hz).max(0.5).log2();
        self.log_times.glide_to([attack_seconds, release_seconds].map(log_frames));
    }

    /// Goes to zero, and ends the glide.
    pub(crate) fn restart(&mut self) {
        self.value = 0.0;
        self.log_times.settle();
    }

    /// Replaces each input, which is not negative, with the value that follows it.
    pub(crate) fn process(&mut self, block: &mut [f32]) {
        let steady = self.log_times.is_settled();
        let times = self.log_times.ramps(block.len());
        // The share of the distance that one step up covers, and one step down.
        let shares_at = |frame| times.map(|time| f64::from(1.0 / (exp2(time.at(frame)) + 0.5)));
        if steady {
            let shares = shares_at(0);
            self.follow(block, |_| shares);
        } else {
            self.follow(block, shares_at);
        }
    }

    #[inline(always)]
    fn follow(&mut self, block: &mut [f32], shares_at: impl Fn(usize) -> [f64; 2]) {
        // Each stretch has a loop of its own, so that no step waits for the choice of direction.
        let (mut value, mut frame) = (self.value, 0);
        let step =
            |value: f64, input: f32, share: f64| value * (1.0 - share) + f64::from(input) * share;
        while frame < block.len() {
            while let Some(sample) = block.get_mut(frame).filter(|input| f64::from(**input) > value)
            {
                value = step(value, *sample, shares_at(frame)[0]);
                (*sample, frame) = (value as f32, frame + 1);
            }
            while let Some(sample) =
                block.get_mut(frame).filter(|input| f64::from(**input) <= value)
            {
                if value < AT_REST {
                    value = 0.0;
                    frame += block[frame..].iter().take_while(|input| **input <= 0.0).count();
                    break;
                }
                value = step(value, *sample, shares_at(frame)[1]);
                (*sample, frame) = (value as f32, frame + 1);
            }
            // A NaN is neither above nor below.
            frame += usize::from(block.get(frame).is_some_and(|input| input.is_nan()));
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
            let mut follower = Follower::new(1000.0);
            follower.glide_to(attack as f32 / 1000.0, release as f32 / 1000.0);
            follower.restart();
            let (mut rise, mut fall) = (vec![1.0; 60_000], vec![0.0; release]);
            follower.process(&mut rise);
            follower.process(&mut fall);
            assert!((1.0 - rise[attack - 1] - (-1f32).exp()).abs() < 1e-3);
            assert!((fall[release - 1] - (-1f32).exp()).abs() < 1e-3);
        }
    }
}
