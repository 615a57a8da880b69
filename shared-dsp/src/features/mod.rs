//! What a sound is like, 375 times a second: the features of Ø. Brandtsegg, "A toolkit for
//! experimentation with signal interaction" (section 4), and the filterbank's.
//!
//! All but the filterbank work on audio resampled to 48 kHz, so no value depends on the sample rate.

mod analysis;
mod calibration;
mod catalogue;
mod emphasis;
mod envelope;
mod filterbank;
mod frame;
mod front_end;
mod level;
mod mel;
mod monitor;
mod onset;
mod pitch;
mod rhythm;
mod settings;
mod spectral_triggers;
mod spectrum;
mod stft;
mod transient;

pub use analysis::{Analysis, Step};
pub use calibration::{Calibration, robust_range};
pub use catalogue::{Family, Feature, FeatureInfo, FeatureSet};
pub use frame::{Frame, Trace};
pub use monitor::PitchMonitor;
pub use settings::{AnalysisSettings, PITCH_LIMITS_HZ, Shelf, Tracker, TransientSettings};

/// Frames a second.
pub const FRAME_RATE: f32 = RATE / HOP as f32;

const RATE: f32 = 48_000.0;
const HOP: usize = 128;
/// Onsets and pitch need nothing above 10 kHz, and run at half the rate.
const HALF_RATE: f32 = RATE / 2.0;
const HALF_HOP: usize = HOP / 2;

/// The whole number of frames nearest to a time.
fn to_frames(seconds: f32) -> usize {
    (seconds * FRAME_RATE).round() as usize
}
