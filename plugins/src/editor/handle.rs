//! The host's handle on an open window: nice-plug-egui's, but closing waits until it is done.

use std::cell::Cell;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, SpawnedEditor};
use nice_plug::prelude::ParentWindowHandle;
use nice_plug_egui::EguiEditorHandle;
use nice_plug_egui::baseview::{Error, Window};

use super::host_frame::HostFrame;

/// A stuck graphics driver must not hang the host as well.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

/// On X11 each window has a thread, which baseview 0.4 stops but often fails to join. It would
/// still be using the plug-in, the parent window and OpenGL when the host destroys them or exits.
pub(super) struct ThreadWatch(Receiver<()>);

/// Ends its [`ThreadWatch`]'s wait when it is dropped.
pub(super) struct ThreadToken(#[expect(dead_code, reason = "only its drop matters")] Sender<()>);

pub(super) fn watch_thread() -> (ThreadToken, ThreadWatch) {
    let (sender, receiver) = mpsc::channel();
    (ThreadToken(sender), ThreadWatch(receiver))
}

impl ThreadToken {
    /// Call this on the window's thread. On other platforms that is the host's, and never ends.
    pub(super) fn keep_until_thread_ends(self) {
        thread_local!(static KEPT: Cell<Option<ThreadToken>> = const { Cell::new(None) });
        if cfg!(all(unix, not(target_os = "macos"))) {
            KEPT.set(Some(self));
        }
    }
}

impl Drop for ThreadWatch {
    fn drop(&mut self) {
        _ = self.0.recv_timeout(LONGEST_WAIT);
    }
}

/// The fields are dropped in order: the window is told to close, and then awaited.
pub(crate) struct Watched {
    window: Window,
    _thread: ThreadWatch,
    frame: Option<HostFrame>,
}

pub(crate) struct Handle {
    inner: EguiEditorHandle,
    /// In logical pixels, at the zoom of the moment.
    smallest_size: Box<dyn Fn() -> egui::Vec2 + Send>,
}

impl Handle {
    pub(super) fn wrap(
        SpawnedEditor { handle, window }: SpawnedEditor<EguiEditorHandle>,
        thread: ThreadWatch,
        frame: Option<HostFrame>,
        smallest_size: impl Fn() -> egui::Vec2 + Send + 'static,
    ) -> SpawnedEditor<Self> {
        let handle = Self { inner: handle, smallest_size: Box::new(smallest_size) };
        SpawnedEditor { handle, window: Watched { window, _thread: thread, frame } }
    }
}

impl EditorHandle for Handle {
    type Window = Watched;
    type Error = Error;

    fn run_until_closed(open: Watched) -> Result<(), Error> {
        EguiEditorHandle::run_until_closed(open.window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, open: &Watched) -> Result<(), Error> {
        self.inner.set_parent(parent, &open.window)
    }

    fn show(&self, open: &Watched) -> Result<(), Error> {
        self.inner.show(&open.window)
    }

    fn hide(&self, open: &Watched) -> Result<(), Error> {
        self.inner.hide(&open.window)
    }

    fn set_size(&self, size: NativeSize<u32>, open: &Watched) -> Result<(), Error> {
        self.inner.set_size(size, &open.window)
    }

    fn adjust_size(&self, size: NativeSize<u32>, open: &Watched) -> Option<NativeSize<u32>> {
        let scale = if cfg!(target_os = "macos") { 1.0 } else { open.window.size().scale_factor };
        let smallest = ((self.smallest_size)() * scale as f32).round();
        Some(NativeSize::new(size.width.max(smallest.x as u32), size.height.max(smallest.y as u32)))
    }

    fn set_fallback_scale_factor(&self, scale: f64, open: &Watched) -> Result<(), Error> {
        self.inner.set_fallback_scale_factor(scale, &open.window)
    }

    fn host_main_thread_callback(&self, open: &Watched) {
        self.inner.host_main_thread_callback(&open.window);
        if let Some(frame) = &open.frame {
            frame.serve(open.window.size().scale_factor);
        }
    }

    fn state_changed(&self) {
        self.inner.state_changed();
    }

    fn param_value_changed(&self, id: &str, position: f32) {
        self.inner.param_value_changed(id, position);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.inner.param_modulation_changed(id, offset);
    }
}
