//! Makes a nice-plug plug-in of any [`Device`].

use std::any::Any;
use std::cell::Cell;
use std::sync::Arc;

use millibel_dsp::Error;
use nice_plug::prelude::*;

use super::{Session, state};
use crate::editor::{Design, Window};

/// What sets one type of plug-in apart. nice-plug's wrappers are compiled once for each type, so
/// all effects of the catalogue are one.
pub(crate) trait Device: Send + Sized + 'static {
    /// The first is the default.
    const LAYOUTS: &'static [AudioIOLayout];

    fn session(&self) -> &Arc<Session>;

    fn design(&self) -> Design;

    /// Allocates for processing, and returns the latency in frames. After an error the input
    /// passes unchanged, and the editor says why.
    fn activate(&mut self, layout: &AudioIOLayout, config: &BufferConfig) -> Result<usize, Error>;

    /// Frees what `activate` allocated.
    fn deactivate(&mut self);

    fn reset(&mut self);

    /// Processes frames over which no parameter changes. There is a channel for each main output.
    /// The first ones hold the main input, a mono input is in the second as well, and any
    /// others are silent.
    fn process(&mut self, main: &mut [&mut [f32]], aux: &mut AuxiliaryBuffers, time: &Transport);

    /// `None` is an endless tail.
    fn tail_frames(&self) -> Option<usize>;
}

/// A layout with only main ports.
pub(crate) const fn layout(inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        ..AudioIOLayout::const_default()
    }
}

const INACTIVE_NOTICE: &str = "The input passes unchanged";

type Task = Box<dyn FnOnce() + Send>;

thread_local! {
    /// nice-plug makes plug-ins with `Default`, which takes no arguments.
    static NEXT_SHELL: Cell<Option<Box<dyn Any>>> = const { Cell::new(None) };
}

pub(crate) struct Shell<D: Device> {
    device: D,
    input_channels: usize,
    running: bool,
    /// Is handed the wrapper's background executor.
    on_created: Option<Box<dyn FnOnce(AsyncExecutor<Self>) + Send>>,
}

impl<D: Device> Shell<D> {
    /// Runs `wrap`, which must make one of nice-plug's wrappers, so that it wraps `device`.
    pub(crate) fn wrap<W>(device: D, wrap: impl FnOnce() -> W) -> (W, AsyncExecutor<Self>) {
        let (sender, receiver) = std::sync::mpsc::channel();
        let on_created = Box::new(move |executor| drop(sender.send(executor)));
        let shell =
            Self { device, input_channels: 0, running: false, on_created: Some(on_created) };
        NEXT_SHELL.set(Some(Box::new(shell)));
        (wrap(), receiver.try_recv().expect("a wrapper asks for its editor when it is made"))
    }
}

impl<D: Device> Default for Shell<D> {
    fn default() -> Self {
        let shell = NEXT_SHELL.take().and_then(|shell| shell.downcast().ok());
        *shell.expect("wrappers are only made through Shell::wrap")
    }
}

impl<D: Device> Plugin for Shell<D> {
    // Hosts take names and ids from the factories in `export`.
    const NAME: &'static str = "Millibel";
    const VENDOR: &'static str = "Millibel";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = D::LAYOUTS;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    // VST3 queues a block's automation here, and would allocate for more.
    const INPUT_EVENT_CAPACITY: usize = 4096;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = Task;

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|task| task())
    }

    fn params(&self) -> Arc<dyn Params> {
        self.device.session().clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        self.on_created.take()?(executor);
        Some(Window::new(self.device.session().clone(), self.device.design()))
    }

    fn filter_state(state: &mut PluginState) {
        state::divert_values(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.deactivate();
        self.input_channels = layout.main_input_channels.map_or(0, |count| count.get() as usize);
        let latency_frames = self.device.activate(layout, config);
        self.running = latency_frames.is_ok();
        let session = self.device.session();
        session.monitor.set_rate_hz(self.running.then_some(config.sample_rate));
        session.set_tail_frames(if self.running { self.device.tail_frames() } else { Some(0) });
        if let Err(error) = &latency_frames {
            session.set_notice(Some(format!("{INACTIVE_NOTICE}: {error}.")));
        } else if session.notice().is_some_and(|notice| notice.starts_with(INACTIVE_NOTICE)) {
            session.set_notice(None);
        }
        context.set_latency_samples(latency_frames.unwrap_or(0) as u32);
        true
    }

    fn deactivate(&mut self) {
        self.running = false;
        self.device.deactivate();
        self.device.session().monitor.set_rate_hz(None);
    }

    fn reset(&mut self) {
        if self.running {
            self.device.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        self.device.session().monitor.count_block();
        let main = buffer.as_slice();
        if let (1, [left, right, ..]) = (self.input_channels, &mut *main) {
            right.copy_from_slice(left);
        }
        if self.running {
            let inputs = main.len().min(self.input_channels.max(2));
            let monitor = &self.device.session().monitor;
            monitor.add_audition(&mut main[..inputs]);
            monitor.record(&monitor.input, main);
            self.device.process(main, aux, context.transport());
            let session = self.device.session();
            session.monitor.record(&session.monitor.output, main);
            session.set_tail_frames(self.device.tail_frames());
        }
        // Effects sleep by themselves, and an audition must sound on a silent track. The tail
        // reaches the host through `export`, which knows it before the first block.
        ProcessStatus::KeepAlive
    }
}

impl<D: Device> ClapPlugin for Shell<D> {
    const CLAP_ID: &'static str = "org.millibel";
    const CLAP_DESCRIPTION: Option<&'static str> = None;
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[];

    /// A page of hardware knobs for each group.
    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let parameters = &self.device.session().parameters;
        context.add_section("Controls", |section| {
            let mut groups = vec![""];
            for group in parameters.iter().map(|parameter| parameter.group()) {
                if !groups.contains(&group) {
                    groups.push(group);
                    let members = parameters.iter().filter(|parameter| parameter.group() == group);
                    section.add_page(group, |page| members.for_each(|p| p.add_to_page(page)));
                }
            }
        });
    }
}

impl<D: Device> Vst3Plugin for Shell<D> {
    const VST3_CLASS_ID: [u8; 16] = [0; 16];
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[];
}
