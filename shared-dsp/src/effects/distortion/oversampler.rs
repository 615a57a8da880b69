use super::{FRAME, MOST_FACTOR};
use crate::primitives::vector::{load, sum_each};
use crate::primitives::{Tape, low_pass_kernel};
use fearless_simd::{f32x8, prelude::*};

/// Each filter's length, in samples at the base rate. Going up it only has to weaken images, which
/// the flux barely sees; going down it must stop all that would fold below 20 kHz.
const UP_TAPS: usize = 16;
const DOWN_TAPS: usize = 32;
const DOWN_CUTOFF: f64 = 0.92;
/// The input that a frame needs for going up.
pub(super) const KEPT: usize = FRAME + UP_TAPS - 1;

/// Linear-phase filters to a multiple of the rate, and back.
pub(super) struct Oversampler {
    pub factor: usize,
    /// What each input sample adds to eight outputs.
    up: Vec<[f32; 8]>,
    down: Vec<f32>,
}

impl Oversampler {
    pub fn new(factor: usize) -> Self {
        let phases: Vec<_> =
            (0..factor).map(|p| low_pass_kernel(UP_TAPS, 1.0, p as f64 / factor as f64)).collect();
        let row = |input: usize| {
            std::array::from_fn(|lane| {
                let tap =
                    input.checked_sub(lane / factor).and_then(|tap| phases[lane % factor].get(tap));
                tap.copied().unwrap_or(0.0)
            })
        };
        Self {
            factor,
            up: (0..UP_TAPS + 8 / factor - 1).map(row).collect(),
            down: low_pass_kernel(DOWN_TAPS * factor, DOWN_CUTOFF / factor as f64, 0.0),
        }
    }

    /// Of the way up, and of the way down.
    pub fn delays(&self) -> [usize; 2] {
        if self.factor == 1 { [0; 2] } else { [UP_TAPS / 2, DOWN_TAPS / 2] }
    }

    /// A tape for the way down.
    pub fn tape() -> Tape {
        Tape::new((FRAME + DOWN_TAPS) * MOST_FACTOR)
    }

    /// From the newest frame of `input`.
    #[inline(always)]
    pub fn up<S: Simd>(&self, simd: S, input: &Tape, output: &mut [f32]) {
        if self.factor == 1 {
            return output.copy_from_slice(input.last(FRAME));
        }
        let (input, step, taps) = (input.last(KEPT), 8 / self.factor, self.up.len());
        // Four vectors at a time, whose sums do not wait on each other.
        for (i, output) in output.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            let [a, b, c, d] = [0, 1, 2, 3].map(|j| &input[(4 * i + j) * step..][..taps]);
            let mut sums = [f32x8::splat(simd, 0.0); 4];
            for (tap, row) in self.up.iter().enumerate() {
                for (sum, x) in sums.iter_mut().zip([a[tap], b[tap], c[tap], d[tap]]) {
                    *sum = load(simd, row).mul_add(x, *sum);
                }
            }
            for (sum, output) in sums.iter().zip(output.as_chunks_mut::<8>().0) {
                *output = sum.to_array();
            }
        }
    }

    /// From the newest oversampled frame of `input`.
    #[inline(always)]
    pub fn down<S: Simd>(&self, simd: S, input: &Tape, output: &mut [f32; FRAME]) {
        if self.factor == 1 {
            return output.copy_from_slice(input.last(FRAME));
        }
        let (input, kernel) =
            (input.last((FRAME + DOWN_TAPS) * self.factor - 1), self.down.as_chunks::<8>().0);
        for (i, output) in output.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let mut windows = [kernel; 8];
            for (j, window) in windows.iter_mut().enumerate() {
                *window = &input[(8 * i + j) * self.factor..].as_chunks().0[..kernel.len()];
            }
            let mut sums = [f32x8::splat(simd, 0.0); 8];
            for (tap, taps) in kernel.iter().enumerate() {
                for (sum, window) in sums.iter_mut().zip(windows) {
                    *sum = load(simd, taps).mul_add(load(simd, &window[tap]), *sum);
                }
            }
            *output = sum_each(sums).to_array();
        }
    }
}
