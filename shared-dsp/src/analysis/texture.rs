//! How dense, uncoloured and wide a reverberation is.

use super::Clip;
use crate::units::to_frames;

/// The share of Gaussian noise that lies more than one standard deviation out.
const GAUSSIAN_OUTLIERS: f32 = 0.3173;
const DENSITY_WINDOW_S: f32 = 0.02;
/// No room takes longer than this to mix, and the search is costly.
const LONGEST_MIXING_S: f32 = 10.0;

impl Clip {
    /// The time from the onset until the normalised echo density (Abel and Huang, 2006) reaches
    /// 0.9, or `None` if it does not within ten seconds. Noise reads 10 ms, half of the window.
    pub fn mixing_time_s(&self) -> Option<f32> {
        let onset = self.onset_frame()?;
        let length = to_frames(DENSITY_WINDOW_S, self.rate_hz).max(2);
        let hann = |i| (std::f32::consts::PI * (i as f32 + 0.5) / length as f32).sin().powi(2);
        let window: Vec<f32> = (0..length).map(|i| 2.0 * hann(i) / length as f32).collect();
        let outliers = |samples: &[f32]| -> f32 {
            let squares =
                samples.iter().zip(&window).map(|(sample, weight)| (sample * sample, weight));
            let variance: f32 = squares.clone().map(|(square, weight)| square * weight).sum();
            squares.filter(|(square, _)| *square > variance).map(|(_, weight)| weight).sum()
        };
        let is_dense = |start: &usize| {
            let sum: f32 = self.channels.iter().map(|channel| outliers(&channel[*start..])).sum();
            sum / self.channels.len() as f32 >= 0.9 * GAUSSIAN_OUTLIERS
        };
        let end = self
            .frames()
            .checked_sub(length)?
            .min(onset + to_frames(LONGEST_MIXING_S, self.rate_hz));
        let start = (onset..end).step_by(to_frames(0.001, self.rate_hz).max(1)).find(is_dense)?;
        Some((start - onset + length / 2) as f32 / self.rate_hz)
    }

    /// How peaky the spectrum from 300 Hz to 4 kHz is once the sound has fallen 20 dB: 2 for noise,
    /// and more for a metallic tail.
    pub fn ringing(&self) -> f32 {
        let start = self.energy_frame(0.99);
        let spectrum = self.padded_spectrum(start, self.frames() - start);
        let [reach, first, last] =
            [200.0, 300.0, 4000.0].map(|hz| (hz / spectrum.hz_per_bin) as usize);
        let (mut count, mut sum, mut square_sum) = (0.0, 0.0, 0.0);
        for bins in &spectrum.channels {
            let mut below = vec![0.0];
            bins.iter()
                .for_each(|bin| below.push(below[below.len() - 1] + f64::from(bin.norm_sqr())));
            for index in first..last.min(bins.len().saturating_sub(reach)) {
                let neighbours = below[index + reach + 1] - below[index - reach];
                let share = f64::from(bins[index].norm_sqr()) / neighbours.max(f64::MIN_POSITIVE);
                (count, sum, square_sum) = (count + 1.0, sum + share, square_sum + share * share);
            }
        }
        if sum > 0.0 { (count * square_sum / (sum * sum)) as f32 } else { 0.0 }
    }

    /// The largest correlation of the first two channels within 1 ms: 0 is diffuse and 1 is mono.
    /// It is `None` unless both hold sound.
    pub fn correlation(&self) -> Option<f32> {
        let [left, right] = self.channels.first_chunk()?;
        let dot =
            |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
        let scale = (dot(left, left) * dot(right, right)).sqrt();
        let lags = 0..=to_frames(0.001, self.rate_hz).min(left.len());
        let products = lags.flat_map(|lag| [dot(&left[lag..], right), dot(left, &right[lag..])]);
        (scale > 0.0).then(|| (products.map(f64::abs).fold(0.0, f64::max) / scale) as f32)
    }
}
