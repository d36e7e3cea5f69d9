//! Units, and the other spellings in which their values can be typed.

/// The unit in which a property is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A plain number.
    None,
    /// Hundredths of a decibel.
    Millibels,
    /// Hundredths of a decibel for each metre travelled.
    MillibelsPerMetre,
    /// Decibels.
    Decibels,
    /// Seconds.
    Seconds,
    /// Milliseconds.
    Milliseconds,
    /// Hertz.
    Hertz,
    /// Metres.
    Metres,
    /// Degrees of angle or phase.
    Degrees,
    /// Octaves.
    Octaves,
    /// Semitones.
    Semitones,
    /// Hundredths of a semitone.
    Cents,
    /// Percent.
    Percent,
}

/// A way to write a unit, and how many of the stored unit one of it is.
pub(super) type Spelling = (&'static str, f64);

impl Unit {
    /// The unit's symbol, such as `mB`; empty for a plain number.
    pub fn symbol(self) -> &'static str {
        self.spellings()[0].0
    }

    /// The stored unit comes first.
    pub(super) fn spellings(self) -> &'static [Spelling] {
        match self {
            Self::None => &[("", 1.0), ("%", 0.01)],
            Self::Millibels => &[("mB", 1.0), ("dB", 100.0)],
            Self::MillibelsPerMetre => &[("mB/m", 1.0), ("dB/m", 100.0)],
            Self::Decibels => &[("dB", 1.0), ("mB", 0.01)],
            Self::Seconds => &[("s", 1.0), ("ms", 0.001)],
            Self::Milliseconds => &[("ms", 1.0), ("s", 1000.0)],
            Self::Hertz => &[("Hz", 1.0), ("kHz", 1000.0), ("k", 1000.0)],
            Self::Metres => &[("m", 1.0), ("cm", 0.01)],
            Self::Degrees => &[("deg", 1.0), ("°", 1.0)],
            Self::Octaves => &[("oct", 1.0), ("st", 1.0 / 12.0)],
            Self::Semitones => &[("st", 1.0), ("oct", 12.0)],
            Self::Cents => &[("cent", 1.0), ("cents", 1.0), ("ct", 1.0)],
            Self::Percent => &[("%", 1.0)],
        }
    }
}
