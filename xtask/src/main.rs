//! Builds, tests, installs and packages Millibel.

mod bench;
mod bundle;
mod checks;
mod generate;
mod install;
mod package;
mod setup;
mod shell;
mod validate;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about)]
enum Task {
    /// Build the plug-ins and the program, and render the built-in sounds through every environment
    Demo,
    /// Install what the tests need, check formatting and lints, and run every test
    Test,
    /// Check formatting and lints alone
    Lint,
    /// Build the CLAP and VST3 bundles and the program
    Bundle,
    /// Build the bundles and copy them into your plug-in folders
    Install,
    /// Run clap-validator and pluginval, from PATH, on the bundles
    Validate {
        /// How many times to run pluginval
        #[arg(long, default_value_t = 1)]
        runs: u32,
    },
    /// Measure speed beside OpenAL Soft, and print the ratios
    Bench {
        /// Only the cases that match this regular expression
        filter: Option<String>,
    },
    /// Make an archive of the bundles, the program, shell completions and licences
    Package,
    /// Regenerate the property reference in docs/
    Docs,
    /// Regenerate the pictures of the editors in docs/images/
    Screenshots,
    /// Derive the built-in HRTF again from the MIT KEMAR set
    Hrtf {
        #[arg(default_value = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa")]
        sofa_file: PathBuf,
    },
}

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}

fn run() -> Result<()> {
    let task = Task::parse();
    let start = std::env::current_dir()?;
    std::env::set_current_dir(shell::root())?;
    match task {
        Task::Demo => bundle::demo(),
        Task::Test => checks::test(),
        Task::Lint => checks::lint(),
        Task::Bundle => bundle::bundle(),
        Task::Install => install::run(),
        Task::Validate { runs } => validate::run(runs),
        Task::Bench { filter } => bench::run(filter.as_deref()),
        Task::Package => package::run(),
        Task::Screenshots => generate::screenshots(),
        Task::Hrtf { sofa_file } => generate::hrtf(&start.join(sofa_file)),
        Task::Docs => generate::docs(),
    }
}
