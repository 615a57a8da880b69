use fearless_simd::{f32x16, prelude::*};
use std::ops::{Index, IndexMut};

/// Bins that share a frame length.
pub(super) const GROUP: usize = 12;
/// Four groups, which fill three vectors.
pub(super) const BLOCK: usize = 48;
/// More than any bank has.
pub(super) const MAX_BINS: usize = 18 * BLOCK;
const MARGIN: usize = 16;

/// A number for each bin. A vector of zeros lies beyond each end, so that neighbours are plain loads.
#[derive(Clone)]
#[repr(align(64))]
pub(super) struct Bins([f32; MAX_BINS + 2 * MARGIN]);

impl Bins {
    pub const ZERO: Self = Self([0.0; MAX_BINS + 2 * MARGIN]);

    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut bins = Self::ZERO;
        values.enumerate().for_each(|(k, value)| bins[k] = value as f32);
        bins
    }

    /// The sixteen from `k` up.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, k: usize) -> f32x16<S> {
        self.near(simd, k, 0)
    }

    #[inline(always)]
    pub fn near<S: Simd>(&self, simd: S, k: usize, offset: isize) -> f32x16<S> {
        f32x16::from_slice(simd, &self.0[k + MARGIN.wrapping_add_signed(offset)..][..16])
    }

    /// The sum of the neighbours at these offsets.
    #[inline(always)]
    pub fn sum<S: Simd, const N: usize>(
        &self,
        simd: S,
        k: usize,
        offsets: [isize; N],
    ) -> f32x16<S> {
        let mut sum = self.near(simd, k, offsets[0]);
        for &offset in &offsets[1..] {
            sum += self.near(simd, k, offset);
        }
        sum
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, k: usize, values: f32x16<S>) {
        values.store_slice(&mut self.0[k + MARGIN..][..16]);
    }

    #[inline(always)]
    pub fn first(&self, count: usize) -> &[f32] {
        &self.0[MARGIN..][..count]
    }

    #[inline(always)]
    pub fn first_mut(&mut self, count: usize) -> &mut [f32] {
        &mut self.0[MARGIN..][..count]
    }
}

impl Index<usize> for Bins {
    type Output = f32;

    #[inline(always)]
    fn index(&self, k: usize) -> &f32 {
        &self.0[k + MARGIN]
    }
}

impl IndexMut<usize> for Bins {
    #[inline(always)]
    fn index_mut(&mut self, k: usize) -> &mut f32 {
        &mut self.0[k + MARGIN]
    }
}

/// The real and imaginary parts.
pub(super) type Spectrum = [Bins; 2];

#[inline(always)]
pub(super) fn times<S: Simd, V: SimdFloat<S>>([a, b]: [V; 2], [c, d]: [V; 2]) -> [V; 2] {
    [a.mul_sub(c, b * d), a.mul_add(d, b * c)]
}

/// `sum` plus the first times the second's conjugate.
#[inline(always)]
pub(super) fn add_cross<S: Simd, V: SimdFloat<S>>(
    sum: [V; 2],
    [a, b]: [V; 2],
    [c, d]: [V; 2],
) -> [V; 2] {
    [a.mul_add(c, b.mul_add(d, sum[0])), b.mul_add(c, (-a).mul_add(d, sum[1]))]
}

#[inline(always)]
pub(super) fn pair<S: Simd>(
    simd: S,
    [re, im]: &Spectrum,
    k: usize,
    offset: isize,
) -> [f32x16<S>; 2] {
    [re.near(simd, k, offset), im.near(simd, k, offset)]
}

#[inline(always)]
pub(super) fn set_pair<S: Simd>(spectrum: &mut Spectrum, k: usize, [re, im]: [f32x16<S>; 2]) {
    spectrum[0].set(k, re);
    spectrum[1].set(k, im);
}

/// From 0 at `zero` to 1 at `one`, and no further.
#[inline(always)]
pub(super) fn slope<S: Simd>(x: f32x16<S>, [zero, one]: [f32; 2]) -> f32x16<S> {
    ((x - zero) * (one - zero).recip()).max(0.0).min(1.0)
}
