//! The parts of the `crossflux` command. The project's tests, demo and benchmark use them too, so
//! that they exercise the built bundles.

pub mod analyze;
pub mod audio_reader;
mod audio_writer;
mod batch;
pub mod install;
pub mod learn;
mod output_file;
pub mod picture;
mod progress;
pub mod render;
mod sink;
mod values;
pub mod wav_writer;

pub use crossflux_host::bundle;

/// The CLAP host, which is the crate `crossflux-host`.
pub mod host {
    pub use crossflux_host::{ClapParam, Event, Plugin, Processor, Requests};
}
