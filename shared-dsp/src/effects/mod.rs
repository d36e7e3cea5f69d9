//! The effects. Each declares its properties and builds its signal path from shared blocks.

pub(crate) mod reverb;
