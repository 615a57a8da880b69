//! Times a change of what opens the gate, so that it neither clicks nor opens the gate.
//!
//! A detector that starts in the middle of a sound takes that for an attack. So the new one first
//! runs unheard until it has settled. Its openness is then cross-faded with the old one's.

use super::Detector;
use super::control::Opener;
use crate::CHUNK;
use crate::primitives::{lerp, to_samples};

/// As long as the ramps of the other settings, which is slow enough not to click.
const FADE_S: f32 = 0.02;

/// A learnt drum has judged its own start within 20 ms, and its decision is down 10 ms later.
const DRUM_WARM_UP_S: f32 = 0.05;

/// All three fields count samples.
#[derive(Clone, Copy)]
pub(super) struct Handover {
    elapsed: usize,
    warm_up_len: usize,
    fade_len: usize,
}

impl Handover {
    /// Starts a handover to `opener`.
    pub fn new(opener: Opener, sample_rate: f32) -> Self {
        Self {
            elapsed: 0,
            warm_up_len: to_samples(warm_up_s(opener), sample_rate).max(1),
            fade_len: to_samples(FADE_S, sample_rate).max(1),
        }
    }

    /// Whether the warm-up is over.
    pub fn is_fading(self) -> bool {
        self.elapsed >= self.warm_up_len
    }

    pub fn is_finished(self) -> bool {
        self.elapsed == self.warm_up_len + self.fade_len
    }

    /// The samples that are left of the warm-up, or after that of the fade.
    pub fn left_in_stage(self) -> usize {
        if self.is_fading() {
            self.warm_up_len + self.fade_len - self.elapsed
        } else {
            self.warm_up_len - self.elapsed
        }
    }

    /// Moves on by `len` samples, which must be at most `left_in_stage`.
    pub fn advance(&mut self, len: usize) {
        self.elapsed += len;
    }

    /// The next chunk of the fade from `old` to `new`. It is valid for `left_in_stage` samples.
    #[inline(always)]
    pub fn cross_fade(self, old: &[f32; CHUNK], new: &[f32; CHUNK]) -> [f32; CHUNK] {
        let faded_len = self.elapsed - self.warm_up_len;
        std::array::from_fn(|i| lerp(old[i], new[i], (faded_len + i) as f32 / self.fade_len as f32))
    }
}

/// For how long after its start a detector still answers that start as if it were a hit.
fn warm_up_s(opener: Opener) -> f32 {
    let Opener::Flux { detector, .. } = opener else { return DRUM_WARM_UP_S };
    match detector {
        Detector::Rising | Detector::PlainRise | Detector::Paper => 0.1,
        Detector::SecondOrder => 0.15,
        Detector::Dissonance => 0.4,
    }
}
