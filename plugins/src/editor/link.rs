//! Carries an editor's changes to the host, as automation gestures.

use std::sync::Arc;

use egui::Context;
use nice_plug::context::gui::GuiContext;

use crate::host::{Parameter, Session};

/// How long a written value is shown while the host has yet to hand it back.
const ECHO_SECONDS: f64 = 0.5;

struct Edit {
    parameter: Parameter,
    value: f32,
    /// When the gesture ended; `None` while it lasts.
    ended_at: Option<f64>,
}

/// A gesture begins with the first change of a parameter, and ends when no button is held. So
/// widgets only change values, and need know nothing of hosts.
pub(crate) struct Link {
    pub session: Arc<Session>,
    host: GuiContext,
    edits: Vec<Edit>,
}

impl Link {
    pub(crate) fn new(session: Arc<Session>, host: GuiContext) -> Self {
        Self { session, host, edits: Vec::new() }
    }

    /// The value to show: what was last written, or else the host's, without its modulation.
    pub(crate) fn value(&self, parameter: &Parameter) -> f32 {
        let edit = self.edits.iter().find(|edit| edit.parameter.id() == parameter.id());
        edit.map_or_else(|| parameter.unmodulated_value(), |edit| edit.value)
    }

    /// Begins a gesture without a change, which is how a held control overrides automation.
    pub(crate) fn touch(&mut self, parameter: &Parameter) {
        self.open_edit(parameter);
    }

    pub(crate) fn set(&mut self, parameter: &Parameter, value: f32) {
        if value != self.value(parameter) {
            self.open_edit(parameter).value = value;
            let position = parameter.position_of(value);
            // SAFETY: the parameter is alive, and its gesture has begun.
            unsafe { self.host.raw_set_parameter_normalized(parameter.pointer(), position) };
        }
    }

    fn open_edit(&mut self, parameter: &Parameter) -> &mut Edit {
        let known = self.edits.iter().position(|edit| edit.parameter.id() == parameter.id());
        let index = known.unwrap_or_else(|| {
            let value = parameter.unmodulated_value();
            self.edits.push(Edit { parameter: parameter.clone(), value, ended_at: Some(0.0) });
            self.edits.len() - 1
        });
        if self.edits[index].ended_at.take().is_some() {
            // SAFETY: the parameter is alive.
            unsafe { self.host.raw_begin_set_parameter(parameter.pointer()) };
        }
        &mut self.edits[index]
    }

    pub(super) fn end_frame(&mut self, context: &Context) {
        let (now, is_held) = context.input(|input| (input.time, input.pointer.any_down()));
        if !is_held {
            self.end_gestures(now);
        }
        self.edits.retain(|edit| {
            let is_echoed = edit.parameter.unmodulated_value() == edit.value;
            edit.ended_at.is_none_or(|ended_at| !is_echoed && now < ended_at + ECHO_SECONDS)
        });
        if !self.edits.is_empty() {
            context.request_repaint_after_secs(ECHO_SECONDS as f32);
        }
    }

    pub(super) fn end_gestures(&mut self, now: f64) {
        for edit in self.edits.iter_mut().filter(|edit| edit.ended_at.is_none()) {
            edit.ended_at = Some(now);
            // SAFETY: the parameter is alive, and its gesture has begun.
            unsafe { self.host.raw_end_set_parameter(edit.parameter.pointer()) };
        }
    }
}
