//! A gain for each band of frequencies, which may move all the time. It adds no latency.
//!
//! The signal is never taken apart. Each split has a second-order Butterworth low-pass, which adds
//! the difference between the gains on its two sides:
//!
//! ```text
//! y = g[top] · x + Σ (g[k] − g[k + 1]) · low_pass[k](x)
//! ```
//!
//! With equal gains every difference is zero, so the result is a plain gain, to the bit. The filters
//! are fixed and only their weights move, so no change of gain can upset them. Nor does one filter
//! wait for another, so they run side by side in SIMD lanes.
//!
//! A band that is turned down gets the bands below it at −12 dB an octave, and those above it at
//! −6 dB an octave. Those above it also rise by up to 2 dB around the split, where the low-pass is
//! out of phase with the signal that it is taken from.

use super::vector::load;
use super::{ExpandedTuning, Integrators, SvfTuning};
use fearless_simd::{f32x8, prelude::*};
use std::array::from_fn;
use std::f32::consts::FRAC_1_SQRT_2;

const LANES: usize = 8;
/// A split stays below this share of the sample rate, since a filter cannot be tuned to half of it.
const HIGHEST_SPLIT: f32 = 0.45;

/// Eight low-passes. Unused lanes have a weight of zero.
#[derive(Clone, Copy, Default)]
struct Splits {
    tuning: ExpandedTuning<[f32; LANES]>,
    filters: Integrators<[f32; LANES]>,
    /// The weights at the end of the glide, and how far they move at each sample of it.
    weights: [f32; LANES],
    slopes: [f32; LANES],
}

/// The gains of one channel, in up to `8 · VECTORS + 1` bands.
#[derive(Clone)]
pub(crate) struct BandGain<const VECTORS: usize> {
    splits: [Splits; VECTORS],
    /// The top band's gain at the end of the glide, and how far it moves at each sample of it.
    top_gain: f32,
    top_slope: f32,
    /// The samples that are left of the glide.
    glide_left: usize,
}

impl<const VECTORS: usize> BandGain<VECTORS> {
    /// `splits_hz` rise. It is silent until it is given gains.
    pub fn new(sample_rate: f32, splits_hz: &[f32]) -> Self {
        assert!(splits_hz.len() <= LANES * VECTORS);
        let tuning_of = |index: usize| match splits_hz.get(index) {
            Some(hz) => {
                SvfTuning::new(hz.min(HIGHEST_SPLIT * sample_rate), FRAC_1_SQRT_2, sample_rate)
            }
            None => SvfTuning::default(),
        };
        let splits = from_fn(|vector| {
            let tunings = from_fn(|lane| tuning_of(LANES * vector + lane));
            Splits { tuning: ExpandedTuning::of_lanes(tunings), ..Splits::default() }
        });
        Self { splits, top_gain: 0.0, top_slope: 0.0, glide_left: 0 }
    }

    /// Forgets all audio, and jumps to one gain for every band.
    pub fn reset(&mut self, gain: f32) {
        for splits in &mut self.splits {
            *splits = Splits { tuning: splits.tuning, ..Splits::default() };
        }
        self.top_gain = gain;
        self.glide_left = 0;
    }

