//! The stages of one quality, in order.

use super::attacks::Attacks;
use super::bank::{Bank, WINDOW};
use super::bins::{Bins, Spectrum, slope};
use super::control::Shift;
use super::formants::Formants;
use super::rotators::Rotators;
use super::slide::Slide;
use super::survey::Survey;
use super::synthesis::{Synthesis, Voices};
use crate::primitives::peak;
use fearless_simd::prelude::*;

/// Partials fade out over this range, and do not fold at Nyquist.
const ALIAS_FADE: [f32; 2] = [0.47, 0.49];
/// The holding of attacks and echoes fades in over this shift, or one semitone.
const FULL_HOLD_HZ: f32 = 10.0;

/// One bin, for a display. A sine's amplitude is that of its peak.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Band {
    pub hz: f32,
    pub amplitude: f32,
    /// From 0 among tones to 1 in noise.
    pub noisiness: f32,
    pub shifted_hz: f32,
    pub shifted_amplitude: f32,
}

pub(super) struct Engine {
    pub bank: Bank,
    slide: Slide,
    /// Each channel's bins in this hop, and in the last.
    spectra: [Vec<Spectrum>; 2],
    survey: Survey,
    attacks: Attacks,
    rotators: Rotators,
    formants: Formants,
    synthesis: Synthesis,
    gain: Bins,
    frequency: Bins,
    /// The last grain was the input itself.
    was_dry: bool,
    /// Samples of digital silence; `None` once they fill the history, and it sleeps.
    silent: Option<usize>,
}

impl Engine {
    pub fn new(bank: Bank, channels: usize) -> Box<Self> {
        Box::new(Self {
            slide: Slide::new(&bank, channels),
            spectra: std::array::from_fn(|_| vec![[Bins::ZERO; 2]; channels]),
            survey: Survey::NEW,
            attacks: Attacks::new(&bank),
            rotators: Rotators::NEW,
            formants: Formants::new(&bank),
            synthesis: Synthesis::new(&bank, channels),
            gain: Bins::ZERO,
            frequency: Bins::ZERO,
            was_dry: false,
            silent: None,
            bank,
        })
    }

    pub fn is_asleep(&self) -> bool {
        self.silent.is_none()
    }

    pub fn reset(&mut self) {
        if self.silent.take().is_some() {
            self.slide.reset();
            self.spectra.iter_mut().for_each(|spectra| spectra.fill([Bins::ZERO; 2]));
            self.survey.reset();
            self.attacks.reset();
            self.formants.rest();
            self.synthesis.reset();
        }
    }

    pub fn band(&self, k: usize) -> Band {
        let (bank, channels) = (&self.bank, self.spectra[0].len() as f32);
        // A bin's gain is inverse to the window's height, and a sine's peak gets its middle tap.
        let amplitude =
            (self.survey.power[k] / channels).sqrt() * bank.height[k] / WINDOW[2] as f32;
        Band {
            hz: bank.centre[k] * bank.sample_rate,
            amplitude,
            noisiness: self.survey.noisiness[k],
            shifted_hz: self.frequency[k].abs() * bank.sample_rate,
            shifted_amplitude: amplitude * self.gain[k],
        }
    }

    /// Takes a hop of input, and adds the hop that ends at the reference time to `output`.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        shift: &Shift,
        input: &[Vec<f32>],
        output: &mut [Vec<f32>],
    ) {
        if input.iter().any(|channel| peak(channel) > 0.0) {
            if self.silent.replace(0).is_none() {
                self.rotators.reset(shift);
                self.was_dry = *shift == Shift::NONE;
            }
        } else if let Some(silent) = self.silent.filter(|&len| len < self.slide.history(0).len()) {
            self.silent = Some(silent + self.bank.hop);
        } else {
            return self.reset();
        }
        // Each stage is a function of its own, whose loops then get the registers to themselves.
        let Self { bank, slide, spectra: [now, last], survey, attacks, rotators, .. } = self;
        std::mem::swap(now, last);
        simd.vectorize(
            #[inline(always)]
            || slide.process(simd, bank, input, now),
        );
        simd.vectorize(
            #[inline(always)]
            || survey.process(simd, bank, now, last),
        );
        simd.vectorize(
            #[inline(always)]
            || attacks.process(simd, bank, input, &survey.power),
        );
        simd.vectorize(
            #[inline(always)]
            || rotators.process(simd, bank, shift, survey, attacks),
        );
        self.aim(simd, shift);

        let Self { bank, survey, attacks, rotators, formants, synthesis, gain, frequency, .. } =
            self;
        if shift.has_formants() {
            formants.apply(simd, bank, shift, survey, [&attacks.hold, &rotators.source], gain);
        } else {
            formants.rest();
        }
        let dry = rotators.at_rest && !shift.has_formants();
        if !dry {
            let voices =
                Voices { spectra: &self.spectra[0], gain, phase: &rotators.phase, frequency };
            simd.vectorize(
                #[inline(always)]
                || synthesis.play(simd, &voices),
            );
        }
        if !(dry && self.was_dry) {
            synthesis.finish(simd, output);
        }
        self.add_dry(dry, output);
    }

    /// Sets each oscillator's gain and frequency. A region's bins all move by the same amount.
    #[inline(always)]
    fn aim<S: Simd>(&mut self, simd: S, shift: &Shift) {
        let hz = shift.offset * self.bank.sample_rate;
        let octaves = shift.ratio.log2().abs() + shift.formant[0].log2().abs();
        let depth = (12.0 * octaves + hz.abs() / FULL_HOLD_HZ).min(1.0);
        let [low, high] = ALIAS_FADE;
        for k in self.bank.vectors() {
            let source = self.rotators.source.at(simd, k);
            let target = source.mul_add(shift.ratio, shift.offset);
            let kept = slope(target.abs() - source.abs().max(low), [high - low, 0.0]);
            let hold = self.attacks.hold.at(simd, k) * self.rotators.clicks.gain.at(simd, k);
            self.gain.set(k, (hold - 1.0).mul_add(depth, 1.0) * kept);
            self.frequency.set(k, self.bank.centre.at(simd, k) + (target - source));
        }
    }

    /// At rest the bank would only approach its input, so the grain is the input itself.
    fn add_dry(&mut self, dry: bool, output: &mut [Vec<f32>]) {
        let (from, to) = (f32::from(std::mem::replace(&mut self.was_dry, dry)), f32::from(dry));
        for (channel, output) in output.iter_mut().enumerate().filter(|_| from + to > 0.0) {
            let input = self.slide.history(channel).last(self.bank.delay + self.bank.hop);
            for ((y, x), fade) in output.iter_mut().zip(input).zip(&self.synthesis.fade_in) {
                *y += x * (from + (to - from) * fade);
            }
        }
    }
}
