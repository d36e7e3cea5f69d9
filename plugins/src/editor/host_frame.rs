//! Asks the host to resize its frame around the window.
//!
//! baseview resizes its own X11 window first, and tells the host once that has happened. A GTK
//! host such as Ardour blocks that resize, and so would never hear of it.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use egui::Vec2;
use nice_plug::editor::dpi::{LogicalSize, Size};
use nice_plug::editor::{HostCallbacks, HostMainThreadCaller, HostMethods};

use crate::host::lock;

/// The window thread's end.
#[derive(Clone)]
pub(super) struct Requester {
    caller: Arc<Mutex<Box<dyn HostMainThreadCaller>>>,
    wanted: Arc<Mutex<Option<Vec2>>>,
}

/// The main thread's end.
#[derive(Clone)]
pub(super) struct HostFrame {
    callbacks: Rc<RefCell<Box<dyn HostCallbacks>>>,
    wanted: Arc<Mutex<Option<Vec2>>>,
}

/// Leaves stand-ins in `host`, so that baseview can use it as well.
pub(super) fn share(host: &mut Option<HostMethods>) -> Option<(Requester, HostFrame)> {
    let HostMethods { callbacks, main_thread_caller } =
        host.take_if(|_| cfg!(all(unix, not(target_os = "macos"))))?;
    let frame = HostFrame { callbacks: Rc::new(RefCell::new(callbacks)), wanted: Arc::default() };
    let caller = Arc::new(Mutex::new(main_thread_caller));
    let requester = Requester { caller, wanted: frame.wanted.clone() };
    let main_thread_caller = Box::new(requester.clone());
    *host = Some(HostMethods { callbacks: Box::new(frame.clone()), main_thread_caller });
    Some((requester, frame))
}

impl Requester {
    /// The size is in logical pixels.
    pub(super) fn request(&mut self, size: Vec2) {
        *lock(&self.wanted) = Some(size);
        self.call_main_thread();
    }
}

impl HostMainThreadCaller for Requester {
    fn call_main_thread(&mut self) {
        lock(&self.caller).call_main_thread();
    }
}

impl HostFrame {
    /// Passes on the latest request. If the host refuses, the editor scrolls.
    pub(super) fn serve(&self, scale: f64) {
        let wanted = lock(&self.wanted).take();
        if let Some(size) = wanted {
            _ = self.clone().request_resize(LogicalSize::new(size.x, size.y).into(), scale);
        }
    }
}

impl HostCallbacks for HostFrame {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.callbacks.try_borrow_mut()?.request_resize(size, scale)
    }

    fn destroyed(&mut self) {
        if let Ok(mut callbacks) = self.callbacks.try_borrow_mut() {
            callbacks.destroyed();
        }
    }
}
