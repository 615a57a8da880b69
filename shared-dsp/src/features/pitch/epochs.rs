//! B. Yegnanarayana and K. S. R. Murty, "Event-based instantaneous fundamental frequency estimation
//! from speech signals": epochs are the rising zero crossings of the zero-frequency filtered signal.

use super::Estimate;
use super::lags::MAX_LAGS;
use crate::features::HALF_RATE;
use crate::primitives::Tape;

/// The trend is the mean over this many rough periods.
const TREND_PERIODS: f32 = 1.5;
/// Enough filtered signal for three epochs, and at least 8 ms.
const KEPT_PERIODS: f32 = 3.2;
const LEAST_KEPT: usize = 192;
pub(super) const MAX_SPAN: usize =
    ((2.0 * TREND_PERIODS + KEPT_PERIODS) * MAX_LAGS as f32) as usize + 8;

pub(super) struct Epochs {
    signal: Vec<f64>,
    sums: Vec<f64>,
}

fn integrate(signal: &mut [f64]) {
    let mut sum = 0.0;
    for x in signal {
        sum += *x;
        *x = sum;
    }
}

impl Epochs {
    pub fn new() -> Self {
        Self { signal: vec![0.0; MAX_SPAN], sums: vec![0.0; MAX_SPAN + 1] }
    }

    /// The method needs a `rough` period for its trend, and takes one from the autocorrelation.
    pub fn estimate(&mut self, tape: &Tape, rough: Estimate) -> Estimate {
        if rough.hz == 0.0 {
            return rough;
        }
        let period = HALF_RATE / rough.hz;
        let reach = (TREND_PERIODS * period / 2.0).round() as usize;
        let span = (((KEPT_PERIODS * period) as usize).max(LEAST_KEPT) + 4 * reach).min(MAX_SPAN);
        let filtered = self.filter(tape.last(span), reach);

        let crossings =
            filtered.array_windows().enumerate().filter(|(_, [a, b])| *a < 0.0 && *b >= 0.0);
        let mut epochs = crossings.map(|(i, [a, b])| i as f64 + a / (a - b));
        let Some(first) = epochs.next() else { return Estimate::default() };
        let (mut last, mut count, mut shortest, mut longest) = (first, 0.0, f64::MAX, 0.0f64);
        for epoch in epochs {
            (shortest, longest) = (shortest.min(epoch - last), longest.max(epoch - last));
            (last, count) = (epoch, count + 1.0);
        }
        if count == 0.0 {
            return Estimate::default();
        }
        let regularity = (shortest / longest) as f32;
        Estimate {
            hz: HALF_RATE * (count / (last - first)) as f32,
            confidence: rough.confidence.min(regularity),
        }
    }

    /// The difference through two resonators at 0 Hz, each followed by the removal of its trend. A
    /// running resonator would grow without bound, so they start afresh on every frame; the removal
    /// cancels their initial state exactly. The result is shorter by `4 * reach`.
    fn filter(&mut self, input: &[f32], reach: usize) -> &[f64] {
        let mut len = input.len() - 1;
        self.signal
            .iter_mut()
            .zip(input.array_windows())
            .for_each(|(y, [a, b])| *y = f64::from(b - a));
        for _ in 0..2 {
            let signal = &mut self.signal[..len];
            integrate(signal);
            integrate(signal);
            self.sums[1..=len].copy_from_slice(signal);
            integrate(&mut self.sums[..=len]);
            len -= 2 * reach;
            let scale = 1.0 / (2 * reach + 1) as f64;
            for i in 0..len {
                signal[i] =
                    signal[i + reach] - (self.sums[i + 2 * reach + 1] - self.sums[i]) * scale;
            }
        }
        &self.signal[..len]
    }
}
