//! Tremolo, up to amplitude modulation.

use super::grid::{Glide, STEP, Stereo, Sweep, Tick};
use super::stage::Processor;
use super::{RackReading, RackSettings};
use crate::InstructionSet;
use crate::primitives::phase::turn;
use fearless_simd::{dispatch, f32x8, prelude::*};
use std::f32::consts::TAU;
use std::ops::Range;

const HZ: [f32; 2] = [0.05, 500.0];
/// An edge is at most this many times as steep as a sine's: fewer where it would last under `EDGE_S`, which
/// would click or alias.
const STEEPNESS: [f32; 2] = [2.0, 30.0];
const EDGE_S: f32 = 0.001;
/// A phase catches up with the song, or with the other channel, at this many hertz for each cycle of error.
const PULL_HZ: f32 = 15.0;
/// But no faster than half its rate, or than this.
const LEAST_CATCH_UP_HZ: f32 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TremoloSettings {
    /// From 0, which changes nothing, to 1.
    pub depth: f32,
    pub rate_hz: f32,
    /// The length of a cycle, in place of the rate.
    pub beats: Option<f32>,
    /// From a sine at 0 to a square at 1.
    pub shape: f32,
    /// From a slow rise at −1 to a slow fall at 1.
    pub skew: f32,
    /// How far the right channel is ahead, in cycles.
    pub stereo_phase: f32,
}

impl Default for TremoloSettings {
    fn default() -> Self {
        Self { depth: 0.5, rate_hz: 5.0, beats: None, shape: 0.0, skew: 0.0, stereo_phase: 0.0 }
    }
}

/// The lean of the wave, from −1 to 1, and the square of the drive that flattens its top.
fn form(shape: f32, skew: f32, hz: f32) -> [f32; 2] {
    let steepest = (TAU * hz * EDGE_S).recip().clamp(STEEPNESS[0], STEEPNESS[1]);
    let lean = skew * (1.0 - steepest.recip());
    [lean, (shape * shape * steepest * (1.0 - lean.abs())).powi(2)]
}

/// sin / √(1 − 2r·cos + r²) is a sine that leans toward a sawtooth as r nears ±1, and keeps its peaks.
#[inline(always)]
fn gain([cos, sin]: [f32; 2], depth: f32, [lean, drive]: [f32; 2]) -> f32 {
    let wave = sin * ((1.0 + drive) / (1.0 + lean * (lean - 2.0 * cos) + drive * sin * sin)).sqrt();
    1.0 - depth * 0.5 * (1.0 - wave)
}

impl TremoloSettings {
    pub fn hz(&self, bpm: f64) -> f32 {
        self.beats.map_or(self.rate_hz.max(HZ[0]), |beats| bpm as f32 / 60.0 / beats).min(HZ[1])
    }

    /// The left channel's, at a place in its cycle.
    pub fn gain_at(&self, phase: f32, bpm: f64) -> f32 {
        let (sin, cos) = (TAU * phase).sin_cos();
        gain([cos, sin], self.depth, form(self.shape, self.skew, self.hz(bpm)))
    }
}

pub(super) struct Tremolo {
    instruction_set: InstructionSet,
    /// In cycles, at the start of the next step.
    phases: [f64; 2],
    catching_up: [Glide; 2],
    glides: [Glide; 4],
    depth: Sweep,
    form: [Sweep; 2],
    gains: Stereo,
}

impl Tremolo {
    pub fn new(instruction_set: InstructionSet) -> Self {
        let (phases, catching_up, glides, depth, form, gains) = Default::default();
        Self { instruction_set, phases, catching_up, glides, depth, form, gains }
    }

    /// `speed` is in cycles a sample.
    #[inline(always)]
    fn draw<S: Simd>(&mut self, simd: S, side: usize, speed: f32) {
        let (phase, mut turned) = (self.phases[side] as f32, [[0.0; STEP]; 2]);
        for start in (0..STEP).step_by(8) {
            let samples = f32x8::load_array(simd, std::array::from_fn(|i| (start + i) as f32));
            for (row, part) in turned.iter_mut().zip(turn(simd, samples * speed + phase)) {
                row[start..start + 8].copy_from_slice(&part.to_array());
            }
        }
        for (i, out) in self.gains[side].iter_mut().enumerate() {
            *out = gain(
                [turned[0][i], turned[1][i]],
                self.depth.at(i),
                [self.form[0].at(i), self.form[1].at(i)],
            );
        }
    }
}

impl Processor for Tremolo {
    fn tune(&mut self, settings: &RackSettings, tick: &Tick) {
        let (settings, [depth, rate, shape, skew]) = (&settings.tremolo, &mut self.glides);
        let hz = rate.by_ratio(settings.hz(tick.bpm), tick);
        self.depth = depth.sweep(settings.depth, tick);
        let new = form(
            shape.sweep(settings.shape, tick).to,
            skew.sweep(settings.skew.clamp(-1.0, 1.0), tick).to,
            hz,
        );
        self.form.iter_mut().zip(new).for_each(|(sweep, to)| sweep.move_to(to, tick.jump));

        let in_song = tick
            .beats
            .zip(settings.beats)
            .map(|(now, cycle)| (now / f64::from(cycle)).rem_euclid(1.0));
        let left = in_song.unwrap_or(if tick.jump { 0.0 } else { self.phases[0] });
        let aims = [left, left + if tick.mono { 0.0 } else { settings.stereo_phase.into() }];
        for (side, aim) in aims.into_iter().enumerate() {
            self.phases[side] = if tick.jump { aim } else { self.phases[side] };
            let (error, most) = ((aim - self.phases[side]) as f32, LEAST_CATCH_UP_HZ.max(hz / 2.0));
            let extra = (PULL_HZ * (error - error.round())).clamp(-most, most);
            let speed = (hz + self.catching_up[side].sweep(extra, tick).to) / tick.rate;
            dispatch!(self.instruction_set.0, simd => self.draw(simd, side, speed));
            let phase = self.phases[side] + f64::from(speed) * STEP as f64;
            self.phases[side] = phase - phase.floor();
        }
    }

    fn process(&mut self, audio: &mut Stereo, span: Range<usize>) {
        for (audio, gains) in audio.iter_mut().zip(&self.gains) {
            audio[span.clone()]
                .iter_mut()
                .zip(&gains[span.clone()])
                .for_each(|(x, gain)| *x *= gain);
        }
    }

    fn report(&mut self, reading: &mut RackReading) {
        reading.tremolo_phase = self.phases[0] as f32;
    }
}
