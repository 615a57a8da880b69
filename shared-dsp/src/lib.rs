//! The signal processing of the Crossflux plugins. It knows no host, GUI, file or thread.
//!
//! # A map of the crate
//!
//! Each row of the diagram may use the rows below it, and none uses a row above it.
//!
//! ```text
//! effects                             sound in, sound out
//! features                            sound in, numbers that describe it out
//! flux    constant_q    modulation    one method each
//! primitives                          filters, delays, ramps and fast arithmetic
//! ```
//!
//! | To understand | Start at | Then read |
//! |---|---|---|
//! | Spectral flux, on which most of the suite rests | [`flux`] | `docs/flux.md` |
//! | The Gate, which opens on spectral change | [`effects::gate`] | `docs/gate.md` |
//! | How the Gate learns a drum | [`effects::gate::drum`] | `docs/drums.md` |
//! | The Distortion, which plays the flux as a sound | [`effects::distortion`] | `docs/distortion.md` |
//! | The Synth, whose oscillators follow their own flux | [`effects::synth`] | `docs/synth.md` |
//! | The Shifter, which changes pitch | [`effects::shifter`] | `docs/shifting.md` |
//! | The Rack's seven effects | [`effects::rack`] | `docs/rack.md` |
//! | Level, timbre, pitch, onsets and rhythm | [`features`] | `docs/analysis.md` |
//! | The Analyzer's spectrogram | [`constant_q`] | `docs/analysis.md` |
//! | How a route shapes a feature on its way to a parameter | [`modulation`] | `docs/routes.md` |
//! | The building blocks that all of these share | [`primitives`] | |
//!
//! Comments cite three papers by equation and section. `docs/papers.md` has the full references.
//!
//! # What a processor promises
//!
//! - It allocates in `new` only, so all its other methods are safe on the audio thread. The few
//!   types that are meant for editors say that they allocate.
//! - It gives the same output, bit for bit, however its input is cut into blocks.
//! - Its hot loops use the widest SIMD instructions that the machine has: see [`InstructionSet`].
//!
//! In return, its input must be finite. [`primitives::replace_broken`] makes it so.
//!
//! # Names
//!
//! Audio is passed as one slice of `f32` for each channel. A name ends in its unit: `_s` for
//! seconds, `_hz` for hertz and `_db` for decibels. A length or a lag counts samples unless it says
//! otherwise.

#![forbid(unsafe_code)]

pub mod constant_q;
pub mod effects;
pub mod features;
pub mod flux;
pub mod modulation;
pub mod primitives;
mod simd;

pub use simd::InstructionSet;

/// Stereo is the widest layout that an effect handles.
pub const MAX_CHANNELS: usize = 2;

/// The most samples that are processed at a time. Scratch buffers of this length stay in the
/// first-level cache.
pub const CHUNK: usize = 256;
