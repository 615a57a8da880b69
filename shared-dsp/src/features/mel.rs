use super::spectrum::{BINS, bin_hz};
use crate::primitives::vector::{dot, fast_log2};
use fearless_simd::Simd;
use std::array::from_fn;
use std::f32::consts::{LOG10_2, PI};

const BANDS: usize = 24;
/// Up to here, the coefficients are the same for any rate from 22.05 kHz.
const HIGHEST_HZ: f32 = 8000.0;

/// The first three mel-frequency cepstral coefficients, each as the amplitude in dB of its cosine.
pub(super) struct Cepstrum {
    /// Each triangle's first bin, and its weights, which sum to 1.
    triangles: Vec<(usize, Vec<f32>)>,
    cosines: [[f32; BANDS]; 3],
}

impl Cepstrum {
    pub fn new() -> Self {
        let mel = |hz: f32| (1.0 + hz / 700.0).ln();
        let position = |bin: usize| mel(bin_hz(bin as f32)) / mel(HIGHEST_HZ) * (BANDS + 1) as f32;
        let triangle = |band: usize| {
            let weight = |bin: usize| (1.0 - (position(bin) - (band + 1) as f32).abs()).max(0.0);
            let first = (0..BINS).take_while(|&bin| weight(bin) == 0.0).count();
            let len = (first..BINS).take_while(|&bin| weight(bin) > 0.0).count();
            let total: f32 = (0..BINS).map(weight).sum();
            (
                first,
                (first..).take(len.next_multiple_of(8)).map(|bin| weight(bin) / total).collect(),
            )
        };
        let cosine =
            |k: usize, band: usize| (PI * k as f32 * (band as f32 + 0.5) / BANDS as f32).cos();
        let scale = 10.0 * LOG10_2 * 2.0 / BANDS as f32;
        Self {
            triangles: (0..BANDS).map(triangle).collect(),
            cosines: from_fn(|k| from_fn(|band| scale * cosine(k + 1, band))),
        }
    }

    /// From positive magnitudes.
    #[inline(always)]
    pub fn of<S: Simd>(&self, simd: S, magnitudes: &[f32; BINS]) -> [f32; 3] {
        let (mut power, mut levels, mut coefficients) = (*magnitudes, [0.0; BANDS], [0.0; 3]);
        power.iter_mut().for_each(|m| *m *= *m);
        for (level, (first, weights)) in levels.iter_mut().zip(&self.triangles) {
            *level = dot(simd, weights, &power[*first..]);
        }
        levels.iter_mut().for_each(|level| *level = fast_log2(*level));
        for (coefficient, cosine) in coefficients.iter_mut().zip(&self.cosines) {
            *coefficient = dot(simd, cosine, &levels);
        }
        coefficients
    }
}
