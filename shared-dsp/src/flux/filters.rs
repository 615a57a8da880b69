use super::tile::load;
use super::{BANDS, Bank};
use crate::primitives::{SvfTuning, flush};
use fearless_simd::{f32x8, prelude::*};

/// With this Q, octave bands sum nearly flat (section 2).
const Q: f32 = std::f32::consts::FRAC_1_SQRT_2;

/// Turns the energies of `BandFilters` into those of band-passes with unity gain.
pub(super) const ENERGY_SCALE: f32 = 0.25 / (Q * Q);

/// One channel's filter state, a band in each lane.
#[derive(Clone, Copy, Default)]
pub(super) struct FilterState {
    band: [f32; BANDS],
    low: [f32; BANDS],
}

/// Eight state-variable band-passes side by side, arranged for the shortest dependency chain.
#[derive(Default)]
pub(super) struct BandFilters {
    keep: [f32; BANDS],
    cross: [f32; BANDS],
    leak: [f32; BANDS],
}

impl BandFilters {
    pub fn new(sample_rate: f32) -> Self {
        let mut filters = Self::default();
        for (k, layout) in Bank::Paper.layouts(sample_rate).enumerate() {
            let tuning = SvfTuning::new(layout.centre_hz, Q, sample_rate);
            filters.keep[k] = 2.0 * tuning.a1 - 1.0;
            filters.cross[k] = 2.0 * tuning.a2;
            filters.leak[k] = 2.0 * tuning.a3;
        }
        filters
    }

    /// One band's three coefficients, for `tick`.
    pub fn tuning(&self, band: usize) -> [f32; 3] {
        [self.keep[band], self.cross[band], self.leak[band]]
    }

    /// Calls `each` with every sample's index and the band outputs of `N` channels. One channel alone
    /// would leave the processor waiting on its recursion.
    #[inline(always)]
    pub fn run<S: Simd, const N: usize>(
        &self,
        simd: S,
        states: &mut [FilterState; N],
        inputs: [&[f32]; N],
        mut each: impl FnMut(usize, [f32x8<S>; N]),
    ) {
        let tuning = [load(simd, &self.keep), load(simd, &self.cross), load(simd, &self.leak)];
        let (mut vectors, mut outputs) = ([[tuning[0]; 2]; N], [tuning[0]; N]);
        for (vectors, state) in vectors.iter_mut().zip(states.iter()) {
            *vectors = [load(simd, &state.band), load(simd, &state.low)];
        }
        for i in 0..inputs[0].len() {
            for ((state, output), input) in vectors.iter_mut().zip(&mut outputs).zip(inputs) {
                *output = tick(tuning, state, f32x8::splat(simd, input[i]));
            }
            each(i, outputs);
        }
        for (state, [band, low]) in states.iter_mut().zip(vectors) {
            *state = FilterState { band: band.to_array(), low: low.to_array() };
        }
    }

    /// Adds the squared band outputs of `N` channels to `energies`.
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

/// One sample through band-passes side by side.
#[inline(always)]
pub(super) fn tick<S: Simd, V: SimdFloat<S>>(
    [keep, cross, leak]: [V; 3],
    state: &mut [V; 2],
    x: V,
) -> V {
    let [band, low] = *state;
    let drive = x - low;
    *state = [cross.mul_add(drive, keep * band), leak.mul_add(drive, cross.mul_add(band, low))];
    band + state[0]
}

impl FilterState {
    pub fn flush(&mut self) {
        (self.band, self.low) = (self.band.map(flush), self.low.map(flush));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};
    use std::f64::consts::TAU;

    const RATE: f32 = 44_100.0;

    /// The magnitude of each band's impulse response.
    fn impulse_responses() -> Vec<[f32; BANDS]> {
        let impulse: Vec<f32> = (0..1600).map(|i| f32::from(i == 0)).collect();
        let (filters, mut energies) = (BandFilters::new(RATE), vec![[0.0; BANDS]; impulse.len()]);
        let mut state = [FilterState::default()];
        dispatch!(Level::new(), simd => filters.add_energies(simd, &mut state, [&impulse], &mut energies));
        energies.iter().map(|bands| bands.map(|e| (e * ENERGY_SCALE).sqrt())).collect()
    }

    #[test]
    fn decay_times_follow_the_papers_power_law() {
        let response = impulse_responses();
        let octaves = (0..BANDS).map(|k| {
            let ring = response.iter().rposition(|h| h[k] >= 1e-3).unwrap();
            (k as f64 - 3.5, (ring as f64).log2())
        });
        let (xy, xx) = octaves.fold((0.0, 0.0), |(xy, xx), (x, y)| (xy + x * y, xx + x * x));
        assert!((xy / xx + 0.76).abs() < 0.01, "exponent {}", xy / xx);
    }

    #[test]
    fn the_bands_sum_nearly_flat() {
        let gains_db: Vec<f64> = (0..=60)
            .map(|step| {
                let w = TAU * 200.0 * (f64::from(step) / 12.0).exp2() / f64::from(RATE);
                let (mut re, mut im) = (0.0, 0.0);
                for layout in Bank::Paper.layouts(RATE) {
                    let tuning = SvfTuning::new(layout.centre_hz, Q, RATE);
                    let mut filter = crate::primitives::Svf::default();
                    for n in 0..2000 {
                        let h = f64::from(filter.band_pass(&tuning, [f32::from(n == 0)])[0]);
                        re += h * (w * f64::from(n)).cos();
                        im += h * (w * f64::from(n)).sin();
                    }
                }
                20.0 * re.hypot(im).log10()
            })
            .collect();
        let extreme = |pick: fn(f64, f64) -> f64| gains_db.iter().copied().reduce(pick).unwrap();
        let ripple_db = (extreme(f64::max) - extreme(f64::min)) / 2.0;
        assert!(ripple_db < 0.6, "±{ripple_db} dB from 200 to 6400 Hz");
    }
}
