//! M. Ross and others, "Average magnitude difference function pitch extractor".

use super::lags::Lags;
use super::{Estimate, Search};
use crate::features::HALF_RATE;
use fearless_simd::Simd;

/// Every multiple of the period has a null, so the first one wins that is no higher than the
/// deepest times the first, plus the second.
const TOLERANCE: [f32; 2] = [1.1, 0.18];

/// From the magnitudes of differences.
#[inline(always)]
pub(super) fn estimate<S: Simd>(simd: S, lags: &mut Lags, search: Search) -> Estimate {
    let found = lags.first_deep_dip(simd, search, TOLERANCE, |dip, overall| {
        // A null is a V, whose steeper side gives the slope of both.
        let [before, least, after] = dip.around;
        let slope = before.max(after) - least;
        let offset = 0.5 * (before - after) / slope;
        // A ripple on the curve's first rise is low, but not against what came before it.
        (dip.lag as f32 + offset, (least - slope * offset.abs()).max(0.0) / overall.min(dip.mean))
    });
    found.map_or_else(Estimate::default, |(period, depth)| Estimate {
        hz: HALF_RATE / period,
        confidence: 1.0 - depth * depth,
    })
}
