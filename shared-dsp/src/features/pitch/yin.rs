//! A. de Cheveigné and H. Kawahara, "YIN, a fundamental frequency estimator for speech and music".

use super::lags::Lags;
use super::{Estimate, Search};
use crate::features::HALF_RATE;
use crate::features::stft::vertex;
use fearless_simd::Simd;

/// The first dip wins that is no higher than the deepest times the first, plus the second. YIN's
/// fixed threshold fails in noise, where no dip reaches it and a multiple of the period is deepest.
const TOLERANCE: [f32; 2] = [1.1, 0.13];

/// From squared differences.
#[inline(always)]
pub(super) fn estimate<S: Simd>(simd: S, lags: &mut Lags, search: Search) -> Estimate {
    // Steps 3 and 5: the cumulative mean normalisation, and parabolic interpolation.
    let found = lags.first_deep_dip(simd, search, TOLERANCE, |dip, _| {
        let (offset, depth) = vertex(dip.around);
        (dip.lag as f32 + offset, depth.max(0.0) / dip.mean)
    });
    found.map_or_else(Estimate::default, |(period, depth)| Estimate {
        hz: HALF_RATE / period,
        confidence: 1.0 - depth,
    })
}
