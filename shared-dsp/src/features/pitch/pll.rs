//! A phase-locked loop, after U. Zölzer, S. V. Sankarababu and S. Möller, "PLL-based pitch detection
//! and tracking for audio signals": a low-pass that favours the fundamental, a phase detector that
//! ignores the level, a loop filter, and an oscillator whose frequency is the pitch.

use super::{Estimate, Search};
use crate::features::HALF_RATE;
use crate::primitives::{Svf, SvfTuning, flush};
use std::f32::consts::{FRAC_1_SQRT_2, TAU};

/// The low-pass follows the oscillator from just below. On a harmonic, the fundamental then
/// outweighs it and pulls the loop down.
const CORNER: f32 = 0.9;
/// The loop's natural frequency as a share of the oscillator's, and the most that it can be.
const BANDWIDTH: f32 = 0.12;
const WIDEST_HZ: f32 = 60.0;
/// Beyond this many cycles the phase error saturates and no longer wraps, so that the loop pulls in
/// from any distance.
const SATURATION: f32 = 1.0;
/// The lock is judged over this many cycles, and a mean square error of the second is no lock.
const LOCK_CYCLES: f32 = 3.0;
const UNLOCKED: f32 = 0.05;
/// If the filter passes less than this share of the power, the loop is below the note, and sweeps up
/// by this factor at each retuning.
const STARVED: f32 = 1e-3;
const SWEEP: f32 = 1.04;
/// The filter is retuned this often.
const STRIDE: usize = 16;

#[derive(Default)]
pub(super) struct Pll {
    filters: [Svf<1>; 3],
    /// The filtered input's last sample and phase.
    last: f32,
    input_phase: f32,
    /// In cycles, and cycles a sample.
    error: f32,
    frequency: f32,
    /// Of the error, the input, and the filtered input.
    mean_squares: [f32; 3],
}

impl Pll {
    pub fn process(&mut self, input: &[f32], search: Search, audible: bool) -> Estimate {
        let (low, high) = (search.low_hz / HALF_RATE, search.high_hz / HALF_RATE);
        if self.frequency == 0.0 || !audible {
            (self.frequency, self.mean_squares[0]) =
                ((low * high).sqrt(), SATURATION.powi(2) / 4.0);
        }
        for run in input.chunks(STRIDE) {
            let hz = self.frequency * HALF_RATE;
            let tuning = SvfTuning::new(CORNER * hz, FRAC_1_SQRT_2, HALF_RATE);
            let natural = TAU * (BANDWIDTH * hz).min(WIDEST_HZ) / HALF_RATE;
            let quadrature = (TAU / 2.0 * self.frequency).tan().recip();
            let smoothing = natural / (TAU * BANDWIDTH * LOCK_CYCLES);
            for &x in run {
                let [a, b, c] = &mut self.filters;
                let [y] = c.band_pass(&tuning, b.low_pass(&tuning, a.low_pass(&tuning, [x])));
                // At the oscillator's frequency, the sum and the scaled difference of two samples are
                // the cosine and sine of one phase.
                let phase = ((self.last - y) * quadrature).atan2(self.last + y) / TAU;
                let advance = phase - self.input_phase;
                (self.last, self.input_phase) = (y, phase);
                let oscillator = self.frequency + 2.0 * FRAC_1_SQRT_2 * natural * self.error;
                self.error = (self.error + advance - advance.round() - oscillator)
                    .clamp(-SATURATION, SATURATION);
                self.frequency = (self.frequency + natural * natural * self.error).clamp(low, high);
                for (mean, value) in self.mean_squares.iter_mut().zip([self.error, x, y]) {
                    *mean = flush(*mean + (value * value - *mean) * smoothing);
                }
            }
            let [error, unfiltered, filtered] = &mut self.mean_squares;
            if *filtered < STARVED * *unfiltered {
                (self.frequency, *error) =
                    ((self.frequency * SWEEP).min(high), error.max(UNLOCKED));
            }
        }
        Estimate {
            hz: self.frequency * HALF_RATE,
            confidence: 1.0 - self.mean_squares[0] / UNLOCKED,
        }
    }
}
