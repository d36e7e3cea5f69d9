//! What a plug-in can ask of the test host.

use std::sync::Mutex;
use std::thread::{self, ThreadId};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;

pub(super) struct Host;

impl HostHandlers for Host {
    type Shared<'a> = Requests;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostGui>().register::<HostThreadCheck>();
    }
}

pub(super) struct Requests {
    /// Tests run a plug-in's main and audio calls on one thread.
    thread: ThreadId,
    pub window_size: Mutex<Option<GuiSize>>,
}

impl Default for Requests {
    fn default() -> Self {
        Self { thread: thread::current().id(), window_size: Mutex::default() }
    }
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostThreadCheckImpl for Requests {
    fn is_main_thread(&self) -> bool {
        thread::current().id() == self.thread
    }

    fn is_audio_thread(&self) -> bool {
        self.is_main_thread()
    }
}

impl HostGuiImpl for Requests {
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.window_size.lock().unwrap() = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn resize_hints_changed(&self) {}
    fn closed(&self, _was_destroyed: bool) {}
}
