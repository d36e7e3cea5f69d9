//! Millibel's CLAP and VST3 plug-ins.
