//! The `crossflux` program: it reads the command line, and calls the library for the work.

use anyhow::Result;
use clap::Parser;
use crossflux_cli::analyze::AnalyzeCommand;
use crossflux_cli::bundle::Bundle;
use crossflux_cli::install::{install, uninstall};
use crossflux_cli::learn::Learn;
use crossflux_cli::render::RenderCommand;
use crossflux_params::{Library, Manifest};
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

/// Analyses audio files, and runs them through the Crossflux plugins.
///
/// PLUGIN is a name such as "gate", or the path of a .clap.
#[derive(Parser)]
#[command(name = "crossflux", version)]
enum Command {
    /// Runs files through a plugin, and removes its latency
    Render {
        /// A name such as "gate", or the path of a .clap
        plugin: String,
        #[command(flatten)]
        render: RenderCommand,
    },
    /// Prints a file's features as CSV
    #[command(alias = "analyse")]
    Analyze(AnalyzeCommand),
    /// Learns a drum from its microphone, and writes a preset for the Gate that shuts out the spill
    Learn(Learn),
    /// Lists a plugin's parameters
    Params { plugin: String },
    /// Lists a plugin's factory presets, and your own
    Presets { plugin: String },
    /// Copies the plugins that lie beside this program to your plugin folders
    Install,
    /// Removes the plugins from your plugin folders; your presets stay
    Uninstall,
}

/// Prints two lines for each parameter: its range and default, and then its help.
fn list_params(manifest: &Manifest, out: &mut impl Write) -> io::Result<()> {
    let width = manifest.specs.iter().map(|spec| spec.name.len() + 2).max().unwrap_or(0);
    for spec in &manifest.specs {
        let range = spec.describe_range();
        let default = spec.format(spec.default);
        let remark = if spec.is_automatable() { "" } else { "; not automatable" };
        writeln!(out, "{:<width$}{range}; default {default}{remark}", spec.name)?;
        writeln!(out, "{:<width$}{}", "", spec.help)?;
    }
    Ok(())
}

/// Prints each factory preset with its description, and each of the user's with its file.
fn list_presets(manifest: &Manifest, out: &mut impl Write) -> io::Result<()> {
    let library = Library::open(manifest, Library::user_folder(manifest));
    for entry in library.entries() {
        let about = match &entry.file {
            Some(file) => file.display().to_string(),
            None => entry.preset.about.clone(),
        };
        // Control characters in a name from someone else's file could drive the terminal.
        let name = entry.preset.name.replace(char::is_control, " ");
        writeln!(out, "{name:<20} {about}")?;
    }
    for problem in library.problems() {
        eprintln!("warning: {problem}");
    }
    Ok(())
}

/// It is no error if the reader of a pipe leaves early, as `head` does.
fn ignore_broken_pipe(outcome: io::Result<()>) -> Result<()> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => Ok(other?),
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Render { plugin, render } => {
            // The render gets a feature bus of its own, so that it neither hears nor disturbs a DAW.
            let folder = tempfile::tempdir();
            let bus = match &folder {
                Ok(folder) => folder.path().join("bus"),
                Err(_) => "render".into(),
            };
            // SAFETY: no other thread has been started yet.
            unsafe { std::env::set_var("CROSSFLUX_BUS", bus) };
            let bundle = Bundle::find(&plugin)?;
            render.run(&bundle)
        }
        Command::Analyze(analyze) => analyze.run(),
        Command::Learn(learn) => {
            let report = learn.run(&Bundle::find("gate")?)?;
            if learn.uses_standard_output() {
                return Ok(io::stderr().write_all(report.as_bytes())?);
            }
            ignore_broken_pipe(io::stdout().write_all(report.as_bytes()))
        }
        Command::Params { plugin } => {
            let bundle = Bundle::find(&plugin)?;
            ignore_broken_pipe(list_params(&bundle.manifest, &mut io::stdout()))
        }
        Command::Presets { plugin } => {
            let bundle = Bundle::find(&plugin)?;
            ignore_broken_pipe(list_presets(&bundle.manifest, &mut io::stdout()))
        }
        Command::Install => {
            let program = std::env::current_exe()?;
            install(program.parent().unwrap_or(Path::new(".")))
        }
        Command::Uninstall => uninstall(),
    }
}

fn main() -> ExitCode {
    match run(Command::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
