use fearless_simd::prelude::*;
use std::array::from_fn;
use std::f64::consts::TAU;

/// Samples taken in at a time.
pub(crate) const STRIDE: usize = 8;

/// The sliding DFT's inner loop (eq. 3) for `LANES` frequencies that share one frame length, and so
/// one difference between the samples that enter and leave.
///
/// Each lane keeps S = Σ x[now − m]·e^(2πi·f·m) over its frame. In `f32` its rounding errors add up,
/// so the owner must recompute it from the samples now and then.
pub(crate) struct Kernel<const LANES: usize> {
    /// The real and imaginary parts of each lane's turn over 8 samples, then over 7, down to none.
    turns: [[[f32; LANES]; 2]; STRIDE + 1],
}

impl<const LANES: usize> Kernel<LANES> {
    /// Frequencies are in cycles a sample.
    pub fn new(frequencies: [f64; LANES]) -> Self {
        let turn = |samples: usize| {
            [f64::cos, f64::sin]
                .map(|part| frequencies.map(|f| part(TAU * f * samples as f64) as f32))
        };
        Self { turns: from_fn(|i| turn(STRIDE - i)) }
    }

    /// Slides `sums` over whole strides of `differences`, oldest first. `V` is `LANES` wide.
    #[inline(always)]
    pub fn slide<S: Simd, V: SimdFloat<S, Element = f32>>(
        &self,
        simd: S,
        sums: [V; 2],
        differences: &[f32],
    ) -> [V; 2] {
        let mut turns = [sums; STRIDE + 1];
        for (turn, [re, im]) in turns.iter_mut().zip(&self.turns) {
            *turn = [V::from_slice(simd, re), V::from_slice(simd, im)];
        }
        let ([mut re, mut im], [cos, sin]) = (sums, turns[0]);
        for stride in differences.as_chunks::<STRIDE>().0 {
            let (mut new_re, mut new_im) =
                (V::splat(simd, stride[STRIDE - 1]), V::splat(simd, 0.0));
            for (&x, [cos, sin]) in stride[..STRIDE - 1].iter().zip(&turns[1..]) {
                let x = V::splat(simd, x);
                (new_re, new_im) = (cos.mul_add(x, new_re), sin.mul_add(x, new_im));
            }
            (re, im) = (
                re.mul_add(cos, im.mul_add(-sin, new_re)),
                re.mul_add(sin, im.mul_add(cos, new_im)),
            );
        }
        [re, im]
    }
}
