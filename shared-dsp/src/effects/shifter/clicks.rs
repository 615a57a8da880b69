//! Finds the bins of a click, whose phase is a straight line along frequency.

use super::bank::Bank;
use super::bins::{Bins, pair, slope};
use super::survey::Survey;
use crate::primitives::phase::angle;
use fearless_simd::{f32x16, prelude::*};

/// The neighbours whose phase steps are compared with the next one's.
const AROUND: [isize; 12] = [-5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6];
/// The RMS of those differences at which bins start to be a click, and at which they surely are.
const RIPPLE: [f32; 2] = [0.22, 0.15];
/// One difference counts no more than this, so that a seam between groups does not end a click.
const MOST_RIPPLE: f32 = 0.5;
/// In frames from the window's middle. Further out, the step is unreliable.
const REACH: f32 = 0.42;
/// These overlap their mirror images, and are never a click.
const LOWEST_BINS: u64 = 0b111;
/// A click this many hops from the reference time can only be heard as an echo.
const ECHO_HOPS: f32 = 3.0;

pub(super) struct Clicks {
    ripple: Bins,
    /// 0 where a bin holds only such an echo, and otherwise up to 1.
    pub gain: Bins,
}

impl Clicks {
    pub const NEW: Self = Self { ripple: Bins::ZERO, gain: Bins::ZERO };

    /// Calls `each` with every such bin but the `excluded`, going up, and its phase step in cycles.
    #[inline(always)]
    pub fn each<S: Simd>(
        &mut self,
        simd: S,
        bank: &Bank,
        survey: &Survey,
        excluded: &Bins,
        mut each: impl FnMut(usize, f32),
    ) {
        for k in bank.vectors() {
            let ([re, im], below) =
                (pair(simd, &survey.step, k, 0), pair(simd, &survey.step, k, -1));
            let scale = survey.power.near(simd, k, -1).max(f32::MIN_POSITIVE).recip();
            let (re, im) = ((re - below[0]) * scale, (im - below[1]) * scale);
            self.ripple.set(k, re.mul_add(re, im * im).min(MOST_RIPPLE * MOST_RIPPLE));
        }
        let [doubtful, sure] = RIPPLE.map(|rms| AROUND.len() as f32 * rms * rms);
        let one = f32x16::splat(simd, 1.0);
        for k in bank.vectors() {
            let ripple = self.ripple.sum(simd, k, AROUND);
            self.gain.set(k, one);
            if ripple.simd_lt(doubtful).all_false() {
                continue;
            }
            let place = angle(simd, pair(simd, &survey.step, k, 0));
            let clicks = ripple.simd_lt(doubtful)
                & place.abs().simd_lt(REACH)
                & excluded.at(simd, k).simd_eq(0.0);
            let steps = place + bank.middle_step.at(simd, k);
            let echoes =
                (steps * bank.frame.at(simd, k)).abs().simd_gt(ECHO_HOPS * bank.hop as f32);
            self.gain.set(k, (clicks & echoes).select(slope(ripple, [sure, doubtful]), one));

            let (mut found, steps) =
                (clicks.to_bitmask() & !(if k == 0 { LOWEST_BINS } else { 0 }), steps.to_array());
            while found != 0 {
                let lane = found.trailing_zeros() as usize % 16;
                found &= found - 1;
                each(k + lane, steps[lane]);
            }
        }
    }
}
