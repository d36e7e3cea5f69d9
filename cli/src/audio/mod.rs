//! Audio files, read and written a block at a time.

mod reader;
mod staged;
mod writer;

pub(crate) use reader::{Reader, has_audio_extension};
pub(crate) use staged::StagedFile;
pub(crate) use writer::{Bits, Writer};
