//! Scene, audio-path and SOFA files for Millibel's engine.
