//! Settings, delayed to meet their own input at the reference time, and smoothed.

use super::settings::{MAX_SEMITONES, ShifterSettings};
use crate::primitives::Ramp;

/// A host's rounding must not keep the shifter from resting. This is a fiftieth of a cent.
const LEAST_SEMITONES: f32 = 2e-4;
const LEAST_HZ: f32 = 1e-3;
/// In a faster step, high partials would dip.
const LEAST_GLIDE_S: f32 = 0.005;

/// What the bank does in one hop. Frequencies are in cycles a sample.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Shift {
    /// A partial moves to its frequency times the ratio, plus the offset.
    pub ratio: f32,
    pub offset: f32,
    /// A ratio and an offset likewise: where on the input's envelope it finds its new level.
    pub formant: [f32; 2],
}

impl Shift {
    pub const NONE: Self = Self { ratio: 1.0, offset: 0.0, formant: [1.0, 0.0] };

    pub fn moves(&self) -> bool {
        self.ratio != 1.0 || self.offset != 0.0
    }

    pub fn has_formants(&self) -> bool {
        self.formant != Self::NONE.formant
    }
}

pub(super) struct Control {
    sample_rate: f32,
    hop_rate: f32,
    /// A ring, with one for each hop.
    past: Vec<ShifterSettings>,
    head: usize,
    fresh: bool,
    /// In the order of `targets`.
    ramps: [Ramp; 6],
}

fn beyond(least: f32, value: f32) -> f32 {
    if value.abs() < least { 0.0 } else { value }
}

fn targets(settings: &ShifterSettings) -> [f32; 6] {
    [
        beyond(LEAST_SEMITONES, settings.semitones.clamp(-MAX_SEMITONES, MAX_SEMITONES)),
        beyond(LEAST_HZ, settings.shift_hz),
        f32::from(settings.preserve_formants),
        beyond(LEAST_SEMITONES, settings.formant_semitones),
        settings.fm_rate_hz.max(LEAST_HZ).ln(),
        settings.fm_semitones,
    ]
}

impl Control {
    pub fn new(sample_rate: f32, hop: usize, longest_delay: usize) -> Self {
        let hop_rate = sample_rate / hop as f32;
        Self {
            sample_rate,
            hop_rate,
            past: vec![ShifterSettings::default(); longest_delay / hop + 2],
            head: 0,
            fresh: true,
            ramps: std::array::from_fn(|_| Ramp::new(hop_rate)),
        }
    }

    pub fn reset(&mut self) {
        self.fresh = true;
    }

    /// Takes the newest settings, and returns the shift of those from `hops` ago. `modulate` gets their
    /// modulator's rate in cycles a sample and depth in semitones, and gives a factor on all frequencies.
    pub fn advance(
        &mut self,
        settings: &ShifterSettings,
        hops: usize,
        modulate: impl FnOnce([f32; 2]) -> f32,
    ) -> Shift {
        let fresh = std::mem::take(&mut self.fresh);
        if fresh {
            self.past.fill(*settings);
        }
        let len = self.past.len();
        self.head = (self.head + 1) % len;
        self.past[self.head] = *settings;
        let settings = &self.past[(self.head + len - hops) % len];

        let targets = targets(settings);
        let glide = settings.glide_s.max(LEAST_GLIDE_S) * self.hop_rate;
        self.ramps[0].set_over(targets[0], glide.ceil() as u32);
        let [semitones, hz, preserved, formant, log_rate, depth] = std::array::from_fn(|i| {
            self.ramps[i].set(targets[i]);
            if fresh {
                self.ramps[i].settle();
            }
            self.ramps[i].advance()
        });
        let (ratio, offset) = (|semitones: f32| (semitones / 12.0).exp2(), hz / self.sample_rate);
        let vibrato = modulate([log_rate.exp() / self.sample_rate, depth]);
        let kept = 1.0 + preserved * (vibrato - 1.0);
        let formant =
            [ratio(preserved * semitones - formant), preserved * offset * ratio(-formant)];
        Shift {
            ratio: ratio(semitones) * vibrato,
            offset: offset * vibrato,
            formant: formant.map(|x| x * kept),
        }
    }
}
