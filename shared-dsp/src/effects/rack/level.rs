//! What keeps resonance and feedback from running away.

use super::grid::{STEP, Tick};

/// −200 dB, which keeps ratios defined and decays out of the denormals.
const LEAST_POWER: f32 = 1e-20;
const ATTACK_S: f32 = 0.002;
/// The input's level is held through the gaps between notes; the output's only over a low note's cycle.
const RELEASES_S: [f32; 2] = [0.5, 0.1];

/// The identity up to full scale, and from there a smooth curve toward twice that.
#[inline(always)]
pub(super) fn limit(x: f32) -> f32 {
    if x.abs() <= 1.0 { x } else { (2.0 - x.abs().recip()).copysign(x) }
}

/// The pole of the low-pass that divides the power by 1 + 2q(1 − cos ω). √q is its time constant in samples.
#[inline(always)]
pub(super) fn damping_pole(q: f32) -> f32 {
    2.0 * q / (2.0 * q + 1.0 + (4.0 * q + 1.0).sqrt())
}

/// Compares the recent power of a resonator's output with that of its input.
#[derive(Default)]
pub(super) struct Gain {
    smoothed: [f32; 2],
    held: [f32; 2],
}

impl Gain {
    /// Takes the last step's sums of squares, of the input and of the output.
    pub fn power_ratio(&mut self, sums: [f32; 2], tick: &Tick) -> f32 {
        for i in 0..2 {
            let power = sums[i] / STEP as f32 + LEAST_POWER;
            self.smoothed[i] += (power - self.smoothed[i]) * tick.share(ATTACK_S);
            self.held[i] = self.smoothed[i].max(self.held[i] * (1.0 - tick.share(RELEASES_S[i])));
        }
        self.held[1] / self.held[0]
    }
}
