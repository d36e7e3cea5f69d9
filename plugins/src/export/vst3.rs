//! The VST3 entry points and their factory.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::LazyLock;

use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper, uid};

use super::{LISTINGS, VENDOR, VERSION};

static CLASS_IDS: LazyLock<Vec<[u8; 16]>> =
    LazyLock::new(|| LISTINGS.iter().map(|listing| class_id(listing.id)).collect());

/// "Millibel" and the 64-bit FNV-1a hash of the id, in the platform's byte order.
fn class_id(id: &str) -> [u8; 16] {
    let hash = id.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    });
    let vendor = u64::from_be_bytes(*b"Millibel");
    uid((vendor >> 32) as u32, vendor as u32, (hash >> 32) as u32, hash as u32).map(|b| b as u8)
}

/// Writes part of a class's description for the host.
///
/// # Safety
/// `target` is null or valid for writing.
unsafe fn describe<T>(index: int32, target: *mut T, part: fn(&PluginInfo) -> T) -> tresult {
    let Some(listing) = LISTINGS.get(index as usize).filter(|_| !target.is_null()) else {
        return kInvalidArgument;
    };
    let info = PluginInfo {
        cid: &CLASS_IDS[index as usize],
        name: listing.name,
        subcategories: listing.family.vst3_subcategories.to_owned(),
        vendor: VENDOR,
        version: VERSION,
        url: "",
        email: "",
    };
    // SAFETY: the caller's promise.
    unsafe { target.write(part(&info)) };
    kResultOk
}

struct Factory;

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { describe(0, info, PluginInfo::create_factory_info) }
    }

    unsafe fn countClasses(&self) -> int32 {
        LISTINGS.len() as int32
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { describe(index, info, PluginInfo::create_class_info) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: a class id is 16 bytes.
        let class = unsafe { class.cast::<[u8; 16]>().as_ref() };
        let index = CLASS_IDS.iter().position(|known| Some(known) == class);
        let Some(index) = index.filter(|_| !interface.is_null() && !object.is_null()) else {
            return kInvalidArgument;
        };
        let instance = ComWrapper::new((LISTINGS[index].create_vst3)());
        instance.as_com_ref::<FUnknown>().map_or(kNoInterface, |unknown| {
            let unknown = unknown.as_ptr();
            // SAFETY: `instance` keeps the object alive, and the host passes an interface id and
            // room for the pointer, which holds a reference of its own.
            unsafe { ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), object) }
        })
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { describe(index, info, PluginInfo::create_class_info_2) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { describe(index, info, PluginInfo::create_class_info_unicode) }
    }

    unsafe fn setHostContext(&self, _context: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    ComWrapper::new(Factory).to_com_ptr().map_or(null_mut(), |factory| factory.into_raw())
}

/// Each platform's hosts call a pair of functions on loading and unloading, with nothing to do.
macro_rules! module_hooks {
    ($platform:meta, $entry:ident($($argument:ty)?), $exit:ident) => {
        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern "system" fn $entry($(_: $argument)?) -> bool {
            true
        }

        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern "system" fn $exit() -> bool {
            true
        }
    };
}

module_hooks!(all(unix, not(target_os = "macos")), ModuleEntry(*mut c_void), ModuleExit);
module_hooks!(target_os = "macos", bundleEntry(*mut c_void), bundleExit);
module_hooks!(windows, InitDll(), ExitDll);
