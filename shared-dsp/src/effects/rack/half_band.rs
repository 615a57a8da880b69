//! Fourfold oversampling with only four samples of delay. Each halving or doubling is an elliptic half-band
//! filter, made of two chains of all-passes (Valenzuela and Constantinides).

use crate::primitives::flush;
use fearless_simd::{f32x4, f32x8, prelude::*};

/// Each section's coefficient in the two chains. The first filter is flat to 0.45 of the host's rate, and
/// 80 dB down from 0.55; the second is 100 dB down from 1.4.
const STEEP: [[f32; 2]; 3] =
    [[0.06029739, 0.2159714], [0.4125907, 0.6043586], [0.7727157, 0.9238861]];
const GENTLE: [[f32; 2]; 2] = [[0.04955104, 0.1935703], [0.4267367, 0.7670701]];

/// The last input of each section, and the last output. The lanes are left and right, of two moments.
#[derive(Default)]
struct Chains([[f32; 4]; 4]);

impl Chains {
    #[inline(always)]
    fn pass<S: Simd>(
        &mut self,
        simd: S,
        sections: &[[f32; 2]],
        down: bool,
        mut x: f32x4<S>,
    ) -> f32x4<S> {
        for (i, &[first, second]) in sections.iter().enumerate() {
            let (early, late) = if down { (second, first) } else { (first, second) };
            let gain = f32x4::load_array(simd, [early, early, late, late]);
            let before = f32x4::load_array(simd, std::mem::replace(&mut self.0[i], x.to_array()));
            x = (x - f32x4::load_array(simd, self.0[i + 1])).mul_add(gain, before);
        }
        self.0[sections.len()] = x.to_array();
        x
    }

    #[inline(always)]
    fn up<S: Simd>(&mut self, simd: S, sections: &[[f32; 2]], [left, right]: [f32; 2]) -> f32x4<S> {
        self.pass(simd, sections, false, f32x4::load_array(simd, [left, right, left, right]))
    }

    #[inline(always)]
    fn down<S: Simd>(&mut self, simd: S, sections: &[[f32; 2]], pair: f32x4<S>) -> [f32; 2] {
        let y = (self.pass(simd, sections, true, pair) * 0.5).to_array();
        [y[0] + y[2], y[1] + y[3]]
    }
}

/// An oversampled frame is left and right, four times over.
#[derive(Default)]
pub(super) struct Oversampler([Chains; 4]);

impl Oversampler {
    pub const FACTOR: f32 = 4.0;

    #[inline(always)]
    pub fn up<S: Simd>(&mut self, simd: S, frame: [f32; 2]) -> f32x8<S> {
        let [a, b, c, d] = self.0[0].up(simd, &STEEP, frame).to_array();
        self.0[1].up(simd, &GENTLE, [a, b]).combine(self.0[1].up(simd, &GENTLE, [c, d]))
    }

    #[inline(always)]
    pub fn down<S: Simd>(&mut self, simd: S, frames: f32x8<S>) -> [f32; 2] {
        let (early, late) = frames.split();
        let ([a, b], [c, d]) =
            (self.0[2].down(simd, &GENTLE, early), self.0[2].down(simd, &GENTLE, late));
        self.0[3].down(simd, &STEEP, f32x4::load_array(simd, [a, b, c, d]))
    }

    /// Ends decays before they reach the denormals.
    #[inline(always)]
    pub fn flush(&mut self) {
        self.0
            .iter_mut()
            .for_each(|chains| chains.0.as_flattened_mut().iter_mut().for_each(|x| *x = flush(*x)));
    }
}
