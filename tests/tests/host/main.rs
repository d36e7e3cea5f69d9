//! The built bundles, in real hosts.

mod identity;
mod pedalboard;
mod soak;
mod sound;
mod state;
mod stress;
