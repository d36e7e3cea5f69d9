//! DirectSound's distortion's properties, and what they ask of the shared core.

use super::{Voicing, create};
use crate::{Category, EffectInfo, Property, Unit};

pub(crate) static INFO: EffectInfo = EffectInfo {
    id: "ds-distortion",
    name: "DS Distortion",
    summary: "DirectSound's distortion: squares off a sound's peaks, and keeps a band of the result.",
    category: Category::Distortion,
    properties: Controls::TABLE,
    keeps_dry: false,
    create: |rate_hz| create(rate_hz, voicing),
};

const fn frequency(name: &'static str) -> Property {
    Property::float(name, 100.0, 8000.0, 4000.0).unit(Unit::Hertz).group("Tone")
}

properties! {
    struct Controls {
        gain: f32 = Property::float("Gain", -60.0, 0.0, 0.0).unit(Unit::Decibels).group("Drive")
            .help("Level after the distortion. At 0 dB a fully driven sound is near full scale."),
        edge: f32 = Property::float("Edge", 0.0, 100.0, 50.0).unit(Unit::Percent).group("Drive")
            .help("How hard the sound is driven, from a slight rounding of its peaks to fuzz."),
        post_eq_center_frequency: f32 = frequency("Post EQ Center")
            .help("Middle of the band that is kept after the distortion."),
        post_eq_bandwidth: f32 = frequency("Post EQ Bandwidth")
            .help("Width of the band that is kept, between its -3 dB points."),
        pre_lowpass_cutoff: f32 = frequency("Pre Low-Pass")
            .help("Takes treble away before the distortion, for a smoother result."),
    }
}

fn voicing(values: &[f32]) -> Voicing {
    let c = Controls::from(values);
    Voicing {
        low_pass_hz: c.pre_lowpass_cutoff,
        edge: c.edge / 100.0,
        center_hz: c.post_eq_center_frequency,
        width_hz: c.post_eq_bandwidth,
        gain_db: c.gain,
    }
}
