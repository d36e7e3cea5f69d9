//! The formants of the thirty phonemes.
//!
//! The first three frequencies and bandwidths are from Dennis Klatt, "Software for a
//! cascade/parallel formant synthesizer", JASA 67 (1980). A, E, I, O and U are his AA, EY, IY, OW
//! and UW.

use std::f32::consts::FRAC_PI_2;

use crate::blocks::analog::Analog;
use crate::blocks::shape::Shape;
use crate::units::db_to_gain;

pub(super) const BANDS: usize = 4;

/// The share of pink noise's power that every phoneme passes. More would lift a harmonic that
/// meets a formant too far.
const PINK_POWER: f32 = 0.2;
/// The natural logarithm of the span from 20 Hz to 20 kHz.
const PINK_SPAN: f32 = 6.9;

/// What a way of making a sound adds to its first three formants.
#[derive(Clone, Copy)]
struct Manner {
    fourth_hz: u16,
    fourth_width_hz: u16,
    levels_db: [i8; BANDS],
}

const VOWEL: Manner = Manner { fourth_hz: 3300, fourth_width_hz: 250, levels_db: [0, -2, -6, -11] };
const NASAL: Manner = Manner { levels_db: [0, -9, -13, -19], ..VOWEL };
const VOICED_STOP: Manner = Manner { levels_db: [0, -4, -7, -11], ..VOWEL };
const STOP: Manner = Manner { levels_db: [-6, -2, 0, -2], ..VOWEL };
const LIP_HISS: Manner =
    Manner { fourth_hz: 7000, fourth_width_hz: 2500, levels_db: [-10, -6, -5, 0] };
const LIP_BUZZ: Manner = Manner { levels_db: [0, -7, -7, -6], ..LIP_HISS };
const TOOTH_HISS: Manner =
    Manner { fourth_hz: 5500, fourth_width_hz: 1000, levels_db: [-18, -13, -9, 0] };
const TOOTH_BUZZ: Manner = Manner { levels_db: [-3, -11, -9, 0], ..TOOTH_HISS };
const PALATE_BUZZ: Manner =
    Manner { fourth_hz: 3900, fourth_width_hz: 700, levels_db: [-2, -6, 0, -1] };

/// The name, the frequencies and the bandwidths in hertz, and the manner, in the order of EAX.
const PHONEMES: [(&str, [u16; 3], [u16; 3], Manner); 30] = [
    ("A", [700, 1220, 2600], [130, 70, 160], VOWEL),
    ("E", [480, 1720, 2520], [70, 100, 200], VOWEL),
    ("I", [310, 2020, 2960], [45, 200, 400], VOWEL),
    ("O", [540, 1100, 2300], [80, 70, 70], VOWEL),
    ("U", [350, 1250, 2200], [65, 110, 140], VOWEL),
    ("AA", [700, 1220, 2600], [130, 70, 160], VOWEL),
    ("AE", [620, 1660, 2430], [70, 150, 320], VOWEL),
    ("AH", [620, 1220, 2550], [80, 50, 140], VOWEL),
    ("AO", [600, 990, 2570], [90, 100, 80], VOWEL),
    ("EH", [530, 1680, 2500], [60, 90, 200], VOWEL),
    ("ER", [470, 1270, 1540], [100, 60, 110], VOWEL),
    ("IH", [400, 1800, 2570], [50, 100, 140], VOWEL),
    ("IY", [310, 2020, 2960], [45, 200, 400], VOWEL),
    ("UH", [450, 1100, 2350], [80, 100, 80], VOWEL),
    ("UW", [350, 1250, 2200], [65, 110, 140], VOWEL),
    ("B", [200, 1100, 2150], [60, 110, 130], VOICED_STOP),
    ("D", [200, 1600, 2600], [60, 100, 170], VOICED_STOP),
    ("F", [340, 1100, 2080], [200, 120, 150], LIP_HISS),
    ("G", [200, 1990, 2850], [60, 150, 280], VOICED_STOP),
    ("J", [260, 1800, 2820], [60, 80, 270], PALATE_BUZZ),
    ("K", [300, 1990, 2850], [250, 160, 330], STOP),
    ("L", [310, 1050, 2880], [50, 100, 280], VOWEL),
    ("M", [480, 1270, 2130], [40, 200, 200], NASAL),
    ("N", [480, 1340, 2470], [40, 300, 300], NASAL),
    ("P", [400, 1100, 2150], [300, 150, 220], STOP),
    ("R", [310, 1060, 1380], [70, 100, 120], VOWEL),
    ("S", [320, 1390, 2530], [200, 80, 200], TOOTH_HISS),
    ("T", [400, 1600, 2600], [300, 120, 250], STOP),
    ("V", [220, 1100, 2080], [60, 90, 120], LIP_BUZZ),
    ("Z", [240, 1390, 2530], [70, 60, 180], TOOTH_BUZZ),
];

pub(super) const NAMES: [&str; PHONEMES.len()] = {
    let (mut names, mut index) = ([""; PHONEMES.len()], 0);
    while index < names.len() {
        names[index] = PHONEMES[index].0;
        index += 1;
    }
    names
};

/// The band-passes whose sum is a phoneme.
pub(super) fn formants(phoneme: usize, semitones: f32, rate_hz: f32) -> [Shape; BANDS] {
    let (_, [f1, f2, f3], [b1, b2, b3], manner) = PHONEMES[phoneme];
    let centers_hz = [f1, f2, f3, manner.fourth_hz].map(f32::from);
    let widths_hz = [b1, b2, b3, manner.fourth_width_hz].map(f32::from);
    let gains = manner.levels_db.map(|level_db| db_to_gain(level_db.into()));
    // A band-pass lets through pink noise in proportion to its relative width.
    let power = |band: usize| gains[band].powi(2) * FRAC_PI_2 * widths_hz[band] / centers_hz[band];
    let scale = (PINK_POWER * PINK_SPAN / (0..BANDS).map(power).sum::<f32>()).sqrt();
    let tuning = (semitones / 12.0).exp2();
    std::array::from_fn(|band| {
        Analog::band_pass(centers_hz[band] * tuning, widths_hz[band] * tuning)
            .at_rate(rate_hz)
            .scaled(scale * gains[band])
    })
}
