//! The eight octave band-passes (section 2), run side by side in the lanes of one vector.
//!
//! Each is the state-variable filter of `primitives::svf`, in its expanded form. That has a gain of
//! 2Q at the centre. `ENERGY_SCALE` takes it out later, together with the division that the RMS
//! needs anyway.

use super::tile::load;
use super::{BANDS, Bank};
use crate::primitives::{ExpandedTuning, Integrators, SvfTuning};
use fearless_simd::{f32x8, prelude::*};

/// With this Q, octave bands sum nearly flat (section 2).
const Q: f32 = std::f32::consts::FRAC_1_SQRT_2;

/// 1 / (2Q)². It turns the energies of `BandFilters` into those of band-passes with unity gain.
pub(super) const ENERGY_SCALE: f32 = 0.25 / (Q * Q);

/// One channel's filter state, with a band in each lane.
pub(super) type FilterState = Integrators<[f32; BANDS]>;

/// The coefficients of all the bands. A band that the sample rate has no room for has zeros, and so
/// stays silent.
#[derive(Default)]
pub(super) struct BandFilters {
    lanes: ExpandedTuning<[f32; BANDS]>,
}

impl BandFilters {
    pub fn new(sample_rate: f32) -> Self {
        let mut lanes = ExpandedTuning::<[f32; BANDS]>::default();
        for (band, layout) in Bank::Paper.layouts(sample_rate).enumerate() {
            let tuning = ExpandedTuning::new(SvfTuning::new(layout.centre_hz, Q, sample_rate));
            lanes.keep[band] = tuning.keep;
            lanes.cross[band] = tuning.cross;
            lanes.leak[band] = tuning.leak;
        }
        Self { lanes }
    }

    /// The coefficients of one band.
    pub fn tuning(&self, band: usize) -> ExpandedTuning {
        self.lanes.map(|lanes| lanes[band])
    }

    /// Filters `N` channels, and calls `each` with every sample's index and every channel's
    /// outputs.
    ///
    /// Each sample of a filter waits for the one before it. With two channels in one loop, the
    /// processor can work on one while the other waits.
    #[inline(always)]
    pub fn run<S: Simd, const N: usize>(
        &self,
        simd: S,
        states: &mut [FilterState; N],
        inputs: [&[f32]; N],
        mut each: impl FnMut(usize, [f32x8<S>; N]),
    ) {
        let tuning = self.lanes.load(simd);
        // The loop works on local copies of the states, which stay in registers.
        let zero = f32x8::splat(simd, 0.0);
        let mut locals = [Integrators { band: zero, low: zero }; N];
        for (local, state) in locals.iter_mut().zip(states.iter()) {
            *local = state.load(simd);
        }
        let mut outputs = [zero; N];
        for i in 0..inputs[0].len() {
            for ((local, output), input) in locals.iter_mut().zip(&mut outputs).zip(inputs) {
                *output = local.expanded_band_pass(tuning, f32x8::splat(simd, input[i]));
            }
            each(i, outputs);
        }
        for (state, local) in states.iter_mut().zip(locals) {
            state.store(local);
        }
    }

    /// Adds the squared band outputs of `N` channels to `energies`, which has a row for each
    /// sample.
    #[inline(always)]
    pub fn add_energies<S: Simd, const N: usize>(
        &self,
        simd: S,
        states: &mut [FilterState; N],
        inputs: [&[f32]; N],
        energies: &mut [[f32; BANDS]],
    ) {
        let energies = &mut energies[..inputs[0].len()];
        self.run(
            simd,
            states,
            inputs,
            #[inline(always)]
            |i, outputs| {
                let mut energy = load(simd, &energies[i]);
                for y in outputs {
                    energy = y.mul_add(y, energy);
                }
                energies[i] = energy.to_array();
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::primitives::Svf;
    use fearless_simd::{Level, dispatch};
    use rustfft::num_complex::Complex64;
    use std::f64::consts::TAU;

    const RATE: f32 = 44_100.0;

    /// The magnitude of each band's impulse response, with a row for each sample.
    fn impulse_responses() -> Vec<[f32; BANDS]> {
        let impulse: Vec<f32> = (0..1600).map(|i| f32::from(i == 0)).collect();
        let filters = BandFilters::new(RATE);
        let mut energies = vec![[0.0; BANDS]; impulse.len()];
        let mut state = [FilterState::default()];
        dispatch!(Level::new(), simd => filters.add_energies(simd, &mut state, [&impulse], &mut energies));
        assert!(energies.as_flattened().iter().all(|energy| energy.is_finite()));
        energies.iter().map(|bands| bands.map(|energy| (energy * ENERGY_SCALE).sqrt())).collect()
    }

    /// The exponent α is the slope of a least-squares line through log τ against log f.
    #[test]
    fn decay_times_follow_the_papers_power_law() {
        let responses = impulse_responses();
        let mut covariance = 0.0;
        let mut variance = 0.0;
        for band in 0..BANDS {
            let decay_len = responses.iter().rposition(|row| row[band] >= 1e-3).unwrap();
            let octaves_from_middle = band as f64 - 3.5;
            covariance += octaves_from_middle * (decay_len as f64).log2();
            variance += octaves_from_middle * octaves_from_middle;
        }
        let exponent = covariance / variance;
        assert!((exponent + 0.76).abs() < 0.01, "exponent {exponent}");
    }

    /// The gain of the sum of all the bands at one frequency, from their impulse responses.
    fn summed_gain_db(hz: f64) -> f64 {
        let radians_per_sample = TAU * hz / f64::from(RATE);
        let mut response = Complex64::default();
        for layout in Bank::Paper.layouts(RATE) {
            let tuning = SvfTuning::new(layout.centre_hz, Q, RATE);
            let mut filter = Svf::default();
            for n in 0..2000 {
                let [y] = filter.band_pass(&tuning, [f32::from(n == 0)]);
                response += Complex64::from_polar(y.into(), radians_per_sample * f64::from(n));
            }
        }
        20.0 * response.norm().log10()
    }

    #[test]
    fn the_bands_sum_nearly_flat() {
        let mut lowest_db = f64::INFINITY;
        let mut highest_db = f64::NEG_INFINITY;
        for semitone in 0..=60 {
            let gain_db = summed_gain_db(200.0 * (f64::from(semitone) / 12.0).exp2());
            assert!(gain_db.is_finite());
            lowest_db = lowest_db.min(gain_db);
            highest_db = highest_db.max(gain_db);
        }
        let ripple_db = (highest_db - lowest_db) / 2.0;
        assert!(ripple_db < 0.6, "±{ripple_db} dB from 200 to 6400 Hz");
    }
}
