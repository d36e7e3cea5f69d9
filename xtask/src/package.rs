//! `package`.

use std::collections::BTreeMap;
use std::env::consts::{ARCH, OS};
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::shell::{self, bundle_path, cargo, copy, output, program, remove, root, target};

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "millibel.bash"),
    ("zsh", "_millibel"),
    ("fish", "millibel.fish"),
    ("powershell", "millibel.ps1"),
];

pub(crate) fn run() -> Result<()> {
    crate::bundle::bundle()?;
    let name = format!("millibel-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let packages = target().join("dist");
    let folder = packages.join(&name);
    remove(&folder)?;
    fs::create_dir_all(folder.join("completions"))?;

    let documents = ["README.md", "LICENSE-APACHE", "LICENSE-MIT", "docs", "examples"]
        .map(|name| root().join(name));
    for path in [bundle_path("clap"), bundle_path("vst3"), program()].iter().chain(&documents) {
        copy(path, &folder.join(path.file_name().context("a path with no name")?))?;
    }
    for (shell, file) in COMPLETIONS {
        let script = output(Command::new(program()).args(["completions", shell]))?;
        fs::write(folder.join("completions").join(file), script)?;
    }
    fs::write(folder.join("LICENSES-THIRD-PARTY.txt"), third_party_licences()?)?;

    // Every supported system ships a tar, and Windows' makes zip files too.
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    shell::run(Command::new("tar").current_dir(&packages).args(["-caf", &archive, &name]))?;
    println!("{}", packages.join(archive).display());
    Ok(())
}

/// The terms of every crate in the shipped binaries, and of the data embedded in them.
fn third_party_licences() -> Result<String> {
    let shipped = output(&mut cargo(
        "tree --package millibel --package millibel-plugins --edges normal,no-proc-macro --prefix none --format {p}",
    ))?;
    let metadata: Value = serde_json::from_str(&output(&mut cargo(
        "metadata --format-version 1 --filter-platform host-tuple",
    ))?)?;
    let mut text = "Millibel's binaries contain the following.\n\n".to_owned();
    // Most crates carry the same few texts, so each text is given once.
    let mut users_by_terms: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in metadata["packages"].as_array().into_iter().flatten() {
        let field = |key: &str| package[key].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if shipped.lines().any(|line| line == name || line.starts_with(&format!("{name} "))) {
            writeln!(text, "{name}: {} {}", field("license"), field("repository"))?;
            let folder =
                Path::new(field("manifest_path")).parent().context("a manifest with no folder")?;
            for terms in licence_texts(folder)? {
                users_by_terms.entry(terms).or_default().push(name.clone());
            }
        }
    }
    for (terms, mut users) in users_by_terms {
        users.dedup();
        writeln!(text, "\n{}\n{}\n\n{terms}", "=".repeat(80), users.join(", "))?;
    }
    Ok(text)
}

fn licence_texts(folder: &Path) -> Result<Vec<String>> {
    const MARKS: [&str; 6] = ["LICENSE", "LICENCE", "COPYING", "NOTICE", "OFL", "UFL"];
    let mut texts = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        if path.is_dir() && name != "TARGET" {
            texts.extend(licence_texts(&path)?);
        } else if MARKS.iter().any(|mark| name.starts_with(mark)) && !name.ends_with(".RS") {
            texts.extend(fs::read_to_string(&path).ok());
        }
    }
    Ok(texts)
}
