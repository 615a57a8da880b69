//! Loops over slices whose lengths are multiples of eight.

use fearless_simd::{f32x8, prelude::*};

/// Sixteen numbers that lie in one cache line, where a wide load costs half as much.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Line(pub [f32; 16]);

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, lanes: &[f32; 8]) -> f32x8<S> {
    f32x8::load_array_ref(simd, lanes)
}

#[inline(always)]
pub(crate) fn eights(values: &[f32]) -> std::slice::Iter<'_, [f32; 8]> {
    values.as_chunks().0.iter()
}

#[inline(always)]
pub(crate) fn sum<S: Simd>(simd: S, values: &[f32]) -> f32 {
    // Long sums run in four parts, which do not wait on each other.
    let (long, rest) = values.as_chunks::<32>();
    let mut totals = [f32x8::splat(simd, 0.0); 4];
    for values in long {
        for (total, lanes) in totals.iter_mut().zip(eights(values)) {
            *total += load(simd, lanes);
        }
    }
    for lanes in eights(rest) {
        totals[0] += load(simd, lanes);
    }
    ((totals[0] + totals[1]) + (totals[2] + totals[3])).reduce_sum()
}

#[inline(always)]
pub(crate) fn dot<S: Simd>(simd: S, a: &[f32], b: &[f32]) -> f32 {
    let ((long_a, rest_a), (long_b, rest_b)) =
        (a.as_chunks::<32>(), b[..a.len()].as_chunks::<32>());
    let mut totals = [f32x8::splat(simd, 0.0); 4];
    for (a, b) in long_a.iter().zip(long_b) {
        for (total, (a, b)) in totals.iter_mut().zip(eights(a).zip(eights(b))) {
            *total = load(simd, a).mul_add(load(simd, b), *total);
        }
    }
    for (a, b) in eights(rest_a).zip(eights(rest_b)) {
        totals[0] = load(simd, a).mul_add(load(simd, b), totals[0]);
    }
    ((totals[0] + totals[1]) + (totals[2] + totals[3])).reduce_sum()
}

/// The sum of each vector's lanes, for less than eight separate sums cost.
#[inline(always)]
pub(crate) fn sum_each<S: Simd>([a, b, c, d, e, f, g, h]: [f32x8<S>; 8]) -> f32x8<S> {
    #[inline(always)]
    fn fold<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> f32x8<S> {
        a.unzip_low(b) + a.unzip_high(b)
    }
    fold(fold(fold(a, b), fold(c, d)), fold(fold(e, f), fold(g, h)))
}

/// The logarithm of a positive normal number, within 10⁻⁵. Unlike the library's, it vectorises.
#[inline(always)]
pub(crate) fn fast_log2(x: f32) -> f32 {
    // Splits x into a power of two and a factor from √½ to √2, where the series of artanh is short.
    let exponent = (x.to_bits() as i32 - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let factor = f32::from_bits((x.to_bits() as i32 - (exponent << 23)) as u32);
    let z = (factor - 1.0) / (factor + 1.0);
    let artanh = z * (1.0 + z * z * (1.0 / 3.0 + z * z * 0.2));
    exponent as f32 + artanh * (2.0 * std::f32::consts::LOG2_E)
}

/// 2 to a power, within 10⁻⁵ of itself, for powers within ±126. Unlike the library's, it vectorises.
#[inline(always)]
pub(crate) fn fast_exp2(x: f32) -> f32 {
    // Adding this rounds to a whole number, and leaves that in the lowest bits.
    const ROUNDER: f32 = 12_582_912.0;
    let x = super::smaller(super::larger(x, -126.0), 126.0);
    let rounded = x + ROUNDER;
    let z = (x - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let factor =
        1.0 + z * (1.0 + z * (0.5 + z * (1.0 / 6.0 + z * (1.0 / 24.0 + z * (1.0 / 120.0)))));
    factor * f32::from_bits(rounded.to_bits().wrapping_add(127) << 23)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_fast_power_is_the_librarys() {
        for x in (-3000..3000).map(|i| i as f32 * 0.0417) {
            assert!((super::fast_exp2(x) / x.exp2() - 1.0).abs() < 1e-5, "{x}");
        }
    }

    #[test]
    fn the_fast_logarithm_is_the_librarys() {
        for x in (-3000..3000).map(|i| 1.01f32.powi(i)) {
            assert!((super::fast_log2(x) - x.log2()).abs() < 1e-5, "{x}");
        }
    }
}
