//! No bytes may panic or hang the reader, or make it take unbounded memory.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(head) = millibel_scenes::sofa::parse(bytes) {
        head.filters(8000.0).unwrap();
    }
});
