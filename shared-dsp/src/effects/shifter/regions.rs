//! Divides the spectrum into regions, each of which moves as one with its leading peak.
//!
//! Among tones every peak leads. In noise only the strongest of its neighbourhood does: a wider
//! region acts as a shorter frame would, and keeps the fine timing that separate peaks would smear.

use super::bank::Bank;
use super::bins::{BLOCK, Bins, MAX_BINS, slope};
use super::survey::{Survey, peaks};
use fearless_simd::{f32x16, prelude::*, u32x16};
use std::ops::Range;

/// In noise a leader is the strongest within this many hertz, plus this share of its frequency.
const REACH_HZ: f32 = 30.0;
const REACH_SHARE: f32 = 0.025;
/// A peak that has been standing 6 to 14 dB above both its sides is a tone in noise, and leads. These
/// are the sides' shares of its power, as square roots.
const PROMINENT_TO_FLAT: [f32; 2] = [0.2, 0.5];
/// A valley's number is kept in these bits of its depth.
const INDEX_BITS: u32 = 0x3ff;

pub(super) struct Regions {
    /// In bins, from 1 to 15.
    reach: Bins,
    depth: Bins,
    leaders: [u16; MAX_BINS],
    count: usize,
}

impl Regions {
    pub const NEW: Self =
        Self { reach: Bins::ZERO, depth: Bins::ZERO, leaders: [0; MAX_BINS], count: 0 };

    #[inline(always)]
    pub fn find<S: Simd>(&mut self, simd: S, bank: &Bank, survey: &Survey) {
        let (power, lasting) = (&survey.power, &survey.lasting_power);
        let lanes = u32x16::from_fn(simd, |i| i as u32);
        for k in bank.vectors() {
            let below = lasting.near(simd, k, -2).min(lasting.near(simd, k, -3));
            let above = lasting.near(simd, k, 2).min(lasting.near(simd, k, 3));
            let flatness =
                slope((below.max(above) / lasting.at(simd, k)).sqrt(), PROMINENT_TO_FLAT);
            let widest = bank.centre.at(simd, k).mul_add(REACH_SHARE, REACH_HZ / bank.sample_rate);
            let reach = widest * bank.frame.at(simd, k) * flatness * survey.noisiness.at(simd, k);
            self.reach.set(k, reach.max(1.0).min(15.0));
            let depth = power.sum(simd, k, [-1, 0, 1]).to_bits() & !INDEX_BITS;
            self.depth.set(k, f32x16::from_bits(depth | (lanes + k as u32)));
        }
        let mut count = 0;
        for block in (0..bank.count()).step_by(BLOCK) {
            let mut found = 0;
            for start in [0, 16, 32] {
                found |= peaks(simd, power, block + start).to_bitmask() << start;
            }
            while found != 0 {
                let k = block + found.trailing_zeros() as usize;
                found &= found - 1;
                let (level, reach) = (power[k], self.reach[k] as u8 & 15);
                let below = power.near(simd, k, -16).simd_gt(level).to_bitmask() >> (16 - reach);
                let above = power.near(simd, k, 1).simd_ge(level).to_bitmask() & ((1 << reach) - 1);
                self.leaders[count] = k as u16;
                count += usize::from(below | above == 0);
            }
        }
        self.count = count;
    }

    /// Calls `each` with every leader and its bins, going up. They part at the deepest valleys.
    #[inline(always)]
    pub fn each<S: Simd>(
        &self,
        simd: S,
        bank: &Bank,
        power: &Bins,
        mut each: impl FnMut(usize, Range<usize>),
    ) {
        let (leaders, mut start) = (&self.leaders[..self.count], 0);
        let (lanes, none) = (f32x16::from_fn(simd, |i| i as f32), f32x16::splat(simd, f32::MAX));
        for pair in leaders.windows(2) {
            let (leader, next) = (usize::from(pair[0]), usize::from(pair[1]));
            let (mut deepest, mut k) = (none, leader + 1);
            while k < next {
                let between = lanes.simd_lt((next - k) as i32 as f32);
                deepest = deepest.min(between.select(self.depth.at(simd, k), none));
                k += 16;
            }
            // A valley joins its louder side.
            let valley = (deepest.reduce_min().to_bits() & INDEX_BITS) as usize;
            let valley = valley.clamp(1, MAX_BINS);
            let end = valley + usize::from(power[valley - 1] >= power[valley + 1]);
            each(leader, start..end);
            start = end;
        }
        if let Some(&last) = leaders.last() {
            each(last.into(), start..bank.count());
        }
    }
}
