//! The signal processing of the Crossflux plugins. It knows no host, GUI, file or thread.
//!
//! Every processor allocates in `new` only, and gives the same output, bit for bit, however its
//! input is cut into blocks. Input must be finite: see [`primitives::replace_broken`].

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

/// Samples processed at a time: scratch buffers of this length stay in the first-level cache.
pub const CHUNK: usize = 256;
