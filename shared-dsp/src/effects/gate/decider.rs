//! Turns flux into the gate's decision to open, from 0 to 1.
//!
//! The paper's section 7 smooths the flux Φ and passes it through a sigmoid with threshold β and
//! sharpness G (eq. 7):
//!
//! ```text
//! decision = (tanh((Φ − β) · G) + 1) / 2
//! ```
//!
//! This module adds hysteresis before the sigmoid. The two steps `smooth` and `decide` run in that
//! order, in place on one buffer.

use super::GateSettings;
use crate::CHUNK;
use crate::primitives::{NEGLIGIBLE, Ramp, larger, peak, pole, smaller};

/// A hysteresis of 1 would divide by zero, and keep the gate open for good.
const MAX_HYSTERESIS: f32 = 0.99;

/// Eq. 7, with the +1 outside tanh. The paper misprints it inside.
///
/// The tanh is Lambert's continued fraction, cut off and written as a ratio of polynomials. It is
/// within 1e-4, and crosses ±1 just short of ±5, so the gate shuts and opens completely.
#[inline(always)]
pub(super) fn sigmoid(flux: f32, threshold: f32, sharpness: f32) -> f32 {
    let x = smaller(larger((flux - threshold) * sharpness, -5.0), 5.0);
    let square = x * x;
    let numerator = x * (135_135.0 + square * (17_325.0 + square * (378.0 + square)));
    let denominator = 135_135.0 + square * (62_370.0 + square * (3150.0 + square * 28.0));
    clamp_to_unit(0.5 + 0.5 * numerator / denominator)
}

#[inline(always)]
fn clamp_to_unit(x: f32) -> f32 {
    smaller(larger(x, 0.0), 1.0)
}

pub(super) struct Decider {
    sample_rate: f32,
    smoothing_pole: f32,
    /// The ratio by which `lagging_flux` may stay above the flux. It is 1 with no hysteresis.
    hysteresis_ratio: f32,
    threshold: f32,
    sharpness: f32,
    smoothed_flux: f32,
    /// The sigmoid's input. It rises with the flux at once, but falls only once the flux is lower
    /// by `hysteresis_ratio`. That gives hysteresis with no jump between two thresholds.
    lagging_flux: f32,
    /// New settings would make the sigmoid's output jump. This is added to cancel the jump, and
    /// then fades to zero.
    jump_correction: Ramp,
    /// The largest smoothed flux since it was last taken.
    flux_peak: f32,
}

impl Decider {
    /// It must be given settings and then reset before it is used.
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            smoothing_pole: 0.0,
            hysteresis_ratio: 1.0,
            threshold: 0.0,
            sharpness: 0.0,
            smoothed_flux: 0.0,
            lagging_flux: 0.0,
            jump_correction: Ramp::new(sample_rate),
            flux_peak: 0.0,
        }
    }

    pub fn set(&mut self, settings: &GateSettings) {
        let decision_before = sigmoid(self.lagging_flux, self.threshold, self.sharpness);
        self.threshold = settings.threshold;
        self.sharpness = settings.sharpness;
        self.hysteresis_ratio = 1.0 / (1.0 - settings.hysteresis.clamp(0.0, MAX_HYSTERESIS));
        self.lagging_flux = smaller(self.lagging_flux, self.smoothed_flux * self.hysteresis_ratio);
        let decision_after = sigmoid(self.lagging_flux, self.threshold, self.sharpness);
        self.jump_correction.displace(decision_before - decision_after);

        self.smoothing_pole = pole(settings.smoothing_s, self.sample_rate) as f32;
    }

    pub fn reset(&mut self) {
        self.smoothed_flux = 0.0;
        self.lagging_flux = 0.0;
        self.jump_correction.settle();
        self.flux_peak = 0.0;
    }

    /// The largest smoothed flux since the last call.
    pub fn take_flux_peak(&mut self) -> f32 {
        std::mem::take(&mut self.flux_peak)
    }

    /// Step one: smooths the flux with the paper's one-pole filter.
    #[inline(always)]
    pub fn smooth(&mut self, flux: &mut [f32]) {
        let pole = self.smoothing_pole;
        let mut smoothed = self.smoothed_flux;
        for value in flux.iter_mut() {
            // This is `blend` with a tiny offset, which keeps the decay out of the denormals. The
            // offset is added to the input, so that it does not lengthen the feedback path.
            smoothed = smoothed * pole + (*value * (1.0 - pole) + NEGLIGIBLE);
            *value = smoothed;
        }
        self.smoothed_flux = smoothed;
        self.flux_peak = larger(self.flux_peak, peak(flux));
    }

    /// Step two: turns smoothed flux into a decision from 0 to 1, by hysteresis and the
    /// sigmoid. Unless the decider has been reset since it was last set, `signal` must fit in a chunk.
    #[inline(always)]
    pub fn decide(&mut self, signal: &mut [f32]) {
        if self.hysteresis_ratio > 1.0 {
            for flux in signal.iter_mut() {
                let risen = larger(self.lagging_flux, *flux);
                self.lagging_flux = smaller(risen, *flux * self.hysteresis_ratio);
                *flux = self.lagging_flux;
            }
        }
        // `set` needs the sigmoid's last input, also when there is no hysteresis.
        if let Some(&last) = signal.last() {
            self.lagging_flux = last;
        }

        for value in signal.iter_mut() {
            *value = sigmoid(*value, self.threshold, self.sharpness);
        }
        if self.jump_correction.steady().is_none() {
            let mut corrections = [0.0; CHUNK];
            self.jump_correction.fill(&mut corrections[..signal.len()]);
            for (decision, correction) in signal.iter_mut().zip(&corrections) {
                *decision = clamp_to_unit(*decision + correction);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sigmoid_is_eq_7_and_reaches_both_ends() {
        for step in 0..=1000 {
            let flux = step as f32 / 1000.0;
            let exact = (((flux - 0.3) * 40.0).tanh() + 1.0) / 2.0;
            assert!((sigmoid(flux, 0.3, 40.0) - exact).abs() < 1e-4);
        }
        assert_eq!(sigmoid(0.0, 0.3, 40.0), 0.0);
        assert_eq!(sigmoid(1.0, 0.3, 40.0), 1.0);
    }

    #[test]
    fn hysteresis_lowers_the_closing_point_only() {
        let mut decider = Decider::new(1000.0);
        decider.set(&GateSettings { hysteresis: 0.5, ..GateSettings::default() });
        decider.reset();
        let up_and_down = (0..1000).chain((0..1000).rev());
        let flux: Vec<f32> = up_and_down.map(|step| step as f32 / 1e3).collect();
        let mut decisions = flux.clone();
        decider.decide(&mut decisions);

        let is_open = |&decision: &f32| decision > 0.5;
        let opens_at = flux[decisions.iter().position(is_open).unwrap()];
        let closes_at = flux[decisions.iter().rposition(is_open).unwrap()];
        assert!((opens_at - 0.3).abs() < 0.002);
        assert!((closes_at - 0.15).abs() < 0.002);
    }
}
