//! M. Puckette, T. Apel and D. Zicarelli, "Real-time audio analysis tools for Pd and MSP": the
//! fundamental that best explains the spectrum's peaks as its harmonics.

use super::{Estimate, Search};
use crate::features::HALF_RATE;
use crate::features::stft::{FRAME, Stft, vertex};
use crate::primitives::{Tape, peak};

const BINS: usize = 426;
const MAX_PEAKS: usize = 24;
/// Peaks count down to 30 dB below the largest, which is above the window's side lobes.
const FAINTEST: f32 = 1e-3;
const HARMONICS: usize = 16;
/// The likelihood is tabulated in eighth tones, over the widest range.
const STEPS_PER_OCTAVE: f32 = 48.0;
const STEPS: usize = 400;
/// A peak supports fundamentals within this many steps of its own subharmonics.
const REACH: f32 = 2.0;
/// The nth harmonic weighs 1 / (n + this), so that a subharmonic explains the same peaks less well.
const HARMONIC_BIAS: f32 = 4.0;

pub(super) struct Peaks {
    stft: Stft,
    /// Each one's frequency and amplitude.
    found: Vec<(f32, f32)>,
    /// How far below a peak its nth subharmonic lies, in steps.
    intervals: [f32; HARMONICS],
}

impl Peaks {
    pub fn new() -> Self {
        let intervals = std::array::from_fn(|n| STEPS_PER_OCTAVE * (n as f32 + 1.0).log2());
        Self { stft: Stft::new(FRAME / 2), found: Vec::with_capacity(MAX_PEAKS), intervals }
    }

    pub fn estimate(&mut self, tape: &Tape, search: Search) -> Estimate {
        let total = self.find_peaks(tape);
        let rough_hz = self.likeliest(search);
        // The least-squares fit of a fundamental to the peaks that lie near its harmonics.
        let (mut products, mut squares, mut explained) = (0.0, 0.0, 0.0);
        for &(hz, amplitude) in &self.found {
            let harmonic = (hz / rough_hz).round();
            if harmonic >= 1.0 && (hz / rough_hz - harmonic).abs() < (0.04 * harmonic).min(0.15) {
                products += amplitude * hz * harmonic;
                squares += amplitude * harmonic * harmonic;
                explained += amplitude * amplitude;
            }
        }
        // A sine's lobe holds 1.5 times the power of its peak.
        let confidence = 1.5 * explained / total;
        if squares > 0.0 {
            Estimate { hz: products / squares, confidence }
        } else {
            Estimate::default()
        }
    }

    /// Returns the power of the whole spectrum.
    fn find_peaks(&mut self, tape: &Tape) -> f32 {
        let power: [f32; BINS] = self.stft.power([tape].into_iter());
        let faintest = peak(&power) * FAINTEST;
        let tops = (2..)
            .zip(power.array_windows())
            .filter(|(_, [a, b, c])| *b > faintest && b > a && b >= c);
        self.found.clear();
        self.found.extend(tops.take(MAX_PEAKS).map(|(bin, around)| {
            let (offset, log_power) =
                vertex(around.map(|p| p.max(faintest * FAINTEST).max(f32::MIN_POSITIVE).ln()));
            ((bin as f32 + offset) * HALF_RATE / FRAME as f32, (0.5 * log_power).exp())
        }));
        power.iter().sum()
    }

    /// The maximum of the paper's L(f): each peak's loudness, closeness and harmonic weight, summed.
    fn likeliest(&self, search: Search) -> f32 {
        let step = |hz: f32| STEPS_PER_OCTAVE * (hz / search.low_hz).log2();
        let mut table = [0.0f32; STEPS];
        let likelihood = &mut table[..(step(search.high_hz) as usize + 1).min(STEPS)];
        for &(hz, amplitude) in &self.found {
            let (top, loudness) = (step(hz), amplitude.sqrt());
            for (n, interval) in self.intervals.iter().enumerate() {
                let (centre, weight) =
                    (top - interval, loudness / (n as f32 + 1.0 + HARMONIC_BIAS));
                let near = likelihood.iter_mut().enumerate().skip((centre - REACH).ceil() as usize);
                for (i, sum) in near.take_while(|(i, _)| (*i as f32) < centre + REACH) {
                    *sum += weight * (1.0 - ((i as f32 - centre) / REACH).powi(2));
                }
            }
        }
        let best =
            likelihood.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).map_or(0, |(i, _)| i);
        search.low_hz * (best as f32 / STEPS_PER_OCTAVE).exp2()
    }
}
