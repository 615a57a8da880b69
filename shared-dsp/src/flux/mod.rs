//! Spectral flux at audio rate, from R. Holopainen, "The constant-Q IIR filterbank approach to
//! spectral flux". Equation and section numbers are that paper's.

mod band;
mod bank;
mod dissonance;
mod engine;
mod filters;
mod front_end;
mod measure;
mod record;
mod scaled;
mod tile;
mod voices;

pub use bank::Bank;
pub use dissonance::Dissonance;
pub use engine::Flux;
pub use measure::Measure;
pub use record::{FluxRecord, FluxWindow};
pub(crate) use scaled::ScaledFlux;
pub(crate) use voices::{VOICES, VoiceFlux};

/// Octave bands from 100 Hz to 12.8 kHz (section 2): one SIMD lane each.
const BANDS: usize = 8;
