//! OpenAL's `EFXEAXREVERBPROPERTIES`: EAX's properties with linear gains for levels, a density for
//! the size, and only one of the flags.

use millibel_dsp::{Kind, Property, SILENT_MB, Settings, Unit};

use crate::draft::Draft;
use crate::syntax::c_rows::{self, Figure};
use crate::{Preset, factory, reverbs};

/// The properties that have a figure, in the structure's order.
pub(super) fn properties() -> impl Iterator<Item = &'static Property> {
    reverbs::eax().properties.iter().filter(|property| is_held(property))
}

fn is_held(property: &Property) -> bool {
    property.kind != Kind::Flag || property.id == "decay_hf_limit"
}

pub(super) fn read(figures: &[Figure]) -> Draft {
    let mut draft = Draft::new("", reverbs::eax());
    for (property, figure) in properties().zip(figures) {
        set(&mut draft, property, figure.value, figure.line);
    }
    restore(&mut draft.preset.settings);
    draft
}

pub(super) fn write(presets: &[Preset]) -> String {
    c_rows::macros(presets, "EFX_REVERB_PRESET_", |Preset { settings, .. }| {
        c_rows::initialiser(properties().map(|property| match property.kind {
            Kind::Flag => (property.id, format!("0x{}", figure(settings, property))),
            _ => (property.id, c_rows::float(figure(settings, property))),
        }))
    })
}

/// Sets a property from its EFX figure.
pub(super) fn set(draft: &mut Draft, property: &Property, figure: f64, line: usize) {
    match property.unit {
        Unit::Metres => {
            let density = draft.within("density", figure, [0.0, 1.0], line);
            reverbs::set_density(draft, density, line);
        }
        Unit::Millibels | Unit::MillibelsPerMetre => {
            let what = format!("the gain of {}", property.id);
            let level_mb = level_mb(draft.within(&what, figure, [0.0, f64::INFINITY], line));
            // The air's usual -5 mB is 0.9943 in the tables, which is really -4.97 mB.
            let is_whole = reverbs::is_rounding_of(figure, gain(level_mb.round()));
            let places = if is_whole { 1.0 } else { 1e4 };
            draft.set(property.id, (level_mb * places).round() / places, line);
        }
        _ => draft.set(property.id, figure, line),
    }
}

/// A property's EFX figure, with enough digits to give the value back.
pub(super) fn figure(settings: &Settings, property: &Property) -> String {
    let value = reverbs::value(settings, property.id);
    match property.unit {
        Unit::Metres => significant(reverbs::density(settings), 7),
        Unit::Millibels => significant(gain(value), 5),
        Unit::MillibelsPerMetre => significant(gain(value), 8),
        _ => value.to_string(),
    }
}

/// If the figures are a factory environment's, gives back what EFX lost of it: a size above
/// 2.52 m, the flags for resizing, and the last digit of a level whose gain was rounded.
pub(super) fn restore(settings: &mut Settings) {
    let read = *settings;
    let is_same = |known: &&Settings| {
        let mut pairs = known.iter().zip(read.values()).filter(|((p, _), _)| is_held(p));
        pairs.all(|((property, known), &read)| match property.unit {
            _ if reverbs::agree(property, known, read) => true,
            Unit::Metres => known.min(read).powi(3) >= 16.0,
            Unit::Millibels => {
                let rounded_gain = (gain(f64::from(known)) * 1e4).round() / 1e4;
                (known - read).abs() < 10.0 && level_mb(rounded_gain).round() == f64::from(read)
            }
            _ => false,
        })
    };
    if let Some(known) = factory(reverbs::eax()).iter().map(|preset| &preset.settings).find(is_same)
    {
        *settings = *known;
    }
}

pub(super) fn gain(level_mb: f64) -> f64 {
    if level_mb <= f64::from(SILENT_MB) { 0.0 } else { 10f64.powf(level_mb / 2000.0) }
}

fn level_mb(gain: f64) -> f64 {
    (2000.0 * gain.log10()).max(f64::from(SILENT_MB))
}

/// A number rounded to some significant digits, and written without an exponent.
pub(super) fn significant(value: f64, digits: usize) -> String {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value).to_string()
}
