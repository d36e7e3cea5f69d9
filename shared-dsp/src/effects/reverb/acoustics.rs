//! A room as the reverb core understands it, whichever specification described it.

/// A figure at the low reference, at the high reference and at their geometric mean.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Bands<T = f32> {
    pub low: T,
    pub mid: T,
    pub high: T,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Acoustics {
    /// The modal density, as from [`line_scale_for_size`].
    pub line_scale: f32,
    pub diffusion: f32,
    pub low_hz: f32,
    pub high_hz: f32,
    pub room_lf_db: f32,
    pub room_hf_db: f32,
    pub decay_s: Bands,
    /// Without a low band, `decay_s.mid` holds at `low_hz` and below, and nothing is promised
    /// between the references.
    pub has_low_band: bool,
    pub reflections_gain: f32,
    pub reflections_delay_s: f32,
    pub reflections_pan: [f32; 3],
    pub reverb_gain: f32,
    pub reverb_delay_s: f32,
    pub reverb_pan: [f32; 3],
    pub echo_time_s: f32,
    pub echo_depth: f32,
    pub modulation_time_s: f32,
    pub modulation_depth: f32,
}

impl Acoustics {
    /// A silent room with every refinement off.
    pub(crate) const NEUTRAL: Self = Self {
        line_scale: 1.0,
        diffusion: 1.0,
        low_hz: 250.0,
        high_hz: 5000.0,
        room_lf_db: 0.0,
        room_hf_db: 0.0,
        decay_s: Bands { low: 1.0, mid: 1.0, high: 1.0 },
        has_low_band: false,
        reflections_gain: 0.0,
        reflections_delay_s: 0.0,
        reflections_pan: [0.0; 3],
        reverb_gain: 0.0,
        reverb_delay_s: 0.0,
        reverb_pan: [0.0; 3],
        echo_time_s: 0.25,
        echo_depth: 0.0,
        modulation_time_s: 0.25,
        modulation_depth: 0.0,
    };
}

/// How long a room's delay lines are, relative to those of a 1.8 m room with the same decay time.
///
/// The cube root keeps size audible up to 100 m within a few megabytes. The offset steepens the
/// curve under 2.5 m, the only range that EFX's density can express, where rooms turn coloured.
pub(crate) fn line_scale_for_size(size_m: f32) -> f32 {
    (size_m - 0.8).cbrt()
}
