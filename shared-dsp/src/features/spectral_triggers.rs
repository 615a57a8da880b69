use super::transient::Transient;
use super::{AnalysisSettings, Feature, Frame};

/// A first value has settled after 64 ms.
const SETTLING_FRAMES: usize = 24;
/// Each signal is the greatest within this many spectra, which bridges the pulses of a bass note.
const BRIDGE: usize = 8;
/// Between those pulses the kurtosis has narrow spikes, so it must stay up for this many spectra.
const LEAST_LASTING: [usize; 2] = [1, 3];
/// Kurtosis spans orders of magnitude, so its detector works on this times its logarithm. The paper's
/// default threshold is then a rise of 30 %.
const KURTOSIS_SCALE: f32 = 3.0;

/// The paper's transient detectors on the centroid and the kurtosis.
pub(super) struct SpectralTriggers {
    detectors: [Transient; 2],
    /// Both signals from the latest spectra, newest first.
    recent: Option<[[f32; 2]; BRIDGE]>,
}

impl SpectralTriggers {
    pub fn new() -> Self {
        Self { detectors: [Transient::new(SETTLING_FRAMES); 2], recent: None }
    }

    pub fn take_spectrum(&mut self, centroid_hz: f32, kurtosis: f32) {
        let signals = [centroid_hz.log2(), KURTOSIS_SCALE * kurtosis.ln()];
        let recent = self.recent.get_or_insert([signals; BRIDGE]);
        recent.rotate_right(1);
        recent[0] = signals;
    }

    /// Once a frame, whether or not it had a spectrum.
    pub fn process(&mut self, settings: &AnalysisSettings, frame: &mut Frame) {
        let Some(recent) = &self.recent else { return };
        let triggers = [
            (Feature::CentroidTransient, &settings.centroid),
            (Feature::KurtosisTransient, &settings.kurtosis),
        ];
        for (i, (trigger, settings)) in triggers.into_iter().enumerate() {
            let least = |run: &[[f32; 2]]| run.iter().map(|s| s[i]).fold(f32::MAX, f32::min);
            let signal = recent.windows(LEAST_LASTING[i]).map(least).fold(f32::MIN, f32::max);
            frame.set_trigger(trigger, self.detectors[i].process(settings, signal));
        }
    }
}
