//! A spectral envelope, drawn through the peaks that no other bin masks. It needs no pitch.

use super::bank::Bank;
use super::bins::{Bins, MAX_BINS};
use super::control::Shift;
use super::survey::Survey;
use crate::primitives::vector::{fast_exp2, fast_log2, sum};
use crate::primitives::{larger, lerp, pole, smaller};
use fearless_simd::Simd;

const DB_PER_DOUBLING: f32 = 3.0103;
/// Steeper than a formant's skirt, and shallower than the window's side lobes.
const MASK_DB_PER_HZ: f32 = 0.1;
/// Smooths the envelope's jumps as peaks come and go.
const SMOOTHING_S: f32 = 0.01;
/// A larger boost only raises noise, and a deeper cut only comes of a gap between high partials.
const MOST_CHANGE_DB: f32 = 24.0;
/// Noise this far below the top is the floor between partials, and no part of their envelope. For the
/// choice of knots it counts as lower still, by up to `FLOOR_HANDICAP_DB`.
const FLOOR_DEPTH_DB: [f32; 2] = [25.0, 40.0];
const FLOOR_HANDICAP_DB: f32 = 100.0;

/// Replaces the levels at rising frequencies by their envelope: straight lines between the knots,
/// which are the levels that no other exceeds by `MASK_DB_PER_HZ` of its distance.
#[inline(always)]
pub fn formant_envelope(hz: &[f32], noisiness: &[f32], levels_db: &mut [f32]) {
    let (top, mut claims) = (levels_db.iter().copied().fold(f32::MIN, larger), [0.0; MAX_BINS]);
    for ((claim, level), noisiness) in claims.iter_mut().zip(&*levels_db).zip(noisiness) {
        let depth = (top - level - FLOOR_DEPTH_DB[0]) / (FLOOR_DEPTH_DB[1] - FLOOR_DEPTH_DB[0]);
        *claim = level - FLOOR_HANDICAP_DB * noisiness * smaller(larger(depth, 0.0), 1.0);
    }
    let mut knots = [0u16; MAX_BINS + 1];
    let (mut count, mut mask) = (0, f32::MIN);
    for (k, (hz, level)) in hz.iter().zip(&claims).enumerate() {
        let raised = level + MASK_DB_PER_HZ * hz;
        knots[count] = k as u16;
        count += usize::from(raised >= mask);
        mask = larger(mask, raised);
    }
    // Whatever masks a knot from above is itself unmasked from below, so only those need a look.
    let (mut first, mut mask) = (count, f32::MIN);
    for i in (0..count).rev() {
        let k = usize::from(knots[i]);
        let lowered = claims[k] - MASK_DB_PER_HZ * hz[k];
        knots[first - 1] = k as u16;
        first -= usize::from(lowered >= mask);
        mask = larger(mask, lowered);
    }
    let knots = &knots[first..count];
    let (Some(&lowest), Some(&highest)) = (knots.first(), knots.last()) else { return };
    for pair in knots.windows(2) {
        let (from, to) = (usize::from(pair[0]), usize::from(pair[1]));
        let (start, slope) =
            (levels_db[from], (levels_db[to] - levels_db[from]) / (hz[to] - hz[from]));
        for (level, at) in levels_db[from + 1..to].iter_mut().zip(&hz[from + 1..to]) {
            *level = start + slope * (at - hz[from]);
        }
    }
    let ends = [lowest, highest].map(|k| levels_db[usize::from(k)]);
    levels_db[..lowest.into()].fill(ends[0]);
    levels_db[highest.into()..].fill(ends[1]);
}

pub(super) struct Formants {
    hz: Bins,
    /// For each step along frequency, the place among the bins; the last one is repeated.
    places: Vec<f32>,
    steps_per_cycle: f32,
    /// In decibels below its maximum; stale while it is not in use.
    envelope: Bins,
    in_use: bool,
    share: f32,
    power: Bins,
    scratch: Bins,
}

