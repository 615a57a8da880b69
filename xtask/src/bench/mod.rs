//! `cargo xtask bench`: prints tables of speed and accuracy.
//!
//! A machine's speed varies from day to day, so each table gives ratios between cases that were
//! timed in the same run. `docs/measurements.md` has the method and the results.

mod analyzer;
mod drum;
mod editors;
mod flux_sound;
mod gate;
mod level_gate;
mod primitives;
mod rack;
mod routes;
mod shifter;
mod suite;
mod timing;

use crate::workspace::{self, Workspace, cargo};
use anyhow::Result;
use clap::ValueEnum;

#[derive(Clone, Copy, ValueEnum)]
pub enum Subject {
    // This comes first, since it must set its display before any plugin has started a thread.
    Editors,
    Suite,
    Gate,
    Drum,
    Analyzer,
    Shifter,
    Distortion,
    Synth,
    Rack,
    Routes,
    Primitives,
}

/// Measures one subject, or all.
pub fn run(workspace: &Workspace, only: Option<Subject>) -> Result<()> {
    if cfg!(debug_assertions) {
        return run_again_as_release();
    }
    if let Some(subject) = only {
        return run_one(workspace, subject);
    }
    for &subject in Subject::value_variants() {
        run_one(workspace, subject)?;
    }
    Ok(())
}

/// Some cases time code that is linked into this program, so that must be built as the plugins are.
fn run_again_as_release() -> Result<()> {
    let mut command = cargo();
    command.args(["run", "--release", "--locked", "--package=xtask", "--"]);
    workspace::run(command.args(std::env::args_os().skip(1)))
}

fn run_one(workspace: &Workspace, subject: Subject) -> Result<()> {
    match subject {
        Subject::Editors => editors::run(workspace),
        Subject::Suite => suite::run(workspace),
        Subject::Gate => gate::run(workspace),
        Subject::Drum => drum::run(workspace),
        Subject::Analyzer => analyzer::run(workspace),
        Subject::Shifter => shifter::run(workspace),
        Subject::Distortion => flux_sound::distortion(workspace),
        Subject::Synth => flux_sound::synth(workspace),
        Subject::Rack => rack::run(workspace),
        Subject::Routes => routes::run(workspace),
        Subject::Primitives => primitives::run(),
    }
}
