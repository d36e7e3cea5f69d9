//! A VST3 instance: nice-plug's, with its faulty calls replaced and its worker retired.

use std::any::TypeId;
use std::sync::{Arc, Mutex, mpsc};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Class;
use nice_plug::wrapper::vst3::vst3::Steinberg::{Vst::*, *};

use super::vst3_buses::{Buses, array};
use crate::host::{Device, Session, Shell, lock};

trait Interfaces:
    IComponentTrait
    + IEditControllerTrait
    + IAudioProcessorTrait
    + IProcessContextRequirementsTrait
    + IUnitInfoTrait
{
}

impl<D: Device> Interfaces for Wrapper<Shell<D>> {}

pub(super) struct Instance {
    inner: Box<dyn Interfaces>,
    session: Arc<Session>,
    buses: Buses,
}

impl Class for Instance {
    type Interfaces =
        (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IUnitInfo);
}

impl Instance {
    pub(super) fn new<D: Device>(create: &dyn Fn() -> D) -> Self {
        if cfg!(all(unix, not(target_os = "macos"))) {
            retire_worker(create);
        }
        let device = create();
        let session = device.session().clone();
        let inner = Box::new(Shell::wrap(device, Wrapper::<Shell<D>>::new).0);
        Self { inner, session, buses: Buses::new(D::LAYOUTS) }
    }
}

/// Ends the worker thread that nice-plug 0.4.2 shares among a type's instances, for good.
///
/// On Linux the audio thread sends that worker each parameter change while no editor is open,
/// though it has nothing to do with them. The worker quits when it meets a task of a destroyed
/// instance, after which dropping the last instance panics; and it borrows the editor's cell, so
/// opening an editor at that moment panics. Either aborts the host. With the worker gone and one
/// instance leaked, so that there never is a last one, those tasks are dropped at once.
fn retire_worker<D: Device>(create: &dyn Fn() -> D) {
    static RETIRED: Mutex<Vec<TypeId>> = Mutex::new(Vec::new());
    let mut retired = lock(&RETIRED);
    if retired.contains(&TypeId::of::<D>()) {
        return;
    }
    retired.push(TypeId::of::<D>());

    let (kept, kept_tasks) = Shell::wrap(create(), Wrapper::<Shell<D>>::new);
    let (doomed, doomed_tasks) = Shell::wrap(create(), Wrapper::<Shell<D>>::new);
    std::mem::forget(kept);
    // The worker waits at the gate until its next task has lost its instance, and then drops
    // that task as it quits.
    let (gate, waiting) = mpsc::channel::<()>();
    let (alive, quit) = mpsc::channel::<()>();
    kept_tasks.execute_background(Box::new(move || _ = waiting.recv()));
    doomed_tasks.execute_background(Box::new(move || drop(alive)));
    drop(doomed);
    drop(gate);
    _ = quit.recv();
}

/// Methods that pass a call on to the inner instance.
macro_rules! forward {
    ($interface:ident: $($method:ident($($name:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $method(&self, $($name: $type),*) -> $result {
            // SAFETY: the host's arguments go unchanged to the same method.
            unsafe { $interface::$method(&*self.inner, $($name),*) }
        }
    )+};
}

impl IPluginBaseTrait for Instance {
    forward! { IPluginBaseTrait:
        initialize(context: *mut FUnknown) -> tresult;
        terminate() -> tresult;
    }
}

impl IComponentTrait for Instance {
    forward! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, way: BusDirection) -> int32;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, way: BusDirection, index: int32, on: TBool) -> tresult;
        setActive(on: TBool) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        way: BusDirection,
        index: int32,
        bus: *mut BusInfo,
    ) -> tresult {
        // SAFETY: the host's arguments go unchanged to the same method.
        let result = unsafe { self.inner.getBusInfo(media, way, index, bus) };
        // No plug-in has event buses, so a bus that exists carries audio.
        if let Some(speakers) = self.buses.chosen(way, index).filter(|_| result == kResultOk) {
            // SAFETY: the inner call has just filled it in.
            unsafe { (*bus).channelCount = speakers.count_ones() as int32 };
        }
        result
    }

    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        // SAFETY: the host's argument goes unchanged to the same method.
        let result = unsafe { IComponentTrait::setState(&*self.inner, state) };
        if result != kResultOk {
            self.session.report_unreadable_state();
        }
        result
    }
}

impl IEditControllerTrait for Instance {
    forward! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParameterInfo(index: int32, info: *mut ParameterInfo) -> tresult;
        getParamStringByValue(id: ParamID, position: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, position: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, position: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
        setParamNormalized(id: ParamID, position: ParamValue) -> tresult;
        setComponentHandler(handler: *mut IComponentHandler) -> tresult;
        createView(name: FIDString) -> *mut IPlugView;
    }
}

impl IAudioProcessorTrait for Instance {
    forward! { IAudioProcessorTrait:
        canProcessSampleSize(size: int32) -> tresult;
        getLatencySamples() -> uint32;
        setupProcessing(setup: *mut ProcessSetup) -> tresult;
        setProcessing(on: TBool) -> tresult;
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: the host passes arrays of these lengths.
        let asked = unsafe { (array(inputs, input_count), array(outputs, output_count)) };
        let is_accepted = self.buses.choose(asked.0, asked.1, |inputs| {
            // SAFETY: these inputs are as many as the host's, and its outputs are unchanged.
            kResultOk
                == unsafe {
                    self.inner.setBusArrangements(
                        inputs.as_mut_ptr(),
                        input_count,
                        outputs,
                        output_count,
                    )
                }
        });
        if is_accepted { kResultOk } else { kResultFalse }
    }

    unsafe fn getBusArrangement(
        &self,
        way: BusDirection,
        index: int32,
        bus: *mut SpeakerArrangement,
    ) -> tresult {
        // SAFETY: the host's arguments go unchanged to the same method.
        let result = unsafe { self.inner.getBusArrangement(way, index, bus) };
        if let Some(speakers) = self.buses.chosen(way, index).filter(|_| result == kResultOk) {
            // SAFETY: the inner call has just written there.
            unsafe { *bus = speakers };
        }
        result
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host passes a block as VST3 lays down, and the copy is as valid as it.
        unsafe {
            let Some(data) = data.as_ref() else { return kInvalidArgument };
            self.buses.complete(data, |data| self.inner.process(data))
        }
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.session.tail_frames()
    }
}

impl IProcessContextRequirementsTrait for Instance {
    forward! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> uint32;
    }
}

impl IUnitInfoTrait for Instance {
    forward! { IUnitInfoTrait:
        getUnitCount() -> int32;
        getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        getProgramInfo(
            list: ProgramListID, index: int32, key: Vst::CString, value: *mut String128
        ) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(
            list: ProgramListID, index: int32, pitch: int16, name: *mut String128
        ) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        getUnitByBus(
            media: MediaType, way: BusDirection, bus: int32, channel: int32, unit: *mut UnitID
        ) -> tresult;
        setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}