impl Formants {
    pub fn new(bank: &Bank) -> Self {
        let centres = bank.centre.first(bank.used());
        // A step is the narrowest bin's width.
        let steps_per_cycle = bank.frame[0];
        let place = |step: usize| {
            let frequency = step as f32 / steps_per_cycle;
            let k =
                centres.partition_point(|&centre| centre <= frequency).clamp(1, centres.len() - 1);
            (k - 1) as f32
                + smaller((frequency - centres[k - 1]) / (centres[k] - centres[k - 1]), 1.0)
        };
        let steps = (centres[centres.len() - 1] * steps_per_cycle) as usize + 3;
        Self {
            hz: Bins::of(centres.iter().map(|&centre| f64::from(centre * bank.sample_rate))),
            places: (0..steps).map(place).collect(),
            steps_per_cycle,
            envelope: Bins::ZERO,
            in_use: false,
            share: 1.0 - pole(SMOOTHING_S, bank.sample_rate / bank.hop as f32) as f32,
            power: Bins::ZERO,
            scratch: Bins::ZERO,
        }
    }

    pub fn rest(&mut self) {
        self.in_use = false;
    }

    #[inline(always)]
    fn level_at(&self, frequency: f32) -> f32 {
        let between = |values: &[f32], place: f32| {
            let i = (place as i32 as usize).min(values.len() - 2);
            lerp(values[i], values[i + 1], smaller(place - i as i32 as f32, 1.0))
        };
        between(
            self.envelope.first(MAX_BINS),
            between(&self.places, frequency.abs() * self.steps_per_cycle),
        )
    }

    /// Multiplies `gains` so that each partial gets the envelope's level at its new place, at the same
    /// total power.
    #[inline(always)]
    pub fn apply<S: Simd>(
        &mut self,
        simd: S,
        bank: &Bank,
        shift: &Shift,
        survey: &Survey,
        [hold, source]: [&Bins; 2],
        gains: &mut Bins,
    ) {
        let (used, count) = (bank.used().min(MAX_BINS), bank.count());
        for k in 0..count {
            // An attack that is being held back must not shape what sounds before it.
            let scale = bank.height[k] * hold[k];
            self.power[k] = larger(survey.power[k] * scale * scale, 1e-20);
            self.scratch[k] = DB_PER_DOUBLING * fast_log2(self.power[k]);
        }
        let top = DB_PER_DOUBLING * fast_log2(crate::primitives::peak(self.power.first(count)));
        formant_envelope(
            self.hz.first(used),
            survey.noisiness.first(used),
            self.scratch.first_mut(used),
        );
        let share = if std::mem::replace(&mut self.in_use, true) { self.share } else { 1.0 };
        for k in 0..used {
            self.envelope[k] = lerp(self.envelope[k], self.scratch[k] - top, share);
        }

        // The bins of a region share their source, and so their gain.
        let (mut starts, mut regions) = ([0u16; MAX_BINS + 2], 1);
        for k in 1..count {
            starts[regions] = k as u16;
            regions += usize::from(source[k] != source[k - 1]);
        }
        starts[regions] = count as u16;
        for region in starts[..=regions].windows(2) {
            let (start, end) = (usize::from(region[0]), usize::from(region[1]));
            let wanted = self.level_at(source[start] * shift.formant[0] + shift.formant[1]);
            let change =
                (wanted - self.level_at(source[start])).clamp(-MOST_CHANGE_DB, MOST_CHANGE_DB);
            for k in (start..end).step_by(16) {
                self.scratch.set(k, fearless_simd::SimdBase::splat(simd, change));
            }
        }
        let before = sum(simd, self.power.first(count));
        for k in 0..count {
            self.scratch[k] = fast_exp2(self.scratch[k] / (2.0 * DB_PER_DOUBLING));
            self.power[k] *= self.scratch[k] * self.scratch[k];
        }
        let scale = (before / larger(sum(simd, self.power.first(count)), f32::MIN_POSITIVE)).sqrt();
        let most = fast_exp2(MOST_CHANGE_DB / (2.0 * DB_PER_DOUBLING));
        for k in 0..count {
            gains[k] *= smaller(self.scratch[k] * scale, most);
        }
    }
}
