//! The last moment of the input and the output, as waveforms and spectra.

use crate::Sound;
use shared_dsp::primitives::{Periodogram, peak};
use std::collections::VecDeque;

/// Spectra have about this many hertz to a bin.
const BIN_HZ: f32 = 6.0;
/// A spectrum is taken this many times in its frame, and each has this share in what is shown.
const OVERLAP: usize = 4;
const SHARE: f32 = 0.45;

pub struct Recent {
    pub rate: f32,
    /// The input's and the output's, of the channel that was louder last. Oldest first.
    pub samples: [VecDeque<f32>; 2],
    /// From 0 Hz to half the rate.
    pub powers: [Vec<f32>; 2],
    periodogram: Periodogram,
    channel: usize,
    unseen: usize,
}

impl Recent {
    pub fn new(rate: f32) -> Self {
        let len = ((rate / BIN_HZ) as usize).next_power_of_two();
        Self {
            rate,
            samples: std::array::from_fn(|_| vec![0.0; len].into()),
            powers: std::array::from_fn(|_| vec![0.0; len / 2]),
            periodogram: Periodogram::new(len),
            channel: 0,
            unseen: 0,
        }
    }

    pub fn hear(&mut self, sound: &Sound<'_>) {
        if sound.sample_rate != self.rate {
            *self = Self::new(sound.sample_rate);
        }
        let level = |channel: usize| sound.input.get(channel).map_or(-1.0, |samples| peak(samples));
        if level(1 - self.channel) > 4.0 * level(self.channel) {
            self.channel = 1 - self.channel;
        }
        let len = self.samples[0].len();
        for (kept, new) in self.samples.iter_mut().zip([sound.input, sound.other]) {
            kept.extend(new.get(self.channel).into_iter().flatten());
            kept.drain(..kept.len() - len);
        }
        self.unseen += sound.input.first().map_or(0, Vec::len);
        let due = self.unseen / (len / OVERLAP);
        if due > 0 {
            self.unseen %= len / OVERLAP;
            let kept = (1.0 - SHARE).powi(due.min(100) as i32);
            for (powers, samples) in self.powers.iter_mut().zip(&self.samples) {
                let new = self.periodogram.of(samples.iter().copied());
                powers
                    .iter_mut()
                    .zip(new)
                    .for_each(|(power, new)| *power = (new + (*power - new) * kept).max(1e-20));
            }
        }
    }

    pub fn has_sound(&self) -> bool {
        self.powers.iter().flatten().any(|&power| power > 1e-11)
    }
}
