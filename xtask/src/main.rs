mod bench;
mod bundle;
mod demo;
mod framework;
mod install;
mod manual;
mod picture;
mod screenshots;
mod test;
mod workspace;
mod xvfb;

use anyhow::Result;
use clap::Parser;
use workspace::Workspace;

/// Builds, tests, installs and demonstrates Crossflux.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Runs short recordings through the built plugins, into target/demo
    Demo,
    /// Builds every .vst3 and .clap into target/bundled, and the crossflux command
    Bundle,
    /// Builds the bundles and copies them to your plugin folders
    Install,
    /// Removes the bundles from your plugin folders; your presets stay
    Uninstall,
    /// Runs every test, those against the bundles included
    Test {
        /// Only builds the bundles that the tests load
        #[arg(long)]
        build_only: bool,
        /// Passed to the tests, such as part of a test's name
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Measures speed and accuracy
    Bench {
        /// Only this one
        plugin: Option<bench::Subject>,
    },
    /// Takes the manual's pictures of the real editors; needs Xvfb
    Screenshots {
        /// Only those whose file names start with this
        #[arg(default_value = "")]
        prefix: String,
    },
    /// Rewrites the manual's parameter and preset tables
    Manual {
        /// Fails if they are out of date, and writes nothing
        #[arg(long)]
        check: bool,
    },
}

fn perform(task: Task) -> Result<()> {
    let workspace = &Workspace::enter()?;
    if !matches!(task, Task::Uninstall) {
        bundle::release(workspace)?;
    }
    match task {
        Task::Demo => demo::run(workspace),
        Task::Bundle => Ok(()),
        Task::Bench { plugin } => bench::run(workspace, plugin),
        Task::Screenshots { prefix } => screenshots::take(workspace, &prefix),
        Task::Manual { check } => manual::update(workspace, check),
        Task::Install => install::install(&workspace.bundled()),
        Task::Uninstall => install::uninstall(&workspace.plugins()?.1),
        Task::Test { build_only, arguments } => {
            bundle::checked(workspace)?;
            if build_only { Ok(()) } else { test::all(&arguments) }
        }
    }
}

fn main() -> std::process::ExitCode {
    let failed = perform(Task::parse()).inspect_err(|error| eprintln!("error: {error:#}")).is_err();
    u8::from(failed).into()
}
