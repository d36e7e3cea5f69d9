//! The engine as a game drives it. What scenes can express is tested in `millibel-scenes`.

mod commands;
mod heads;
mod slots;
mod streaming;
mod world;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
