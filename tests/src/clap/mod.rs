//! A CLAP host for one plug-in of the built bundle. Anything unexpected panics.

mod handlers;
mod processing;
#[cfg(target_os = "linux")]
pub mod window;

use std::ffi::CString;
use std::sync::LazyLock;

use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

use crate::paths;
use crate::program::Typed;
use handlers::Host;
pub use processing::MAX_BLOCK_FRAMES;

static BUNDLE: LazyLock<PluginEntry> = LazyLock::new(|| {
    // SAFETY: the bundle is this project's own.
    unsafe { PluginEntry::load(paths::clap_bundle()) }.unwrap()
});

/// Each plug-in's id without `org.millibel.`, and its name.
pub fn listed() -> Vec<(String, String)> {
    let text = |text: Option<&std::ffi::CStr>| text.unwrap().to_str().unwrap().to_owned();
    let descriptors = BUNDLE.get_plugin_factory().unwrap().plugin_descriptors();
    let short = |id: String| id.strip_prefix("org.millibel.").unwrap().to_owned();
    descriptors.map(|known| (short(text(known.id())), text(known.name()))).collect()
}

/// The number by which hosts know a parameter.
pub fn parameter_number(id: &str) -> u32 {
    id.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) & !(1 << 31)
}

/// A parameter as the host sees it: from 0 to `max`.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub number: u32,
    pub name: String,
    pub max: f64,
    pub default: f64,
}

/// A point of automation.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub frame: usize,
    pub number: u32,
    pub value: f64,
}

pub struct Plugin {
    processor: Option<StartedPluginAudioProcessor<Host>>,
    instance: PluginInstance<Host>,
    /// What the plug-in has sent to the host, such as an editor's gestures.
    pub sent: EventBuffer,
    /// Allocations and frees inside the plug-in's audio-thread calls so far.
    pub audio_heap_calls: u64,
}

impl Plugin {
    /// An inactive instance, by an id such as `eax-reverb`.
    pub fn new(id: &str) -> Self {
        let host = HostInfo::new("Millibel tests", "Millibel", "", "1").unwrap();
        let id = CString::new(format!("org.millibel.{id}")).unwrap();
        let instance = PluginInstance::new(|_| Default::default(), |_| (), &BUNDLE, &id, &host);
        let sent = EventBuffer::with_capacity(4096);
        Self { processor: None, instance: instance.unwrap(), sent, audio_heap_calls: 0 }
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.instance.plugin_shared_handle().get_extension().unwrap()
    }

    pub fn parameters(&mut self) -> Vec<Parameter> {
        let params: PluginParams = self.extension();
        let handle = self.instance.plugin_handle();
        let parameter = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            let name = String::from_utf8_lossy(info.name).into_owned();
            let (max, default) = (info.max_value, info.default_value);
            Parameter { number: info.id.get(), name, max, default }
        };
        (0..params.count(&handle)).map(parameter).collect()
    }

    /// The text that the host shows for a value.
    pub fn text_of(&mut self, number: u32, value: f64) -> String {
        let params: PluginParams = self.extension();
        let (handle, mut buffer) = (self.instance.plugin_handle(), [0; 128]);
        let text = params.value_to_text(&handle, ClapId::new(number), value, &mut buffer);
        String::from_utf8_lossy(text.unwrap()).into_owned()
    }

    /// The text that the host shows for a parameter now.
    pub fn text(&mut self, id: &str) -> String {
        let (params, number) = (self.extension::<PluginParams>(), parameter_number(id));
        let value = params.get_value(&self.instance.plugin_handle(), ClapId::new(number));
        self.text_of(number, value.unwrap_or_else(|| panic!("no parameter {id}")))
    }

    /// The automation point for typed text.
    pub fn change(&mut self, frame: usize, id: &str, text: &str) -> Change {
        let (params, number) = (self.extension::<PluginParams>(), parameter_number(id));
        let typed = CString::new(text).unwrap();
        let value =
            params.text_to_value(&self.instance.plugin_handle(), ClapId::new(number), &typed);
        Change { frame, number, value: value.unwrap_or_else(|| panic!("{id} refuses {text}")) }
    }

    /// Types a value into a parameter.
    pub fn set(&mut self, id: &str, text: &str) {
        let change = self.change(0, id, text);
        self.flush(&[change]);
    }

    pub fn set_all(&mut self, settings: &[Typed]) {
        settings.iter().for_each(|(property, text)| self.set(property.id, text));
    }

    /// Exchanges parameter changes without processing audio.
    pub fn flush(&mut self, changes: &[Change]) {
        let params: PluginParams = self.extension();
        let events = processing::events(changes, 0);
        let (events, sent) = (&events.as_input(), &mut self.sent.as_output());
        match &mut self.processor {
            Some(processor) => params.flush_active(&mut processor.plugin_handle(), events, sent),
            None => {
                params.flush(&mut self.instance.inactive_plugin_handle().unwrap(), events, sent)
            }
        }
    }

    pub fn save(&mut self) -> Vec<u8> {
        let mut state = Vec::new();
        self.extension::<PluginState>().save(&self.instance.plugin_handle(), &mut state).unwrap();
        state
    }

    /// Returns whether the plug-in accepted the state.
    pub fn load(&mut self, mut state: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.instance.plugin_handle(), &mut state).is_ok()
    }

    /// The saved state's JSON, which follows its length.
    pub fn save_json(&mut self) -> serde_json::Value {
        serde_json::from_slice(&self.save()[8..]).unwrap()
    }

    pub fn load_json(&mut self, state: &serde_json::Value) -> bool {
        let text = state.to_string();
        self.load(&[&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat())
    }

    /// Picks the first layout with these numbers of main channels, while inactive.
    pub fn select_layout(&mut self, inputs: u32, outputs: u32) {
        let layouts: PluginAudioPortsConfig = self.extension();
        let handle = self.instance.plugin_handle();
        let found = (0..layouts.count(&handle)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let layout = layouts.get(&handle, index, &mut buffer)?;
            let counts = (layout.main_input?.channel_count, layout.main_output?.channel_count);
            (counts == (inputs, outputs)).then_some(layout.id)
        });
        layouts.select(&handle, found.expect("the layout is offered")).unwrap();
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.deactivate();
    }
}
