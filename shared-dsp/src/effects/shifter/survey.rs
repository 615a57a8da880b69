//! What the bins hold: their power and frequency, and whether that is a tone, a noise or a click.

use super::bank::Bank;
use super::bins::{Bins, Spectrum, add_cross, pair, set_pair, slope, times};
use crate::primitives::phase::{angle, wrap};
use fearless_simd::{f32x16, prelude::*};

/// −200 dB, which keeps silence out of divisions.
const LEAST_POWER: f32 = 1e-20;
/// A peak's energy lies off its window's middle as far as its level is changing. That is hardly at
/// all for a tone, even under vibrato, and much for noise. These are the tangents of the phase step
/// that shows it: the most that one peak counts, and the means that stand for tone and for noise.
const MOST_SKEW: f32 = 1.0;
const TONE_TO_NOISE: [f32; 2] = [0.06, 0.26];
/// Each hop's share in that mean, and in the lasting power: 13 and 27 ms.
const SKEW_SHARE: f32 = 0.1;
const LASTING_SHARE: f32 = 0.05;

pub(super) struct Survey {
    /// Summed over the channels.
    pub power: Bins,
    pub lasting_power: Bins,
    /// In cycles a sample.
    pub frequency: Bins,
    /// From 0 among tones to 1 in noise.
    pub noisiness: Bins,
    /// Each bin times the conjugate of the one below, less the turn of a click in the window's middle.
    pub step: Spectrum,
    /// Each bin times its conjugate of the hop before.
    advance: Spectrum,
    /// The power of the peaks alone, and that times their skew. Then both, summed over four bins.
    weights: [Spectrum; 2],
    skew: Bins,
}

impl Survey {
    pub const NEW: Self = Self {
        power: Bins::ZERO,
        lasting_power: Bins::ZERO,
        frequency: Bins::ZERO,
        noisiness: Bins::ZERO,
        step: [Bins::ZERO; 2],
        advance: [Bins::ZERO; 2],
        weights: [const { [Bins::ZERO; 2] }; 2],
        skew: Bins::ZERO,
    };

    pub fn reset(&mut self) {
        (self.power, self.lasting_power, self.skew) = (Bins::ZERO, Bins::ZERO, Bins::ZERO);
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, bank: &Bank, now: &[Spectrum], last: &[Spectrum]) {
        let zero = f32x16::splat(simd, 0.0);
        for k in bank.vectors() {
            let (mut power, mut step, mut advance) = (zero + LEAST_POWER, [zero; 2], [zero; 2]);
            for (now, last) in now.iter().zip(last) {
                let z @ [re, im] = pair(simd, now, k, 0);
                power = re.mul_add(re, im.mul_add(im, power));
                step = add_cross(step, z, pair(simd, now, k, -1));
                advance = add_cross(advance, z, pair(simd, last, k, 0));
            }
            let lasting = self.lasting_power.at(simd, k);
            self.lasting_power.set(k, (power - lasting).mul_add(LASTING_SHARE, lasting));
            self.power.set(k, power);
            set_pair(&mut self.step, k, times(step, pair(simd, &bank.centring, k, 0)));
            set_pair(&mut self.advance, k, advance);
        }
        self.weigh_peaks(simd, bank);

        let hop = bank.hop as f32;
        for k in bank.vectors() {
            let ([weight, skewed], around) = (&self.weights[1], [-8, -4, 0, 4]);
            let mean = skewed.sum(simd, k, around) / (weight.sum(simd, k, around) + LEAST_POWER);
            let skew = self.skew.at(simd, k);
            let skew = (mean - skew).mul_add(SKEW_SHARE, skew);
            let noisiness = slope(skew, TONE_TO_NOISE);
            self.skew.set(k, skew + LEAST_POWER);
            self.noisiness.set(k, noisiness);

            // In noise the neighbours count too, which steadies the frequency.
            let mut advance = pair(simd, &self.advance, k, 0);
            for (sum, part) in advance.iter_mut().zip(&self.advance) {
                *sum = part.sum(simd, k, [-2, -1, 1, 2]).mul_add(noisiness, *sum);
            }
            let centre = bank.centre.at(simd, k);
            let off_centre = wrap(centre.mul_add(-hop, angle(simd, advance)));
            self.frequency.set(k, off_centre.mul_add(hop.recip(), centre));
        }
    }

    #[inline(always)]
    fn weigh_peaks<S: Simd>(&mut self, simd: S, bank: &Bank) {
        let [single, summed] = &mut self.weights;
        for k in bank.vectors() {
            let (re, im) = (self.step[0].sum(simd, k, [0, 1]), self.step[1].sum(simd, k, [0, 1]));
            let skew = (im.abs() / re.max(LEAST_POWER)).min(MOST_SKEW);
            let weight = peaks(simd, &self.power, k)
                .select(self.power.at(simd, k), f32x16::splat(simd, 0.0));
            set_pair(single, k, [weight, weight * skew]);
        }
        for k in bank.vectors() {
            let four = [0, 1, 2, 3];
            set_pair(summed, k, [single[0].sum(simd, k, four), single[1].sum(simd, k, four)]);
        }
    }
}

/// Which of the sixteen from `k` up are local maxima.
#[inline(always)]
pub(super) fn peaks<S: Simd>(simd: S, power: &Bins, k: usize) -> fearless_simd::mask32x16<S> {
    let here = power.at(simd, k);
    here.simd_ge(power.near(simd, k, -1)) & here.simd_gt(power.near(simd, k, 1))
}
