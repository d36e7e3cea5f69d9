//! Just enough of a VST3 host to list classes, and to create, automate and destroy instances
//! faster than a full host can.

use std::ffi::CStr;
use std::ptr::null_mut;
use std::sync::LazyLock;

use libloading::Library;
use vst3::Steinberg::{Vst::*, *};
use vst3::{Class, ComPtr, ComWrapper, Interface};

use crate::audio::RATE_HZ;
use crate::paths;

const BLOCK_FRAMES: usize = 64;

fn factory() -> ComPtr<IPluginFactory> {
    static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
        // SAFETY: the library is this project's own.
        unsafe { Library::new(paths::vst3_library()) }.unwrap()
    });
    // SAFETY: this is the entry point's signature, and it returns a new reference.
    unsafe {
        let entry = LIBRARY.get::<extern "system" fn() -> *mut IPluginFactory>("GetPluginFactory");
        ComPtr::from_raw(entry.unwrap()()).unwrap()
    }
}

/// Each class's name and id.
pub fn classes() -> Vec<(String, TUID)> {
    let factory = factory();
    // SAFETY: the info is plain data, which the factory fills in with a terminated name.
    unsafe {
        let class = |index| {
            let mut info: PClassInfo = std::mem::zeroed();
            assert_eq!(factory.getClassInfo(index, &mut info), kResultOk);
            (CStr::from_ptr(info.name.as_ptr()).to_str().unwrap().to_owned(), info.cid)
        };
        (0..factory.countClasses()).map(class).collect()
    }
}

/// An active instance in its default layout, which must be stereo.
pub struct Plugin {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    pub parameter_numbers: Vec<u32>,
}

impl Plugin {
    pub fn new(class: &TUID) -> Self {
        // SAFETY: these are the calls of VST3's start-up sequence, in order, with live arguments.
        unsafe {
            let (mut object, interface) = (null_mut(), IComponent::IID.as_ptr().cast());
            assert_eq!(factory().createInstance(class.as_ptr(), interface, &mut object), kResultOk);
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            let processor = component.cast::<IAudioProcessor>().unwrap();
            let controller = component.cast::<IEditController>().unwrap();
            let mut setup = ProcessSetup {
                maxSamplesPerBlock: BLOCK_FRAMES as i32,
                sampleRate: RATE_HZ.into(),
                ..std::mem::zeroed()
            };
            assert_eq!(component.initialize(null_mut()), kResultOk);
            assert_eq!(processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(component.setActive(1), kResultOk);
            assert_eq!(processor.setProcessing(1), kResultOk);
            let number = |index| {
                let mut info: ParameterInfo = std::mem::zeroed();
                assert_eq!(controller.getParameterInfo(index, &mut info), kResultOk);
                info.id
            };
            let parameter_numbers = (0..controller.getParameterCount()).map(number).collect();
            Self { component, processor, parameter_numbers }
        }
    }

    pub fn tail_frames(&self) -> u32 {
        // SAFETY: the instance is live.
        unsafe { self.processor.getTailSamples() }
    }

    /// Processes a block of noise in which every parameter jumps, and returns the output.
    pub fn automate(&mut self, random: &mut fastrand::Rng) -> [[f32; BLOCK_FRAMES]; 2] {
        let mut audio = [(); 2].map(|()| [(); BLOCK_FRAMES].map(|()| random.f32() - 0.5));
        let points = self.parameter_numbers.iter().map(|number| {
            let frame = 16 * random.i32(0..4);
            ComWrapper::new(Point { number: *number, frame, position: random.f64() })
        });
        let changes = ComWrapper::new(Changes(points.collect()));
        let mut channels = audio.each_mut().map(|channel| channel.as_mut_ptr());
        let buffers = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
        let mut bus = AudioBusBuffers { numChannels: 2, silenceFlags: 0, __field0: buffers };
        let bus = &raw mut bus;
        // SAFETY: zero is a valid value of each other field, and all pointers outlive the call.
        unsafe {
            let mut data = ProcessData {
                numSamples: BLOCK_FRAMES as i32,
                numInputs: 1,
                numOutputs: 1,
                inputs: bus,
                outputs: bus,
                inputParameterChanges: changes.as_com_ref().unwrap().as_ptr(),
                ..std::mem::zeroed()
            };
            assert_eq!(self.processor.process(&mut data), kResultOk);
        }
        audio
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        // SAFETY: VST3's shut-down sequence, on a live instance.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}

struct Point {
    number: u32,
    frame: i32,
    position: f64,
}

impl Class for Point {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Point {
    unsafe fn getParameterId(&self) -> ParamID {
        self.number
    }

    unsafe fn getPointCount(&self) -> int32 {
        1
    }

    unsafe fn getPoint(&self, _: int32, frame: *mut int32, position: *mut ParamValue) -> tresult {
        // SAFETY: the plug-in passes room for the answers.
        unsafe { (*frame, *position) = (self.frame, self.position) };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

struct Changes(Vec<ComWrapper<Point>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        null_mut()
    }
}
