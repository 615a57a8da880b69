//! The timbre descriptors of Peeters and others, "The Timbre Toolbox", on magnitudes.

use super::front_end::Channel;
use super::stft::{FRAME, Stft};
use super::{Feature, Frame, RATE};
use crate::primitives::vector::{dot, eights, fast_log2, load, sum};
use crate::primitives::{larger, peak};
use fearless_simd::{f32x8, prelude::*};

/// From bin 1 to 19.9 kHz, which 44.1 kHz audio still holds.
pub(super) const BINS: usize = 424;
/// Magnitudes count from 80 dB below the largest. What is fainter differs with the file's word
/// length and rate, and would rule the higher moments.
const DEPTH: f32 = 1e-4;

/// The frequency at an index into the bins.
pub(super) fn bin_hz(index: f32) -> f32 {
    (index + 1.0) * RATE / FRAME as f32
}

/// The magnitude spectrum, and its shape.
pub(super) struct Spectrum {
    stft: Stft,
    /// Relative to the largest, and at least `DEPTH`.
    pub magnitudes: [f32; BINS],
    /// The last frame's, at unit length.
    previous: Option<[f32; BINS]>,
}

impl Spectrum {
    pub fn new() -> Self {
        Self { stft: Stft::new(FRAME / 2), magnitudes: [0.0; BINS], previous: None }
    }

    /// The next frame will not be the last one's successor.
    pub fn interrupt(&mut self) {
        self.previous = None;
    }

    /// Takes the newest frame, and returns its largest magnitude.
    #[inline(always)]
    pub fn measure(&mut self, channels: &[Channel]) -> f32 {
        self.magnitudes = self.stft.power(channels.iter().map(|channel| &channel.full));
        let largest = peak(&self.magnitudes).max(f32::MIN_POSITIVE);
        let scale = largest.recip();
        self.magnitudes.iter_mut().for_each(|m| *m = larger((*m * scale).sqrt(), DEPTH));
        largest.sqrt()
    }

    #[inline(always)]
    pub fn describe<S: Simd>(&mut self, simd: S, frame: &mut Frame) {
        let mut work = [0.0; BINS];
        let [centroid, spread, skewness, kurtosis] = self.moments(simd, &[1.0; BINS]);
        (frame[Feature::Centroid], frame[Feature::Spread]) = (centroid, spread);
        (frame[Feature::Skewness], frame[Feature::Kurtosis]) = (skewness, kurtosis);

        let mean = sum(simd, &self.magnitudes) / BINS as f32;
        work.iter_mut().zip(&self.magnitudes).for_each(|(log, &m)| *log = fast_log2(m));
        frame[Feature::Flatness] = ((sum(simd, &work) / BINS as f32).exp2() / mean).min(1.0);
        frame[Feature::Crest] = mean.recip();

        // For unit vectors 1 − a·b is ½|a − b|², which keeps its precision when they are close.
        let scale = dot(simd, &self.magnitudes, &self.magnitudes).sqrt().recip();
        work.iter_mut().zip(&self.magnitudes).for_each(|(unit, m)| *unit = m * scale);
        if let Some(previous) = self.previous.replace(work) {
            work.iter_mut().zip(&previous).for_each(|(a, b)| *a -= b);
            frame[Feature::FftFlux] = 0.5 * dot(simd, &work, &work);
        }
    }

    /// The centroid and spread in Hz, skewness and kurtosis, after a gain for each bin.
    #[inline(always)]
    pub fn moments<S: Simd>(&self, simd: S, gains: &[f32; BINS]) -> [f32; 4] {
        const INDICES: [f32; BINS] = {
            let (mut indices, mut i) = ([0.0; BINS], 0);
            while i < BINS {
                indices[i] = i as f32;
                i += 1;
            }
            indices
        };
        let mut weights = [0.0; BINS];
        for ((weight, m), gain) in weights.iter_mut().zip(&self.magnitudes).zip(gains) {
            *weight = (m - DEPTH) * gain;
        }
        let total = sum(simd, &weights).max(f32::MIN_POSITIVE);
        let centre = dot(simd, &weights, &INDICES) / total;
        let [mut second, mut third, mut fourth] = [f32x8::splat(simd, 0.0); 3];
        for (weight, index) in eights(&weights).zip(eights(&INDICES)) {
            let distance = load(simd, index) - centre;
            let term = load(simd, weight) * distance * distance;
            second += term;
            third = term.mul_add(distance, third);
            fourth = (term * distance).mul_add(distance, fourth);
        }
        // No window's lobe is narrower than this, in bins squared.
        let variance = (second.reduce_sum() / total).max(0.1);
        [
            bin_hz(centre),
            variance.sqrt() * bin_hz(0.0),
            third.reduce_sum() / total / (variance * variance.sqrt()),
            (fourth.reduce_sum() / total / (variance * variance)).max(1.0),
        ]
    }
}
