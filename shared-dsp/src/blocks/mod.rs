//! The building blocks that effects share.

pub(crate) mod smoother;
