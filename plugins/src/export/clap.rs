//! The CLAP entry point, its factory, and the calls that are answered in place of nice-plug.

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::{from_ref, null};
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
pub(super) use clap_sys::host::clap_host as Host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::stream::{clap_istream, clap_ostream};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::Wrapper;

use super::{LISTINGS, Listing, VENDOR, VERSION};
use crate::host::{Device, Session, Shell};

#[unsafe(no_mangle)]
#[allow(non_upper_case_globals)]
static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(plugin_count),
    get_plugin_descriptor: Some(plugin_descriptor),
    create_plugin: Some(create_plugin),
};
static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
static DESCRIPTORS: LazyLock<Vec<clap_plugin_descriptor>> =
    LazyLock::new(|| LISTINGS.iter().map(describe).collect());

/// The text lives as long as the library, as CLAP asks.
fn describe(listing: &Listing) -> clap_plugin_descriptor {
    let text = |text: &str| CString::new(text).unwrap_or_default().into_raw().cast_const();
    let features = ["audio-effect"].iter().chain(listing.family.clap_features);
    let features: Vec<_> = features.map(|feature| text(feature)).chain([null()]).collect();
    clap_plugin_descriptor {
        clap_version: CLAP_VERSION,
        id: text(&format!("org.millibel.{}", listing.id)),
        name: text(listing.name),
        vendor: text(VENDOR),
        url: c"".as_ptr(),
        manual_url: c"".as_ptr(),
        support_url: c"".as_ptr(),
        version: text(VERSION),
        description: text(listing.summary),
        features: features.leak().as_ptr(),
    }
}

extern "C" fn init(_path: *const c_char) -> bool {
    true
}

extern "C" fn deinit() {}

/// # Safety
/// `text` is null or a C string.
unsafe fn is(text: *const c_char, expected: &CStr) -> bool {
    // SAFETY: the caller's promise.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == expected
}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } { from_ref(&FACTORY).cast() } else { null() }
}

extern "C" fn plugin_count(_: *const clap_plugin_factory) -> u32 {
    LISTINGS.len() as u32
}

extern "C" fn plugin_descriptor(
    _: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    DESCRIPTORS.get(index as usize).map_or(null(), from_ref)
}

unsafe extern "C" fn create_plugin(
    _: *const clap_plugin_factory,
    host: *const Host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host passes a C string, and `describe` made the other.
    let index = DESCRIPTORS.iter().position(|known| unsafe { is(id, CStr::from_ptr(known.id)) });
    // SAFETY: the host passes itself, and outlives its plug-ins.
    let (Some(index), Some(host)) = (index, unsafe { host.as_ref() }) else { return null() };
    let mut instance = (LISTINGS[index].create_clap)(host);
    instance.outer.desc = &DESCRIPTORS[index];
    Box::into_raw(Box::new(instance)).cast()
}

/// nice-plug's functions find their wrapper through `plugin_data`, so they work on a copy of its
/// `clap_plugin` in which some are replaced.
#[repr(C)]
pub(super) struct Instance {
    /// First, so that the host's pointer to it is a pointer to the whole.
    outer: clap_plugin,
    inner: clap_plugin,
    session: Arc<Session>,
}

impl Instance {
    pub(super) fn new<D: Device>(device: D, host: &Host) -> Self {
        let session = device.session().clone();
        // SAFETY: a host outlives its plug-ins.
        let (wrapper, _) = Shell::wrap(device, || unsafe { Wrapper::<Shell<D>>::new(host) });
        let inner = *wrapper.clap_plugin.borrow();
        // The inner `destroy` takes this reference back.
        std::mem::forget(wrapper);
        let outer = clap_plugin { destroy: Some(destroy), get_extension: Some(extension), ..inner };
        Self { outer, inner, session }
    }

    /// # Safety
    /// `plugin` came from `create_plugin`, and is not destroyed during `'a`.
    unsafe fn from_host<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: the caller's promise.
        unsafe { &*plugin.cast() }
    }

    fn inner_state(&self) -> Option<&clap_plugin_state> {
        // SAFETY: the extension has this type, and lives as long as the wrapper.
        unsafe {
            let state = self.inner.get_extension?(&self.inner, CLAP_EXT_STATE.as_ptr());
            state.cast::<clap_plugin_state>().as_ref()
        }
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host destroys a plug-in from `create_plugin` once, and never uses it again.
    unsafe {
        let instance = Box::from_raw(plugin.cast::<Instance>().cast_mut());
        if let Some(destroy) = instance.inner.destroy {
            destroy(&instance.inner);
        }
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a live plug-in and a C string.
    unsafe {
        if is(id, CLAP_EXT_STATE) {
            from_ref(&STATE).cast()
        } else if is(id, CLAP_EXT_TAIL) {
            from_ref(&TAIL).cast()
        } else {
            Instance::from_host(plugin).inner.get_extension.map_or(null(), |get| get(plugin, id))
        }
    }
}

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: the host passes a live plug-in and stream.
    unsafe {
        let save = Instance::from_host(plugin).inner_state().and_then(|state| state.save);
        save.is_some_and(|save| save(plugin, stream))
    }
}

/// nice-plug refuses unreadable state without telling the plug-in.
unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host passes a live plug-in.
    let instance = unsafe { Instance::from_host(plugin) };
    let load = instance.inner_state().and_then(|state| state.load);
    // SAFETY: and a live stream.
    let loaded = load.is_some_and(|load| unsafe { load(plugin, stream) });
    if !loaded {
        instance.session.report_unreadable_state();
    }
    loaded
}

/// nice-plug reports no tail until it has processed a block.
unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes a live plug-in.
    unsafe { Instance::from_host(plugin) }.session.tail_frames()
}
