//! Saved state: nice-plug's JSON, with a format version, the plug-in's id and its documents.

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use super::Session;
use super::session::lock;

const FORMAT_VERSION: u32 = 1;
const VERSION_KEY: &str = "format";
const PLUGIN_KEY: &str = "plugin";
/// Never saved: it carries the values from [`divert_values`] to `deserialize_fields`.
const VALUES_KEY: &str = "values";

/// Takes the values out of nice-plug's hands, which would store them unchecked.
pub(super) fn divert_values(state: &mut PluginState) {
    let number = |value| match value {
        ParamValue::F32(number) => Some(number).filter(|number| number.is_finite()),
        ParamValue::I32(number) => Some(number as f32),
        ParamValue::Bool(on) => Some(f32::from(on)),
        ParamValue::String(_) => None,
    };
    let values: BTreeMap<_, _> =
        std::mem::take(&mut state.params).into_iter().map(|(id, v)| (id, number(v))).collect();
    state.fields.insert(VALUES_KEY.into(), serde_json::to_string(&values).unwrap_or_default());
}

// SAFETY: each pointer is into a `Parameter`'s shared allocation, which `self` keeps alive.
unsafe impl Params for Session {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entries = self.parameters.iter();
        entries.map(|p| (p.id().to_owned(), p.pointer(), p.group().to_owned())).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = lock(&self.documents).clone();
        fields.insert(VERSION_KEY.into(), FORMAT_VERSION.to_string());
        fields.insert(PLUGIN_KEY.into(), self.id.into());
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let mut documents = fields.clone();
        let version = documents.remove(VERSION_KEY).and_then(|text| text.parse::<u32>().ok());
        let values = documents.remove(VALUES_KEY).and_then(|text| serde_json::from_str(&text).ok());
        let (Some(version), Some(values)) = (version, values) else {
            return self.report_unreadable_state();
        };
        if documents.remove(PLUGIN_KEY).is_none_or(|id| id != self.id) {
            let notice = "The saved settings belong to another plug-in, so nothing was changed.";
            return self.set_notice(Some(notice.into()));
        }
        let repaired = self.restore_values(&values);
        *lock(&self.documents) = documents;
        self.set_notice(if version > FORMAT_VERSION {
            Some("A newer Millibel saved these settings. Some of them may be missing.".into())
        } else if repaired.is_empty() {
            None
        } else {
            Some(format!("Damaged saved settings were repaired: {}.", repaired.join(", ")))
        });
        if let Some(hook) = self.load_hook.get() {
            hook(self);
        }
    }
}

impl Session {
    pub(crate) fn report_unreadable_state(&self) {
        let notice =
            "The saved settings are damaged and could not be read, so nothing was changed.";
        self.set_notice(Some(notice.into()));
    }

    /// Returns the ids of the values that were not legal.
    fn restore_values(&self, values: &BTreeMap<String, Option<f32>>) -> Vec<&str> {
        let mut repaired = Vec::new();
        for parameter in &self.parameters {
            // State from before a parameter existed must sound as it did then.
            let saved = values.get(parameter.id()).copied().unwrap_or(Some(parameter.default()));
            let (min, max) = parameter.range().into_inner();
            let value = saved.map_or(parameter.default(), |value| value.clamp(min, max));
            if saved.is_none_or(|saved| (saved - value).abs() > 1e-6 * (max - min)) {
                repaired.push(parameter.id());
            }
            parameter.restore(value);
        }
        repaired
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::host::Parameter;

    /// Loads into a session whose `room` is -500, and returns `room` and the notice.
    fn load(params: Value, fields: Value) -> (f32, String) {
        let effect = millibel_dsp::effect("eax-reverb").unwrap();
        let room = Parameter::new(&effect.properties[effect.index_of("room").unwrap()]);
        room.restore(-500.0);
        let session = Session::new(effect.id, vec![room.clone()]);
        let mut state =
            serde_json::from_value(json!({"params": params, "fields": fields})).unwrap();
        divert_values(&mut state);
        session.deserialize_fields(&state.fields);
        (room.value(), session.notice().unwrap_or_default())
    }

    #[test]
    fn each_kind_of_state_gives_a_legal_value_and_the_right_notice() {
        let today = json!({"format": "1", "plugin": "eax-reverb"});
        let good = json!({"room": {"f32": -200.0}, "unknown": {"i32": 1}});
        for (params, fields, room, notice) in [
            (&good, &today, -200.0, ""),
            (&json!({}), &today, -1000.0, ""),
            (&json!({"room": {"f32": 900.0}}), &today, 0.0, "repaired: room"),
            (&json!({"room": {"f32": 1e99}}), &today, -1000.0, "repaired: room"),
            (&json!({"room": {"string": "x"}}), &today, -1000.0, "repaired: room"),
            (&good, &json!({"format": "2", "plugin": "eax-reverb"}), -200.0, "newer"),
            (&good, &json!({"format": "1", "plugin": "eax-echo"}), -500.0, "another plug-in"),
            (&good, &json!({}), -500.0, "could not be read"),
        ] {
            let loaded = load(params.clone(), fields.clone());
            assert_eq!(loaded.0, room, "{params} {fields}");
            assert!(loaded.1.contains(notice), "{}", loaded.1);
            assert_eq!(loaded.1.is_empty(), notice.is_empty(), "{}", loaded.1);
        }
    }
}
