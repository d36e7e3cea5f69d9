//! Prints the presets of a file in another format: `convert FILE [FORMAT]`.

use std::error::Error;
use std::process::ExitCode;

use millibel_presets::{Export, Format, Import};

fn convert() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let import = Import::from_path(arguments.next().ok_or("usage: convert FILE [FORMAT]")?)?;
    let format = arguments.next().map_or(Ok(Format::Toml), |name| name.parse())?;
    eprintln!("format: {}, presets: {}", import.format, import.presets.len());
    import.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));

    let export = Export::new(&import.presets, format)?;
    export.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    print!("{}", export.text);
    Ok(())
}

fn main() -> ExitCode {
    convert()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
