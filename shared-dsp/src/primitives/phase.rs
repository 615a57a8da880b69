//! Angles in cycles, a vector at a time.

use fearless_simd::prelude::*;
use std::f32::consts::{PI, TAU};

/// Into −½ to ½.
#[inline(always)]
pub(crate) fn wrap<S: Simd, V: SimdFloat<S, Element = f32>>(cycles: V) -> V {
    cycles - cycles.round_ties_even()
}

/// `terms` starts with the highest power's.
#[inline(always)]
fn polynomial<S: Simd, V: SimdFloat<S, Element = f32>>(simd: S, x: V, terms: &[f32]) -> V {
    let mut sum = V::splat(simd, terms[0]);
    for &term in &terms[1..] {
        sum = sum.mul_add(x, V::splat(simd, term));
    }
    sum
}

/// The cosine and sine, within 10⁻⁶. They come from the half angle, which keeps a cosine near 1 as
/// exact as a slow oscillator needs it.
#[inline(always)]
pub(crate) fn turn<S: Simd, V: SimdFloat<S, Element = f32>>(simd: S, cycles: V) -> [V; 2] {
    // Least-squares fits of sin(πx) / x and cos(πx) in x².
    const SINE: [f32; 5] = [0.07765766, -0.5982913, 2.5500774, -5.1677103, PI];
    const COSINE: [f32; 5] = [0.21968961, -1.3318765, 4.058411, -4.934793, 0.99999994];
    let x = wrap(cycles);
    let (sin, cos) = (x * polynomial(simd, x * x, &SINE), polynomial(simd, x * x, &COSINE));
    let twice = sin + sin;
    [(-twice).mul_add(sin, V::splat(simd, 1.0)), twice * cos]
}

/// The angle of a complex number, within 10⁻⁷; 0 for 0.
#[inline(always)]
pub(crate) fn angle<S: Simd, V: SimdFloat<S, Element = f32>>(simd: S, [re, im]: [V; 2]) -> V {
    // Likewise of atan(x) / x.
    const TERMS: [f32; 8] = [
        -0.004668773,
        0.02416619,
        -0.0593671,
        0.09906097,
        -0.14016585,
        0.19969235,
        -0.3333196,
        0.9999999,
    ];
    let (x, y) = (re.abs(), im.abs());
    let ratio = x.min(y) / x.max(y).max(V::splat(simd, f32::MIN_POSITIVE));
    let octant = ratio * polynomial(simd, ratio * ratio, &TERMS.map(|term| term / TAU));
    let quadrant = y.simd_gt(x).select(V::splat(simd, 0.25) - octant, octant);
    let behind = re.simd_lt(V::splat(simd, 0.0));
    behind.select(V::splat(simd, 0.5) - quadrant, quadrant).copysign(im)
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch, f32x4};

    #[test]
    fn they_are_the_librarys() {
        for cycles in (-3001..3001).map(|i| i as f32 / 1500.7) {
            let (sin, cos) = (f64::from(cycles) * std::f64::consts::TAU).sin_cos();
            let exact = [cos as f32, sin as f32];
            let (turned, found) = dispatch!(Level::new(), simd => (
                turn(simd, f32x4::splat(simd, cycles)).map(|part| part[0]),
                angle(simd, exact.map(|part| f32x4::splat(simd, part)))[0],
            ));
            assert!(turned.iter().zip(exact).all(|(a, b)| (a - b).abs() < 1e-6), "{cycles}");
            assert!((found - (cycles - cycles.round())).abs() < 1e-7, "{cycles}");
        }
    }
}
