//! A host parameter, made from a row of a property table.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use millibel_dsp::{Kind, Property, find_by_name};
use nice_plug::params::InternalParamMut;
use nice_plug::prelude::*;

/// Whole numbers with more steps than this are continuous to a host, which lets them have a taper.
const MOST_STEPS: f32 = 128.0;

enum Inner {
    Continuous(FloatParam),
    Stepped(IntParam),
    Switch(BoolParam),
}

/// A value that the host shows, automates and saves. Clones are handles to the same value.
#[derive(Clone)]
pub(crate) struct Parameter {
    id: Arc<str>,
    group: Arc<str>,
    inner: Arc<Inner>,
    /// The latest value, kept up to date so that reading it costs the audio thread nothing.
    value: Arc<AtomicF32>,
}

impl Parameter {
    /// The parameter for a property, under the property's own id, name and group.
    pub(crate) fn new(property: &Property) -> Self {
        Self::named(property, property.id, property.name, property.group)
    }

    /// The parameter for one of several uses of a property, such as each source's distance.
    pub(crate) fn named(property: &Property, id: &str, name: &str, group: &str) -> Self {
        let row = *property;
        let (value, store) = cell(row.default);
        let inner = if row.kind == Kind::Flag {
            let param = BoolParam::new(name, row.default != 0.0);
            Inner::Switch(param.with_callback(Arc::new(move |on| store(f32::from(on)))))
        } else if row.kind != Kind::Float && row.max - row.min <= MOST_STEPS {
            let range = IntRange::Linear { min: row.min as i32, max: row.max as i32 };
            let param = IntParam::new(name, row.default as i32, range)
                .with_value_to_string(Arc::new(move |step| row.format(step as f32)))
                .with_string_to_value(Arc::new(move |text| {
                    row.parse_as_shown(text).ok().map(|step| step as i32)
                }));
            Inner::Stepped(param.with_callback(Arc::new(move |step| store(step as f32))))
        } else {
            let range = FloatRange::Skewed { min: row.min, max: row.max, factor: row.taper() };
            let param = FloatParam::new(name, row.default, range)
                .with_value_to_string(Arc::new(move |plain| row.format(tidy(&row, plain))))
                .with_string_to_value(Arc::new(move |text| row.parse_as_shown(text).ok()))
                .with_callback(Arc::new(move |plain| store(tidy(&row, plain))));
            Inner::Continuous(if row.kind == Kind::Int { param.with_step_size(1.0) } else { param })
        };
        Self { id: id.into(), group: group.into(), inner: Arc::new(inner), value }
    }

    /// A choice among names that no property table holds, such as a reverb's environments.
    pub(crate) fn selector(id: &str, name: &str, names: Vec<&'static str>, default: usize) -> Self {
        let (value, store) = cell(default as f32);
        let last = names.len() as i32 - 1;
        let typed_names = names.clone();
        let param = IntParam::new(name, default as i32, IntRange::Linear { min: 0, max: last })
            .with_value_to_string(Arc::new(move |step| names[step.clamp(0, last) as usize].into()))
            .with_string_to_value(Arc::new(move |text| {
                let named = find_by_name("choice", text, typed_names.iter().copied().zip(0..));
                named.ok().or_else(|| text.parse().ok().filter(|step| (0..=last).contains(step)))
            }))
            .with_callback(Arc::new(move |step| store(step as f32)));
        Self { id: id.into(), group: "".into(), inner: Arc::new(Inner::Stepped(param)), value }
    }

    /// The switch that a host's bypass button drives.
    pub(crate) fn bypass() -> Self {
        let (value, store) = cell(0.0);
        let param = BoolParam::new("Bypass", false)
            .make_bypass()
            .with_callback(Arc::new(move |on| store(f32::from(on))));
        Self { id: "bypass".into(), group: "".into(), inner: Arc::new(Inner::Switch(param)), value }
    }

    pub(crate) fn id(&self) -> &str {
        &self.id
    }

    pub(crate) fn group(&self) -> &str {
        &self.group
    }

    /// The value in the table's unit, with the host's modulation.
    pub(crate) fn value(&self) -> f32 {
        self.value.load(Relaxed)
    }

