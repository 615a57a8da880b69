//! The parts of the `crossflux` command. The project's tests, demo and benchmark use them too, so
//! that they exercise the bundles that ship.

pub mod audio_reader;
mod automation;
pub mod bundle;
pub mod host;
pub mod render;
mod wav_writer;
