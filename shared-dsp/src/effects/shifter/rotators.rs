//! One phase for each bin, which turns at the difference between output and input frequency.

use super::attacks::Attacks;
use super::bank::Bank;
use super::bins::Bins;
use super::clicks::Clicks;
use super::control::Shift;
use super::regions::Regions;
use super::survey::Survey;
use crate::primitives::phase::wrap;
use fearless_simd::{f32x16, prelude::*};

/// With no shift the phases unwind at a detune of 0.5 Hz or 3 cents, whichever is more.
const RELAX_HZ: f32 = 0.5;
const RELAX_SHARE: f32 = 0.0017;
/// The share of the way to its leader's phase that a bin goes in a hop, among tones and in noise. A
/// jump would splatter whenever a bin changes its region.
const GRIP: [f32; 2] = [0.5, 0.35];

pub(super) struct Rotators {
    regions: Regions,
    pub clicks: Clicks,
    /// In cycles.
    pub phase: Bins,
    /// The input frequency of the partial that each bin belongs to.
    pub source: Bins,
    /// Where each bin would go as a leader, where its leader goes, and how closely it follows.
    own: Bins,
    target: Bins,
    grip: Bins,
    last: Shift,
    /// There is no shift, and every phase is 0.
    pub at_rest: bool,
}

/// How a phase moves over one hop.
struct Motion {
    hop: f32,
    /// The ratio less 1, and the offset.
    speed: [f32; 2],
    /// The least detune at which it unwinds; `None` while there is a shift.
    relax: Option<f32>,
}

impl Motion {
    #[inline(always)]
    fn speed<S: Simd>(&self, frequency: f32x16<S>) -> f32x16<S> {
        frequency.mul_add(self.speed[0], self.speed[1])
    }

    #[inline(always)]
    fn advance<S: Simd>(&self, phase: f32x16<S>, frequency: f32x16<S>) -> f32x16<S> {
        let phase = self.speed(frequency).mul_add(self.hop, phase);
        let Some(least) = self.relax else { return phase };
        let limit = (frequency * RELAX_SHARE).max(least) * self.hop;
        phase - phase.max(-limit).min(limit)
    }
}

impl Rotators {
    pub const NEW: Self = Self {
        regions: Regions::NEW,
        clicks: Clicks::NEW,
        phase: Bins::ZERO,
        source: Bins::ZERO,
        own: Bins::ZERO,
        target: Bins::ZERO,
        grip: Bins::ZERO,
        last: Shift::NONE,
        at_rest: true,
    };

    /// Starts from no phase, at this shift.
    pub fn reset(&mut self, shift: &Shift) {
        (self.phase, self.last) = (Bins::ZERO, *shift);
    }

    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        bank: &Bank,
        shift: &Shift,
        survey: &Survey,
        attacks: &Attacks,
    ) {
        // With the mean of two hops' shifts, their grains meet in phase halfway.
        let speed =
            [(shift.ratio + self.last.ratio) / 2.0 - 1.0, (shift.offset + self.last.offset) / 2.0];
        let relax = (!shift.moves()).then_some(RELAX_HZ / bank.sample_rate);
        let motion = Motion { hop: bank.hop as f32, speed, relax };
        self.last = *shift;

        for k in bank.vectors() {
            let (frequency, restart) = (survey.frequency.at(simd, k), attacks.restart.at(simd, k));
            // A restarted phase is 0 at the instant of the attack.
            let restarted = motion.speed(frequency) * -attacks.lead;
            let advanced = motion.advance(self.phase.at(simd, k), frequency);
            self.own.set(k, restart.simd_gt(0.0).select(restarted, advanced));
            let grip = survey.noisiness.at(simd, k).mul_add(GRIP[1] - GRIP[0], GRIP[0]);
            self.grip.set(k, grip.max(restart));
        }

        self.regions.find(simd, bank, survey);
        self.regions.each(
            simd,
            bank,
            &survey.power,
            #[inline(always)]
            |leader, bins| {
                let (target, source) = (
                    f32x16::splat(simd, self.own[leader]),
                    f32x16::splat(simd, survey.frequency[leader]),
                );
                // The next region overwrites what goes too far.
                let mut k = bins.start;
                while k < bins.end {
                    self.target.set(k, target);
                    self.source.set(k, source);
                    k += 16;
                }
            },
        );
        // Scaling a click's slope with the ratio keeps it short, and in its place.
        self.clicks.each(
            simd,
            bank,
            survey,
            &attacks.restart,
            #[inline(always)]
            |k, slope| {
                self.target[k] = self.target[k - 1] + (shift.ratio - 1.0) * slope;
                (self.source[k], self.grip[k]) = (survey.frequency[k], 1.0);
            },
        );

        let mut most = f32x16::splat(simd, 0.0);
        for k in bank.vectors() {
            let free = motion.advance(self.phase.at(simd, k), self.source.at(simd, k));
            let phase =
                wrap(wrap(self.target.at(simd, k) - free).mul_add(self.grip.at(simd, k), free));
            self.phase.set(k, phase);
            most = most.max(phase.abs());
        }
        self.at_rest = !shift.moves() && most.simd_eq(0.0).all_true();
    }
}
