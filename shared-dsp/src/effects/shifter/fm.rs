//! Frequency modulation. The bank samples its ratio only once a hop, so a fast modulator sweeps a
//! short delay after it instead.

use super::history::History;
use crate::primitives::vector::Line;
use crate::primitives::{lerp, low_pass_kernel, to_samples};
use fearless_simd::{f32x16, prelude::*};
use std::f64::consts::{LN_2, TAU};

/// The most that the delay swings each way. The bank does what this leaves.
const SWING_S: f32 = 0.0008;
/// The delay takes over between these rates.
const HANDOVER_HZ: [f64; 2] = [10.0, 20.0];
const TAPS: usize = 16;
const PHASES: usize = 128;

pub(super) struct Fm {
    sample_rate: f64,
    hop: usize,
    most_swing: usize,
    /// For each fraction of a sample, up to a whole one.
    kernels: Vec<Line>,
    lines: Vec<History>,
    /// The modulator in cycles, at the end of the hop and in each sample.
    phase: f64,
    rate: f64,
    /// In samples, at the hop's start and end.
    swing: [f32; 2],
}

impl Fm {
    pub fn new(sample_rate: f32, hop: usize, channels: usize) -> Self {
        let most_swing = to_samples(SWING_S, sample_rate);
        let kernel = |phase: usize| {
            let taps = low_pass_kernel(TAPS, 1.0, phase as f64 / PHASES as f64);
            Line(std::array::from_fn(|i| taps[i]))
        };
        Self {
            sample_rate: sample_rate.into(),
            hop,
            most_swing,
            kernels: (0..=PHASES).map(kernel).collect(),
            lines: (0..channels).map(|_| History::new(hop + 2 * most_swing + TAPS, hop)).collect(),
            phase: 0.0,
            rate: 0.0,
            swing: [0.0; 2],
        }
    }

    pub fn latency(&self) -> usize {
        self.most_swing + TAPS / 2
    }

    pub fn reset(&mut self) {
        self.lines.iter_mut().for_each(History::reset);
        (self.phase, self.swing) = (0.0, [0.0; 2]);
    }

    /// Moves on by a hop, and returns the factor that is left for the bank's ratio.
    pub fn advance(&mut self, [rate, semitones]: [f32; 2]) -> f32 {
        self.rate = f64::from(rate).min(0.5);
        self.phase = (self.phase + self.rate * self.hop as f64).fract();
        if semitones == 0.0 {
            self.swing = [self.swing[1], 0.0];
            return 1.0;
        }
        // The ratio is 1 + depth · sine, whose two ends then lie twice the semitones apart.
        let (depth, speed) = ((f64::from(semitones) * LN_2 / 12.0).tanh(), TAU * self.rate);
        let [slow, fast] = HANDOVER_HZ;
        let share = ((self.rate * self.sample_rate - slow) / (fast - slow)).clamp(0.0, 1.0);
        let swing = (share * depth / speed).min(self.most_swing as f64);
        self.swing = [self.swing[1], swing as f32];
        // The modulator as it will be when the swinging delay gives out this hop's end.
        let unswung = TAU * self.phase + speed * self.latency() as f64;
        let sine = (0..4).fold(unswung, |angle, _| unswung + swing * speed * angle.cos()).sin();
        ((1.0 + depth * sine) / (1.0 + swing * speed * sine)) as f32
    }

    /// Delays a hop in place.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, audio: &mut [Vec<f32>]) {
        let (hop, latency) = (self.hop, self.latency());
        for (line, audio) in self.lines.iter_mut().zip(audio) {
            line.push(audio);
            if self.swing == [0.0; 2] {
                audio.copy_from_slice(&line.last(hop + latency)[..hop]);
                continue;
            }
            let past = line.last(hop + latency + self.most_swing + TAPS / 2 - 1);
            let cosine = |back: usize| (TAU * (self.phase - self.rate * back as f64)).cos();
            let (mut last, mut now, feedback) =
                (cosine(hop), cosine(hop - 1), 2.0 * (TAU * self.rate).cos());
            for (i, sample) in audio.iter_mut().enumerate() {
                let swing = lerp(self.swing[0], self.swing[1], (i + 1) as f32 / hop as f32);
                let place = (self.most_swing as f32 - swing * now as f32).max(0.0) * PHASES as f32;
                (last, now) = (now, feedback * now - last);
                let step = place as i32 as usize;
                let below = f32x16::load_array_ref(simd, &self.kernels[step % PHASES].0);
                let above = f32x16::load_array_ref(simd, &self.kernels[step % PHASES + 1].0);
                let kernel = (above - below).mul_add(place - step as i32 as f32, below);
                *sample = (kernel * f32x16::from_slice(simd, &past[i + step / PHASES..][..TAPS]))
                    .reduce_sum();
            }
        }
    }
}
