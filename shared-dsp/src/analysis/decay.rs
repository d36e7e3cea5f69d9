//! Decay time by Schroeder's backward integral, as in ISO 3382.

use super::Clip;

/// The part of the integral to which the line is fitted, in decibels below the total.
const FIT_RANGE_DB: std::ops::Range<f64> = -35.0..-5.0;

impl Clip {
    /// T30 over all frequencies, or `None` if the sound does not die away far enough to have one.
    pub fn decay_time_s(&self) -> Option<f32> {
        t30_s(&self.power(), f64::from(self.rate_hz))
    }
}

/// The time to fall 60 dB along a line fitted from -5 to -35 dB.
pub(super) fn t30_s(power: &[f64], rate_hz: f64) -> Option<f32> {
    let total: f64 = power.iter().sum();
    // Every integral plunges where the recording ends, which is no decay.
    let last_tenth: f64 = power[power.len() - power.len() / 10..].iter().sum();
    if last_tenth >= total * 10f64.powf(FIT_RANGE_DB.start / 10.0) {
        return None;
    }
    let mut remaining = 0.0;
    let integral_db = power.iter().rev().map(|energy| {
        remaining += energy;
        10.0 * (remaining / total).log10()
    });
    let levels_db: Vec<f64> = integral_db.filter(|level| FIT_RANGE_DB.contains(level)).collect();

    let count = levels_db.len() as f64;
    let moment: f64 = levels_db
        .iter()
        .enumerate()
        .map(|(i, level)| (i as f64 - (count - 1.0) / 2.0) * level)
        .sum();
    let db_per_frame = moment / (count * (count * count - 1.0) / 12.0);
    (db_per_frame > 1e-12).then(|| (60.0 / db_per_frame / rate_hz) as f32)
}
