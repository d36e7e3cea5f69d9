//! A room as the reverb core understands it, whichever specification described it.

/// A figure at the low reference, at the high reference and at their geometric mean.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Bands {
    pub low: f32,
    pub mid: f32,
    pub high: f32,
}

impl Bands {
    pub(super) fn to_array(self) -> [f32; 3] {
        [self.low, self.mid, self.high]
    }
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
    /// Whether the delay lines shorten so that a very short low or high decay time still comes
    /// true. Without it the modal density is kept, and such a band may decay more slowly than asked.
    pub fits_lines_to_bands: bool,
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
        fits_lines_to_bands: true,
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

    /// The time from the direct sound to the start of the late reverberation.
    pub(super) fn late_delay_s(&self) -> f32 {
        self.reflections_delay_s + self.reverb_delay_s
    }

    /// Whether a tail from `self` would be audibly bent by carrying on in `other`.
    pub(super) fn is_far_from(&self, other: &Self) -> bool {
        let differ = |a: f32, b: f32, factor: f32| a > b * factor || b > a * factor;
        let mut decays = self.decay_s.to_array().into_iter().zip(other.decay_s.to_array());
        decays.any(|(a, b)| differ(a, b, 1.15))
            || differ(self.line_scale, other.line_scale, 1.15)
            || differ(self.reverb_gain, other.reverb_gain, 1.4)
    }
}

/// How long a room's delay lines are, relative to those of a 1.8 m room with the same decay time.
///
/// The cube root keeps size audible up to 100 m within a few megabytes. The offset steepens the
/// curve under 2.5 m, the only range that EFX's density can express, where rooms turn coloured.
pub(crate) fn line_scale_for_size(size_m: f32) -> f32 {
    (size_m - 0.8).cbrt()
}
