//! `install`.

use std::env;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::shell::{bundle_path, copy, remove};

pub(crate) fn run() -> Result<()> {
    crate::bundle::bundle()?;
    for extension in ["clap", "vst3"] {
        let folder = user_folder(extension)?;
        fs::create_dir_all(&folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
        // Writing into a library that a DAW has loaded would crash the DAW, so the copy is swapped in.
        let (staged, installed) =
            (folder.join(".Millibel.part"), folder.join(format!("Millibel.{extension}")));
        remove(&staged)?;
        copy(&bundle_path(extension), &staged)?;
        remove(&installed)?;
        fs::rename(&staged, &installed)
            .with_context(|| format!("cannot write {}", installed.display()))?;
        println!("Installed {}", installed.display());
    }
    println!("Rescan the plug-ins in your DAW.");
    Ok(())
}

/// The folder that the format's specification gives for one user's plug-ins.
fn user_folder(extension: &str) -> Result<PathBuf> {
    let home = || env::home_dir().context("there is no home folder");
    Ok(if cfg!(windows) {
        let local = env::var_os("LOCALAPPDATA").context("LOCALAPPDATA is not set")?;
        PathBuf::from(local).join("Programs").join("Common").join(extension.to_uppercase())
    } else if cfg!(target_os = "macos") {
        home()?.join("Library/Audio/Plug-Ins").join(extension.to_uppercase())
    } else {
        home()?.join(format!(".{extension}"))
    })
}
