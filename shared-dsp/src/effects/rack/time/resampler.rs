//! Reads two channels at another speed, leaving out what would alias at it.

use crate::primitives::vector::{eights, load, sum_each};
use fearless_simd::{f32x8, prelude::*};
use rustfft::num_complex::Complex32;
use std::f32::consts::PI;

pub(super) const MOST_RATIO: usize = 4;
/// The kernel at a ratio of 1 or less, with its cutoff as a share of the rate. Higher ratios stretch it.
const TAPS: usize = 24;
const CUTOFF: f32 = 0.42;
const PHASES: usize = 512;
const KERNELS_AN_OCTAVE: usize = 4;
/// The most that a reading reaches to either side.
pub(super) const REACH: usize = MOST_RATIO * TAPS / 2;

/// A sinc under Blackman's window, at each of `phases + 1` places between two samples.
struct Kernel {
    taps: usize,
    phases: usize,
    table: Vec<f32>,
}

impl Kernel {
    fn new(stretch: f32) -> Self {
        let taps = ((TAPS as f32 * stretch).round() as usize).next_multiple_of(8);
        let phases = (PHASES as f32 / stretch) as usize;
        let weight = |i: usize| {
            let x = (i % taps + 1) as f32 - (taps / 2) as f32 - (i / taps) as f32 / phases as f32;
            let (angle, cos) =
                (2.0 * PI * CUTOFF / stretch * x, (2.0 * PI * x / taps as f32).cos());
            (0.34 + cos * (0.5 + 0.16 * cos)) * if x == 0.0 { 1.0 } else { angle.sin() / angle }
        };
        let mut table: Vec<f32> = (0..taps * (phases + 1)).map(weight).collect();
        for row in table.chunks_mut(taps) {
            let sum: f32 = row.iter().sum();
            row.iter_mut().for_each(|weight| *weight /= sum);
        }
        Self { taps, phases, table }
    }
}

pub(super) struct Resampler(Vec<Kernel>);

impl Resampler {
    pub fn new() -> Self {
        let steps = 0..=KERNELS_AN_OCTAVE * MOST_RATIO.ilog2() as usize;
        Self(
            steps
                .map(|step| Kernel::new((step as f32 / KERNELS_AN_OCTAVE as f32).exp2()))
                .collect(),
        )
    }

    /// Fills `frames`, a multiple of four, from `start` on and `ratio` apart. Left is the real part.
    #[inline(always)]
    pub fn read<S: Simd>(
        &self,
        simd: S,
        [left, right]: &[Vec<f32>; 2],
        start: f64,
        ratio: f32,
        frames: &mut [Complex32],
    ) {
        if ratio == 1.0 {
            let pairs = left[start as usize..].iter().zip(&right[start as usize..]);
            return frames
                .iter_mut()
                .zip(pairs)
                .for_each(|(frame, (&l, &r))| *frame = Complex32::new(l, r));
        }
        let step = (ratio.log2() * KERNELS_AN_OCTAVE as f32 - 1e-3).ceil() as usize;
        let Kernel { taps, phases, table } = &self.0[step.min(self.0.len() - 1)];
        // In 2³²nds of a sample.
        let [mut at, stride] = [start, ratio.into()].map(|x| (x * (1u64 << 32) as f64) as u64);
        for four in frames.as_chunks_mut::<4>().0 {
            let mut sums = [f32x8::splat(simd, 0.0); 8];
            for sums in sums.as_chunks_mut::<2>().0 {
                let first = (at >> 32) as usize + 1 - taps / 2;
                let phase = ((u64::from(at as u32) * *phases as u64 + (1 << 31)) >> 32) as usize;
                let samples = eights(&left[first..][..*taps]).zip(eights(&right[first..][..*taps]));
                for (weights, (l, r)) in eights(&table[phase * taps..][..*taps]).zip(samples) {
                    let weights = load(simd, weights);
                    *sums = [
                        load(simd, l).mul_add(weights, sums[0]),
                        load(simd, r).mul_add(weights, sums[1]),
                    ];
                }
                at += stride;
            }
            let sums = sum_each(sums).to_array();
            *four = std::array::from_fn(|i| Complex32::new(sums[2 * i], sums[2 * i + 1]));
        }
    }
}
