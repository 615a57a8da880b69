use super::HOP;
use crate::primitives::vector::dot;
use fearless_simd::Simd;
use std::array::from_fn;
use std::f32::consts::PI;

/// A Hann window of 32 ms, which leaves under 0.1 dB of ripple on a 40 Hz tone.
pub(super) const WINDOW_HOPS: usize = 12;
/// The peak is taken over 24 ms, which bridges the pulses of a bass note.
const PEAK_HOPS: usize = 9;
/// A channel counts in full down to 40 dB below the loudest, and in proportion below that.
const FULL_VOICE: f32 = 1e-4;

/// Mean squares, averaged over the channels that carry signal.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Energy {
    pub windowed: f32,
    pub newest: f32,
    /// That of the loudest recent hop.
    pub peak: f32,
    /// How many channels carry signal; at least 1.
    pub voices: f32,
}

/// The energy of any number of channels, from their hops.
pub(super) struct Level {
    weights: [f32; WINDOW_HOPS],
    /// For each channel, newest first.
    hops: Vec<[f32; WINDOW_HOPS]>,
    /// Each channel's windowed mean square.
    pub channels: Vec<f32>,
}

impl Level {
    pub fn new(channels: usize) -> Self {
        let len = WINDOW_HOPS as f32;
        let weights = from_fn(|i| (PI * (i as f32 + 0.5) / len).sin().powi(2) * 2.0 / len);
        Self { weights, hops: vec![[0.0; WINDOW_HOPS]; channels], channels: vec![0.0; channels] }
    }

    pub fn reset(&mut self) {
        self.hops.fill([0.0; WINDOW_HOPS]);
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, channel: usize, hop: &[f32]) {
        let hops = &mut self.hops[channel];
        hops.copy_within(..WINDOW_HOPS - 1, 1);
        hops[0] = dot(simd, hop, hop) / HOP as f32;
        self.channels[channel] = hops.iter().zip(&self.weights).map(|(e, w)| e * w).sum();
    }

    /// Once every channel's hop is in.
    pub fn energy(&self) -> Energy {
        let full = self.channels.iter().copied().fold(0.0, f32::max) * FULL_VOICE;
        let voice =
            |&energy: &f32| if energy < full { energy / full } else { f32::from(energy > 0.0) };
        let voices = self.channels.iter().map(voice).sum::<f32>().max(1.0);
        let hop = |age: usize| self.hops.iter().map(|hops| hops[age]).sum::<f32>() / voices;
        Energy {
            windowed: self.channels.iter().sum::<f32>() / voices,
            newest: hop(0),
            peak: (0..PEAK_HOPS).map(hop).fold(0.0, f32::max),
            voices,
        }
    }
}
