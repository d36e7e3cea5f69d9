//! No saved state may panic or hang a plug-in. What it saves afterwards must load, and save the same.

#![no_main]

use std::cell::RefCell;
use std::ffi::CStr;

use clack_extensions::state::PluginState;
use clack_host::entry::EntryDescriptor;
use clack_host::prelude::*;
use millibel_plugins as _;

unsafe extern "C" {
    safe static clap_entry: EntryDescriptor;
}

/// One of each kind of plug-in.
const IDS: [&CStr; 3] =
    [c"org.millibel.eax-reverb", c"org.millibel.eax-zone", c"org.millibel.binaural-room"];

thread_local! {
    static PLUGINS: RefCell<[PluginInstance<()>; 3]> = RefCell::new(IDS.map(create));
}

fn create(id: &CStr) -> PluginInstance<()> {
    // SAFETY: the entry is this project's own, and is linked in.
    let entry = unsafe { PluginEntry::load_from_raw(&clap_entry, c"") }.unwrap();
    let host = HostInfo::new("Millibel fuzzing", "Millibel", "", "1").unwrap();
    PluginInstance::new(|_| (), |_| (), &entry, id, &host).unwrap()
}

/// Returns what the plug-in saves afterwards, if it accepts the state.
fn reload(plugin: &mut PluginInstance<()>, mut state: &[u8]) -> Option<Vec<u8>> {
    let extension: PluginState = plugin.plugin_shared_handle().get_extension().unwrap();
    extension.load(&plugin.plugin_handle(), &mut state).ok()?;
    let mut saved = Vec::new();
    extension.save(&plugin.plugin_handle(), &mut saved).unwrap();
    Some(saved)
}

libfuzzer_sys::fuzz_target!(|json: &[u8]| {
    let state = [&(json.len() as u64).to_le_bytes(), json].concat();
    PLUGINS.with_borrow_mut(|plugins| {
        for plugin in plugins {
            if let Some(saved) = reload(plugin, &state) {
                assert!(reload(plugin, &saved) == Some(saved));
            }
        }
    });
});