    /// The value that the user or automation set, which is what an editor shows.
    pub(crate) fn unmodulated_value(&self) -> f32 {
        let pointer = self.pointer();
        // SAFETY: the pointer is into `self.inner`, which outlives the calls.
        let (plain, modulated) =
            unsafe { (pointer.unmodulated_plain_value(), pointer.modulated_plain_value()) };
        if plain == modulated { self.value() } else { plain }
    }

    pub(crate) fn pointer(&self) -> ParamPtr {
        match &*self.inner {
            Inner::Continuous(param) => param.as_ptr(),
            Inner::Stepped(param) => param.as_ptr(),
            Inner::Switch(param) => param.as_ptr(),
        }
    }

    /// Where a value lies between 0 and 1, which is how hosts see it.
    pub(crate) fn position_of(&self, value: f32) -> f32 {
        // SAFETY: the pointer is into `self.inner`, which outlives the call.
        unsafe { self.pointer().preview_normalized(value) }
    }

    pub(super) fn range(&self) -> RangeInclusive<f32> {
        self.value_at(0.0)..=self.value_at(1.0)
    }

    pub(super) fn default(&self) -> f32 {
        match &*self.inner {
            Inner::Continuous(param) => param.default_plain_value(),
            Inner::Stepped(param) => param.default_plain_value() as f32,
            Inner::Switch(param) => f32::from(param.default_plain_value()),
        }
    }

    /// Stores a value behind the host's back: from saved state, or while the host is not listening.
    pub(crate) fn restore(&self, value: f32) {
        // SAFETY: these only write atomics. They are marked unsafe because a host must be told of
        // a change. The wrapper does that after a load, and the editor when the host listens again.
        unsafe {
            match &*self.inner {
                Inner::Continuous(param) => param._internal_set_plain_value(value),
                Inner::Stepped(param) => param._internal_set_plain_value(value.round() as i32),
                Inner::Switch(param) => param._internal_set_plain_value(value > 0.5),
            };
        }
    }

    pub(super) fn add_to_page(&self, page: &mut impl RemoteControlsPage) {
        match &*self.inner {
            Inner::Continuous(param) => page.add_param(param),
            Inner::Stepped(param) => page.add_param(param),
            Inner::Switch(param) => page.add_param(param),
        }
    }

    fn value_at(&self, position: f32) -> f32 {
        // SAFETY: the pointer is into `self.inner`, which outlives the call.
        unsafe { self.pointer().preview_plain(position) }
    }
}

fn cell(value: f32) -> (Arc<AtomicF32>, impl Fn(f32) + Send + Sync) {
    let cell = Arc::new(AtomicF32::new(value));
    (cell.clone(), move |value| cell.store(value, Relaxed))
}

/// Rounds away the error of a trip through the host's position, which leaves five or six digits.
/// A value typed into a host then gives the same samples as on the command line.
pub(crate) fn tidy(property: &Property, value: f32) -> f32 {
    let magnitude = f64::from(value.abs().max(property.min.abs()));
    if magnitude == 0.0 {
        return value;
    }
    let scale = 10f64.powi(-(magnitude * 2.5e-6).log10().ceil() as i32);
    property.clamp(((f64::from(value) * scale).round() / scale) as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn properties() -> impl Iterator<Item = &'static Property> {
        millibel_dsp::effects().iter().flat_map(|effect| effect.properties)
    }

    #[test]
    fn a_typed_value_survives_the_trip_through_the_host() {
        for property in properties() {
            let parameter = Parameter::new(property);
            for step in 0..=2000 {
                let value = parameter.value_at(step as f32 / 2000.0);
                // Four digits, but no finer than a hundred-thousandth of a range around zero.
                let typed: f32 = if value.abs() < property.min.abs() / 10.0 {
                    format!("{value:.2}").parse().unwrap()
                } else {
                    format!("{value:.3e}").parse().unwrap()
                };
                let typed = property.clamp(typed);
                parameter.restore(parameter.value_at(parameter.position_of(typed)));
                assert_eq!(parameter.value(), typed, "{}", property.id);
            }
        }
    }

    #[test]
    fn shown_text_reads_back_as_itself() {
        for property in properties() {
            let parameter = Parameter::new(property);
            for step in 0..=500 {
                let text = property.format(parameter.value_at(step as f32 / 500.0));
                let read = property.parse_as_shown(&text).map(|value| property.format(value));
                assert_eq!(read, Ok(text), "{}", property.id);
            }
        }
    }
}