    /// Moves to `gains`, lowest band first, in a straight line over the next `len` samples.
    ///
    /// This also keeps the filters out of the denormals, so call it at least every few milliseconds.
    #[inline(always)]
    pub fn glide_to<S: Simd>(&mut self, simd: S, gains: &[f32], len: usize) {
        let left = self.glide_left as f32;
        let per_sample = 1.0 / len as f32;
        for (vector, splits) in self.splits.iter_mut().enumerate() {
            let weights: [f32; LANES] = from_fn(|lane| {
                let band = LANES * vector + lane;
                gains.get(band + 1).map_or(0.0, |above| gains[band] - above)
            });
            let weights_now = load(simd, &splits.weights) - load(simd, &splits.slopes) * left;
            splits.slopes = ((load(simd, &weights) - weights_now) * per_sample).to_array();
            splits.weights = weights;
            splits.filters.flush();
        }
        let top_gain_now = self.top_gain - self.top_slope * left;
        self.top_gain = gains[gains.len() - 1];
        self.top_slope = (self.top_gain - top_gain_now) * per_sample;
        self.glide_left = len;
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, audio: &mut [f32]) {
        // Local copies of the states stay in registers.
        let mut filters: [_; VECTORS] = from_fn(
            #[inline(always)]
            |vector| self.splits[vector].filters.load(simd),
        );
        let mut glide_left = self.glide_left;
        for sample in audio {
            glide_left = glide_left.saturating_sub(1);
            let left = glide_left as i32 as f32;
            let x = f32x8::splat(simd, *sample);
            let mut sum = f32x8::splat(simd, 0.0);
            for (splits, filter) in self.splits.iter().zip(&mut filters) {
                let twice_low_pass = filter.expanded_low_pass(splits.tuning.load(simd), x);
                let weights =
                    load(simd, &splits.slopes).mul_add(-left, load(simd, &splits.weights));
                sum = weights.mul_add(twice_low_pass, sum);
            }
            *sample = (self.top_gain - self.top_slope * left) * *sample + 0.5 * sum.reduce_sum();
        }
        self.glide_left = glide_left;
        for (splits, filter) in self.splits.iter_mut().zip(filters) {
            splits.filters.store(filter);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::primitives::{db_to_gain, gain_to_db, peak};
    use fearless_simd::{Level, dispatch};
    use std::f32::consts::TAU;

    const RATE: f32 = 48_000.0;

    /// Thirty-two bands, a quarter of an octave apart from 60 Hz up.
    fn thirty_two_bands() -> (BandGain<4>, Vec<f32>) {
        let splits_hz: Vec<f32> = (0..31).map(|k| 60.0 * (k as f32 / 4.0).exp2()).collect();
        (BandGain::new(RATE, &splits_hz), splits_hz)
    }

    fn sine(hz: f32) -> Vec<f32> {
        (0..24_000).map(|i| (TAU * hz * i as f32 / RATE).sin()).collect()
    }

    #[test]
    fn equal_gains_are_a_wire_to_the_bit() {
        let (mut bands, _) = thirty_two_bands();
        bands.reset(1.0);
        dispatch!(Level::new(), simd => bands.glide_to(simd, &[1.0; 32], 16));
        let mut audio = sine(440.0);
        dispatch!(Level::new(), simd => bands.process(simd, &mut audio));
        assert_eq!(audio, sine(440.0));
    }

    #[test]
    fn thirty_two_bands_follow_a_tilt_within_2_db() {
        let (_, splits_hz) = thirty_two_bands();
        let gains: Vec<f32> = (0..32).map(|band| db_to_gain(-0.5 * band as f32)).collect();
        for band in (1..31).step_by(3) {
            let (mut bands, _) = thirty_two_bands();
            dispatch!(Level::new(), simd => bands.glide_to(simd, &gains, 16));
            let mut audio = sine((splits_hz[band - 1] * splits_hz[band]).sqrt());
            dispatch!(Level::new(), simd => bands.process(simd, &mut audio));
            let error_db = gain_to_db(peak(&audio[12_000..]) / gains[band]);
            assert!(error_db.abs() < 2.0, "band {band}: {error_db} dB");
        }
    }

    #[test]
    fn a_glide_that_is_cut_short_goes_on_from_where_it_was() {
        let mut bands = BandGain::<1>::new(RATE, &[1000.0]);
        let mut ones = [1.0; 8];
        dispatch!(Level::new(), simd => bands.glide_to(simd, &[1.0, 1.0], 8));
        dispatch!(Level::new(), simd => bands.process(simd, &mut ones[..4]));
        dispatch!(Level::new(), simd => bands.glide_to(simd, &[0.0, 0.0], 2));
        dispatch!(Level::new(), simd => bands.process(simd, &mut ones[4..]));
        assert_eq!(ones, [0.125, 0.25, 0.375, 0.5, 0.25, 0.0, 0.0, 0.0]);
    }
}
