//! Just enough of a VST3 host to list classes, to feed side-chains, and to create, automate and
//! destroy instances faster than a full host can.

use std::ffi::CStr;
use std::ptr::null_mut;
use std::sync::LazyLock;

use libloading::Library;
use vst3::Steinberg::{Vst::*, *};
use vst3::{Class, ComPtr, ComWrapper, Interface};

use crate::audio::{Audio, RATE_HZ};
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

pub fn class(name: &str) -> TUID {
    classes().into_iter().find(|class| class.0 == name).unwrap().1
}

/// An active instance.
pub struct Plugin {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    pub parameter_numbers: Vec<u32>,
}

impl Plugin {
    /// In its default layout.
    pub fn new(class: &TUID) -> Self {
        Self::arranged(class, &[], 0).unwrap()
    }

    /// With these speakers on its buses, unless it refuses them. With no inputs it is not asked.
    pub fn arranged(
        class: &TUID,
        inputs: &[SpeakerArrangement],
        mut output: SpeakerArrangement,
    ) -> Option<Self> {
        let (count, mut inputs) = (inputs.len() as i32, inputs.to_vec());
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
            if count > 0
                && processor.setBusArrangements(inputs.as_mut_ptr(), count, &mut output, 1)
                    != kResultOk
            {
                return None;
            }
            assert_eq!(processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(component.setActive(1), kResultOk);
            assert_eq!(processor.setProcessing(1), kResultOk);
            let number = |index| {
                let mut info: ParameterInfo = std::mem::zeroed();
                assert_eq!(controller.getParameterInfo(index, &mut info), kResultOk);
                info.id
            };
            let parameter_numbers = (0..controller.getParameterCount()).map(number).collect();
            Some(Self { component, processor, parameter_numbers })
        }
    }

    /// Those of the main input and the main output.
    pub fn main_speakers(&self) -> [SpeakerArrangement; 2] {
        // SAFETY: the instance is live, and the info is plain data.
        [0, 1].map(|way| unsafe {
            let (mut speakers, mut info) = (0, std::mem::zeroed::<BusInfo>());
            assert_eq!(self.processor.getBusArrangement(way, 0, &mut speakers), kResultOk);
            assert_eq!(self.component.getBusInfo(0, way, 0, &mut info), kResultOk);
            assert_eq!(info.channelCount as u32, speakers.count_ones());
            speakers
        })
    }

    /// Processes any length. An input of `None` is an inactive stereo bus, whose pointers are null.
    pub fn render(&mut self, inputs: &[Option<&[Vec<f32>]>]) -> Audio {
        let frames = inputs.iter().flatten().next().unwrap()[0].len();
        let mut output =
            vec![vec![f32::NAN; frames]; self.main_speakers()[1].count_ones() as usize];
        for start in (0..frames).step_by(BLOCK_FRAMES) {
            let at_start = |channel: &Vec<f32>| channel[start..].as_ptr().cast_mut();
            let pointers = |bus: &Option<&[Vec<f32>]>| {
                bus.map_or(vec![null_mut(); 2], |bus| bus.iter().map(at_start).collect())
            };
            let mut inputs: Vec<_> = inputs.iter().map(pointers).collect();
            let inputs = &mut inputs.iter_mut().map(|channels| bus(channels)).collect::<Vec<_>>();
            let outputs =
                &mut output.iter_mut().map(|side| side[start..].as_mut_ptr()).collect::<Vec<_>>();
            // SAFETY: each channel has the frames, and a plug-in only reads its inputs.
            unsafe {
                self.process(inputs, bus(outputs), BLOCK_FRAMES.min(frames - start), null_mut())
            };
        }
        output
    }

    /// # Safety
    /// The buses' channels hold `frames`, and `changes` is null or live.
    unsafe fn process(
        &mut self,
        inputs: &mut [AudioBusBuffers],
        mut output: AudioBusBuffers,
        frames: usize,
        changes: *mut IParameterChanges,
    ) {
        // SAFETY: zero is a valid value of each other field, and all pointers outlive the call.
        unsafe {
            let mut data = ProcessData {
                numSamples: frames as i32,
                numInputs: inputs.len() as i32,
                numOutputs: 1,
                inputs: inputs.as_mut_ptr(),
                outputs: &mut output,
                inputParameterChanges: changes,
                ..std::mem::zeroed()
            };
            assert_eq!(self.processor.process(&mut data), kResultOk);
        }
    }

    pub fn tail_frames(&self) -> u32 {
        // SAFETY: the instance is live.
        unsafe { self.processor.getTailSamples() }
    }

    /// Processes a stereo block of noise in which every parameter jumps, and returns the output.
    pub fn automate(&mut self, random: &mut fastrand::Rng) -> [[f32; BLOCK_FRAMES]; 2] {
        let mut audio = [(); 2].map(|()| [(); BLOCK_FRAMES].map(|()| random.f32() - 0.5));
        let points = self.parameter_numbers.iter().map(|number| {
            let frame = 16 * random.i32(0..4);
            ComWrapper::new(Point { number: *number, frame, position: random.f64() })
        });
        let changes = ComWrapper::new(Changes(points.collect()));
        let mut channels = audio.each_mut().map(|channel| channel.as_mut_ptr());
        let (bus, changes) = (bus(&mut channels), changes.as_com_ref().unwrap().as_ptr());
        // SAFETY: the channels are a block long, and the changes outlive the call.
        unsafe { self.process(&mut [bus], bus, BLOCK_FRAMES, changes) };
        audio
    }
}

fn bus(channels: &mut [*mut f32]) -> AudioBusBuffers {
    let buffers = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
    AudioBusBuffers { numChannels: channels.len() as i32, silenceFlags: 0, __field0: buffers }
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
