//! Black-box tests of the built bundles and program.
