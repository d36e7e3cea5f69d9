//! `bundle` and `demo`.

use std::process::Command;

use anyhow::Result;

use crate::shell::{bundle_path, cargo, program, run, target};

pub(crate) fn bundle() -> Result<()> {
    run(&mut cargo("build --release --package millibel --package millibel-plugins"))?;
    wrap_library()
}

/// Wraps the library that is already built in both bundles.
pub(crate) fn wrap_library() -> Result<()> {
    nice_plug_xtask::bundle(target(), "millibel-plugins", &["--release".to_owned()], false)
}

pub(crate) fn demo() -> Result<()> {
    bundle()?;
    let folder = target().join("demo");
    run(Command::new(program()).args(["audition", "--out"]).arg(&folder))?;
    println!("\nCLAP plug-ins:  {}", bundle_path("clap").display());
    println!("VST3 plug-ins:  {}", bundle_path("vst3").display());
    println!("Program:        {}", program().display());
    println!("\n`cargo xtask install` puts the plug-ins where your DAW looks for them.");
    println!("To hear every EAX environment now, open {}", folder.join("index.html").display());
    Ok(())
}
