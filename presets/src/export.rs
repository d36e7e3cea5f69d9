//! Writes presets in a format, and finds what the format could not hold by reading them back.

use std::slice;

use millibel_dsp::{Property, Settings};

use crate::error::clipped;
use crate::{Error, Format, Import, Preset, reverbs};

/// Presets as the text of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Export {
    /// The text, with `\n` line ends.
    pub text: String,
    /// A sentence for each property that the format had to drop or change, and for anything else
    /// that the user must know.
    pub warnings: Vec<String>,
}

impl Export {
    /// Writes presets. If the format holds the other of the two reverbs, they are converted.
    ///
    /// # Errors
    /// [`Error::CannotHold`], when a preset is not a reverb's and the format is not `toml`.
    pub fn new<'a>(
        presets: impl IntoIterator<Item = &'a Preset>,
        format: Format,
    ) -> Result<Self, Error> {
        let mut held = Vec::new();
        let mut losses: Vec<Loss> = Vec::new();
        for preset in presets {
            let effect = preset.settings.effect();
            let converted = preset
                .converted(format.effect().unwrap_or(effect))
                .ok_or(Error::CannotHold { format, effect: effect.id })?;
            let back = Import::from_text(&format.write(slice::from_ref(&converted)))?;
            let back = reverbs::convert(&back.presets[0].settings, effect);
            for (property, value, read) in back.iter().flat_map(|b| changes(&preset.settings, b)) {
                match losses.iter_mut().find(|loss| loss.property.id == property.id) {
                    Some(loss) => loss.others += 1,
                    None => {
                        losses.push(Loss { property, name: &preset.name, value, read, others: 0 })
                    }
                }
            }
            held.push(converted);
        }
        let mut warnings: Vec<String> = losses.iter().map(|loss| loss.sentence(format)).collect();
        if format == Format::Unreal && held.len() > 1 {
            warnings
                .push("Unreal needs each class in a file of its own, named after it".to_owned());
        }
        Ok(Self { text: format.write(&held), warnings })
    }
}

/// A property that did not survive, with the first preset in which it did not.
struct Loss<'a> {
    property: &'static Property,
    name: &'a str,
    value: f32,
    read: f32,
    others: usize,
}

impl Loss<'_> {
    fn sentence(&self, format: Format) -> String {
        let Self { property, name, value, read, others } = *self;
        let others = match others {
            0 => String::new(),
            1 => ", nor that of 1 other preset".to_owned(),
            _ => format!(", nor that of {others} other presets"),
        };
        let mut shown = [value, read].map(|value| property.format(value));
        if shown[0] == shown[1] {
            shown = [value, read].map(|value| value.to_string());
        }
        let ([value, read], id, name) = (shown, property.id, clipped(name));
        format!("{format} cannot hold the {id} of {name:?} ({value} becomes {read}){others}")
    }
}

/// Each property that differs by more than rounding, with both values.
fn changes(before: &Settings, after: &Settings) -> Vec<(&'static Property, f32, f32)> {
    // FMOD stores the sums of these levels, which are all that can be heard.
    let sum_mb = |s: &Settings, id| Some(s.get("room").ok()? + s.get(id).ok()?);
    let keeps_sum = |id| sum_mb(before, id).is_some_and(|sum| Some(sum) == sum_mb(after, id));
    let only_moved = |id: &str| {
        matches!(id, "room" | "reflections" | "reverb")
            && keeps_sum("reflections")
            && keeps_sum("reverb")
    };
    let pairs = before.iter().zip(after.values()).map(|((p, value), read)| (p, value, *read));
    pairs
        .filter(|(p, value, read)| !reverbs::agree(p, *value, *read) && !only_moved(p.id))
        .collect()
}
