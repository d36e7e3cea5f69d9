//! What the host, the audio thread and the editor share of one instance.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Monitor, Parameter};

type LoadHook = Box<dyn Fn(&Session) + Send + Sync>;

/// One instance's parameters, documents and meters.
///
/// A *document* is any saved value that is not a parameter, such as the window's size. The audio
/// thread must not touch documents or notices, which are behind locks.
pub(crate) struct Session {
    /// The plug-in's id, such as `eax-reverb`.
    pub id: &'static str,
    pub parameters: Vec<Parameter>,
    pub monitor: Monitor,
    /// JSON text by key.
    pub(super) documents: Mutex<BTreeMap<String, String>>,
    pub(super) load_hook: OnceLock<LoadHook>,
    notice: Mutex<Option<String>>,
    tail_frames: AtomicU32,
}

impl Session {
    pub(crate) fn new(id: &'static str, parameters: Vec<Parameter>) -> Self {
        Self {
            id,
            parameters,
            monitor: Monitor::default(),
            documents: Mutex::default(),
            load_hook: OnceLock::new(),
            notice: Mutex::default(),
            tail_frames: AtomicU32::new(0),
        }
    }

    /// The document under `key`, unless it is missing or does not read as a `T`.
    pub(crate) fn document<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        serde_json::from_str(lock(&self.documents).get(key)?).ok()
    }

    pub(crate) fn set_document(&self, key: &str, document: &impl Serialize) {
        if let Ok(text) = serde_json::to_string(document) {
            lock(&self.documents).insert(key.to_owned(), text);
        }
    }

    /// Has `hook` run after each load of state, off the audio thread. Only the first hook counts.
    pub(crate) fn on_load(&self, hook: impl Fn(&Session) + Send + Sync + 'static) {
        self.load_hook.get_or_init(|| Box::new(hook));
    }

    /// A problem that the editor shows until the user dismisses it.
    pub(crate) fn notice(&self) -> Option<String> {
        lock(&self.notice).clone()
    }

    pub(crate) fn set_notice(&self, notice: Option<String>) {
        *lock(&self.notice) = notice;
        self.monitor.repaint.request_repaint();
    }

    /// The tail as both formats report it, where `u32::MAX` is endless.
    pub(crate) fn tail_frames(&self) -> u32 {
        self.tail_frames.load(Relaxed)
    }

    pub(super) fn set_tail_frames(&self, frames: Option<usize>) {
        // CLAP takes anything from `i32::MAX` up as endless.
        let finite = frames.map(|frames| frames.min(i32::MAX as usize - 1) as u32);
        self.tail_frames.store(finite.unwrap_or(u32::MAX), Relaxed);
    }
}

/// A panic elsewhere must not take the host down with it, and these values have no invariants.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
