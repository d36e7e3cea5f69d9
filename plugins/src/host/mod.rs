//! What every plug-in has in common, between the host and its own processing.

mod monitor;
mod parameter;
mod session;
mod shell;
mod state;

pub(crate) use monitor::{Monitor, TAP_FRAMES, Tap};
pub(crate) use parameter::{Parameter, tidy};
pub(crate) use session::{Session, lock};
pub(crate) use shell::{Device, Shell, layout};
