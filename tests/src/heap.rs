//! Counts a thread's heap use, a loaded plug-in's included, by standing in for the C allocator.
//! That needs glibc; elsewhere every count is zero.

use std::cell::Cell;

pub const IS_COUNTED: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// Allocations and frees.
    pub calls: u64,
    /// Bytes allocated, less bytes freed.
    pub kept_bytes: i64,
}

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(Usage { calls: 0, kept_bytes: 0 }) };
}

/// Runs `work`, and returns what it did to the heap on this thread.
pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    let before = USAGE.get();
    let result = work();
    let after = USAGE.get();
    let kept_bytes = after.kept_bytes - before.kept_bytes;
    (result, Usage { calls: after.calls - before.calls, kept_bytes })
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::ffi::{c_int, c_void};

    use super::{USAGE, Usage};

    type Block = *mut c_void;

    unsafe extern "C" {
        safe fn __libc_malloc(size: usize) -> Block;
        safe fn __libc_calloc(count: usize, size: usize) -> Block;
        safe fn __libc_memalign(alignment: usize, size: usize) -> Block;
        fn __libc_realloc(block: Block, size: usize) -> Block;
        fn __libc_free(block: Block);
        fn malloc_usable_size(block: Block) -> usize;
    }

    /// `block` is null or live: each caller has it from glibc or is about to give it back.
    fn count(block: Block, sign: i64) -> Block {
        if !block.is_null() {
            // SAFETY: see above.
            let bytes = unsafe { malloc_usable_size(block) } as i64;
            let Usage { calls, kept_bytes } = USAGE.get();
            USAGE.set(Usage { calls: calls + 1, kept_bytes: kept_bytes + sign * bytes });
        }
        block
    }

    #[unsafe(no_mangle)]
    extern "C" fn malloc(size: usize) -> Block {
        count(__libc_malloc(size), 1)
    }

    #[unsafe(no_mangle)]
    extern "C" fn calloc(items: usize, size: usize) -> Block {
        count(__libc_calloc(items, size), 1)
    }

    #[unsafe(no_mangle)]
    extern "C" fn posix_memalign(block: &mut Block, alignment: usize, size: usize) -> c_int {
        const OUT_OF_MEMORY: c_int = 12;
        *block = count(__libc_memalign(alignment, size), 1);
        if block.is_null() { OUT_OF_MEMORY } else { 0 }
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn realloc(block: Block, size: usize) -> Block {
        // SAFETY: the caller keeps `realloc`'s contract.
        count(unsafe { __libc_realloc(count(block, -1), size) }, 1)
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn free(block: Block) {
        // SAFETY: the caller keeps `free`'s contract.
        unsafe { __libc_free(count(block, -1)) }
    }
}
