//! A pitch shifter on a sliding transform whose frames shorten with frequency, as Bradford, ffitch and
//! Dobson's "Sliding with a constant Q" proposes. `docs/shifting.md` describes the method.
//!
//! The bins split the input into bands that sum to it. Each band is multiplied by a turning phase, and
//! the bands are summed again. The channels share every decision, which keeps the image.

mod attacks;
mod bank;
mod bins;
mod clicks;
mod control;
mod engine;
mod flatten;
mod fm;
mod formants;
mod history;
mod onsets;
mod regions;
mod rotators;
mod settings;
mod slide;
mod survey;
mod synthesis;

pub use engine::Band;
pub use formants::formant_envelope;
pub use settings::{MAX_LATENCY_S, MAX_SEMITONES, Quality, ShifterSettings};

use crate::InstructionSet;
use crate::primitives::{Ramp, to_samples};
use bank::Bank;
use control::Control;
use engine::Engine;
use fearless_simd::{Simd, dispatch};
use fm::Fm;

/// A bin's frequency is unambiguous within half of this from its centre.
const HOP_RATE_HZ: f32 = 750.0;

/// Shifts pitch, frequency and formants. With no shift, its output is its delayed input exactly.
pub struct Shifter {
    instruction_set: InstructionSet,
    /// One for each quality, with its share of the input. One that is no longer wanted rings out.
    engines: [(Box<Engine>, Ramp); 3],
    quality: Option<Quality>,
    control: Control,
    fm: Fm,
    /// A hop of each channel, of which `filled` samples have come in and gone out.
    input: Vec<Vec<f32>>,
    output: Vec<Vec<f32>>,
    filled: usize,
    faded: Vec<Vec<f32>>,
}

impl Shifter {
    /// Designs the banks of all three qualities.
    pub fn new(sample_rate: f32, channels: usize) -> Self {
        let hop = 8 * ((sample_rate / HOP_RATE_HZ / 8.0).round() as usize).max(1);
        let (fm, buffer) = (Fm::new(sample_rate, hop, channels), vec![vec![0.0; hop]; channels]);
        let engines = Quality::ALL.map(|quality| {
            // Far below any usual rate, a grain would otherwise reach the edge of its frame.
            let delay =
                (to_samples(quality.latency_s(), sample_rate) - hop - fm.latency()).max(2 * hop);
            (
                Engine::new(Bank::new(quality, sample_rate, hop, delay), channels),
                Ramp::new(sample_rate),
            )
        });
        Self {
            instruction_set: InstructionSet::best(),
            engines,
            quality: None,
            control: Control::new(sample_rate, hop, to_samples(MAX_LATENCY_S, sample_rate)),
            fm,
            input: buffer.clone(),
            output: buffer.clone(),
            filled: 0,
            faded: buffer,
        }
    }

    /// Runs on another instruction set than the best.
    pub fn with_instruction_set(self, instruction_set: InstructionSet) -> Self {
        Self { instruction_set, ..self }
    }

    /// In samples. It depends on the quality alone.
    pub fn latency(&self, settings: &ShifterSettings) -> usize {
        let bank = &self.engines[settings.quality as usize].0.bank;
        bank.delay + bank.hop + self.fm.latency()
    }

    /// Forgets all audio. The next settings apply at once.
    pub fn reset(&mut self) {
        self.engines.iter_mut().for_each(|(engine, _)| engine.reset());
        self.control.reset();
        self.fm.reset();
        self.output.iter_mut().for_each(|channel| channel.fill(0.0));
        (self.quality, self.filled) = (None, 0);
    }

    /// The bins as they are now, in rising order, from the `first`.
    pub fn bands(&self, first: usize) -> impl ExactSizeIterator<Item = Band> {
        let engine = &self.engines[self.quality.unwrap_or(Quality::Balanced) as usize].0;
        (first..engine.bank.used()).map(|k| engine.band(k))
    }

    pub fn process(&mut self, settings: &ShifterSettings, audio: &mut [&mut [f32]]) {
        let (len, hop) = (audio.first().map_or(0, |channel| channel.len()), self.input[0].len());
        let mut start = 0;
        while start < len {
            let part = self.filled..hop.min(self.filled + len - start);
            for ((audio, input), output) in audio.iter_mut().zip(&mut self.input).zip(&self.output)
            {
                let audio = &mut audio[start..][..part.len()];
                input[part.clone()].copy_from_slice(audio);
                audio.copy_from_slice(&output[part.clone()]);
            }
            (start, self.filled) = (start + part.len(), part.end % hop);
            if self.filled == 0 {
                dispatch!(self.instruction_set.0, simd => self.process_hop(simd, settings));
            }
        }
    }

    #[inline(always)]
    fn process_hop<S: Simd>(&mut self, simd: S, settings: &ShifterSettings) {
        let bank = &self.engines[settings.quality as usize].0.bank;
        let hops = (bank.delay + bank.hop / 2) / bank.hop;
        let shift = self.control.advance(settings, hops, |modulator| self.fm.advance(modulator));

        let fresh = self.quality.replace(settings.quality).is_none();
        self.output.iter_mut().for_each(|channel| channel.fill(0.0));
        for (quality, (engine, share)) in Quality::ALL.into_iter().zip(&mut self.engines) {
            share.set(f32::from(quality == settings.quality));
            if fresh {
                share.settle();
            }
            let input = match share.steady() {
                Some(0.0) if engine.is_asleep() => continue,
                Some(1.0) => &self.input,
                _ => {
                    for i in 0..engine.bank.hop {
                        let share = share.advance();
                        self.faded
                            .iter_mut()
                            .zip(&self.input)
                            .for_each(|(y, x)| y[i] = x[i] * share);
                    }
                    &self.faded
                }
            };
            engine.process(simd, &shift, input, &mut self.output);
        }
        self.fm.process(simd, &mut self.output);
    }
}
