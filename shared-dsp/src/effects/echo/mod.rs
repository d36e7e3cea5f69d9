//! The two echoes. EAX's has two taps on one line, and DirectSound's has a line for each side.

pub(crate) mod ds;
pub(crate) mod eax;
