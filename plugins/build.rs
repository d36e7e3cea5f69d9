//! Keeps the library mapped on Linux after a host unloads it.

fn main() {
    // nice-plug's worker thread is not joined, so it may still be on its way out at that moment.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
