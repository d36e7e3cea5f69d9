//! The parts of both scene editors. Widgets change a plain [`Plan`](super::Plan), and the
//! [`Desk`] works out what that means for the host and for the saved state.

pub(crate) mod canvas;
pub(crate) mod cards;
mod desk;
mod files;
mod header;
pub(crate) mod keys;
pub(crate) mod marker;
pub(crate) mod timeline;

pub(crate) use desk::Desk;
pub(crate) use header::Header;
