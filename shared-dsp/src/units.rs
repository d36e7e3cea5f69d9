//! Conversions between the tables' units and the ones that the arithmetic needs.

/// The lowest level of the EAX and I3DL2 tables. It means fully off.
pub const SILENT_MB: f32 = -10_000.0;

pub(crate) const SPEED_OF_SOUND_M_PER_S: f32 = 343.3;

/// Turns the base-2 logarithm of a gain into decibels.
pub(crate) const DB_PER_DOUBLING: f32 = 20.0 * std::f32::consts::LOG10_2;

/// The linear gain of a level in millibels. [`SILENT_MB`] and below give exactly zero.
pub fn mb_to_gain(level_mb: f32) -> f32 {
    if level_mb <= SILENT_MB { 0.0 } else { db_to_gain(level_mb / 100.0) }
}

/// The level in millibels of a linear gain, no lower than [`SILENT_MB`].
pub fn gain_to_mb(gain: f32) -> f32 {
    (2000.0 * gain.log10()).max(SILENT_MB)
}

pub(crate) fn db_to_gain(level_db: f32) -> f32 {
    (level_db * (std::f32::consts::LOG2_10 / 20.0)).exp2()
}

/// The nearest whole number of frames.
pub(crate) fn to_frames(seconds: f32, rate_hz: f32) -> usize {
    // Round times often fall exactly between two frames (5 ms at 44.1 kHz). The bias settles such
    // ties, so that the last bit of a host's parameter value cannot move a delay.
    const TIE_BREAK: f64 = 0.013;
    (f64::from(seconds) * f64::from(rate_hz) + TIE_BREAK).round() as usize
}
