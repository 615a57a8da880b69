//! A resonant four-pole low-pass between two saturators, all at four times the rate.

use super::grid::{Glide, STEP, Stereo, Sweep, Tick};
use super::half_band::Oversampler;
use super::level::Gain;
use super::stage::Processor;
use super::swept_filter::TuningSweep;
use super::{Module, RackSettings};
use crate::InstructionSet;
use crate::primitives::{db_to_gain, flush};
use fearless_simd::{dispatch, f32x4, f32x8, prelude::*};
use std::ops::Range;

/// Butterworth's. Resonance multiplies the second by up to this.
const Q: [f32; 2] = [0.541_196_1, 1.306_563];
const MOST_RESONANCE: f32 = 16.0;
const MOST_DRIVE_DB: f32 = 36.0;
/// A resonance may make a steady sound this much more powerful, and no more.
const MOST_POWER: f32 = 2.0;
/// A saturator gives back the level that it takes over about this long.
const MAKE_UP_S: f32 = 0.02;
/// But at once for a step of this many times that power, which no steady sine has. Or hits would fade in.
const ATTACK: f32 = 2.5;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FilterSettings {
    /// Into the saturator before the filter, from 0 to 36. At 0 it is linear.
    pub drive_db: f32,
    pub cutoff_hz: f32,
    /// From 0 to 1, as is the saturation after the filter.
    pub resonance: f32,
    pub distortion: f32,
}

impl Default for FilterSettings {
    fn default() -> Self {
        Self { drive_db: 0.0, cutoff_hz: 2000.0, resonance: 0.2, distortion: 0.0 }
    }
}

/// The two sections' Q, and the gain that leaves room for their peak.
fn shape(resonance: f32) -> ([f32; 2], f32) {
    let factor = MOST_RESONANCE.powf(resonance);
    ([Q[0], Q[1] * factor], factor.sqrt().sqrt().recip())
}

impl FilterSettings {
    /// For a sound that does not lie on the peak alone.
    pub fn gain_at(&self, hz: f32) -> f32 {
        let ((q, gain), x) = (shape(self.resonance), hz / self.cutoff_hz);
        q.iter().fold(gain, |gain, q| gain / (1.0 - x * x).hypot(x / q))
    }

    pub(super) fn tail_s(&self) -> f32 {
        0.01 + 5.0 * shape(self.resonance).0[1] / self.cutoff_hz
    }
}

/// x / √(1 + h·x²), averaged along the line from each sample to the next, which lowers aliases further
/// (Parker, Zavalishin and Le Bivic). For this curve the average needs no division by their difference.
#[derive(Default)]
struct Saturator {
    glide: Glide,
    hardness: Sweep,
    make_up: [Sweep; 2],
    /// Each channel's, after one pole and after two.
    powers: [[f32; 2]; 2],
    /// Over this step.
    squares: [f32; 8],
    last: [f32; 8],
    last_roots: [f32; 8],
}

impl Saturator {
    /// Returns the last step's sum of squares, at the host's rate.
    fn tune(&mut self, drive_db: f32, tick: &Tick) -> f32 {
        let hardness =
            db_to_gain(2.0 * self.glide.sweep(drive_db.clamp(0.0, MOST_DRIVE_DB), tick).to) - 1.0;
        self.hardness.move_to(hardness, tick.jump);
        if tick.jump {
            self.last_roots = [1.0; 8];
        }
        let squares = std::mem::take(&mut self.squares);
        let sums =
            [0, 1].map(|side| squares[side..].iter().step_by(2).sum::<f32>() / Oversampler::FACTOR);
        for ((power, make_up), sum) in self.powers.iter_mut().zip(&mut self.make_up).zip(sums) {
            let power = power.iter_mut().fold(sum / STEP as f32, |x, pole| {
                let smoothed = flush(*pole + (x - *pole) * tick.share(MAKE_UP_S / 2.0));
                *pole = smoothed.max(sum / STEP as f32 / ATTACK);
                *pole
            });
            // Exact for a sine of this power, and within a decibel for noise.
            let root = (1.0 + 2.0 * hardness * power).sqrt();
            make_up.move_to((root * (root + 1.0) / 2.0).sqrt(), tick.jump);
        }
        sums[0] + sums[1]
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, x: f32x8<S>, i: usize) -> f32x8<S> {
        let earlier = |last: &mut [f32; 8], now: f32x8<S>| {
            let (old, [a, b, c, d, e, f, ..]) =
                (std::mem::replace(last, now.to_array()), now.to_array());
            f32x8::load_array(simd, [old[6], old[7], a, b, c, d, e, f])
        };
        self.squares = (x * x + f32x8::load_array(simd, self.squares)).to_array();
        let roots = (x * x * self.hardness.at(i) + 1.0).sqrt();
        let (l, r) = (self.make_up[0].at(i), self.make_up[1].at(i));
        (x + earlier(&mut self.last, x)) / (roots + earlier(&mut self.last_roots, roots))
            * f32x8::load_array(simd, [l, r, l, r, l, r, l, r])
    }
}

/// Two state-variable filters. Its lanes are the first one's left and right, and then the second one's,
/// which runs a sample behind so that neither waits for the other.
#[derive(Default)]
struct LowPass {
    tunings: [TuningSweep; 2],
    /// The two integrators, and the last output.
    state: [[f32; 4]; 3],
}

impl LowPass {
    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, x: f32x8<S>, i: usize) -> f32x8<S> {
        let (first, second, mut frames) =
            (self.tunings[0].at(i), self.tunings[1].at(i), x.to_array());
        let lanes = |a: f32, b: f32| f32x4::load_array(simd, [a, a, b, b]);
        let (a1, a2, a3) =
            (lanes(first.a1, second.a1), lanes(first.a2, second.a2), lanes(first.a3, second.a3));
        let [band, low, mut y] = self.state;
        let (mut band, mut low) = (f32x4::load_array(simd, band), f32x4::load_array(simd, low));
        for frame in frames.as_chunks_mut::<2>().0 {
            let drive = f32x4::load_array(simd, [frame[0], frame[1], y[0], y[1]]) - low;
            let (band_out, rise) = (drive.mul_add(a2, band * a1), drive.mul_add(a3, band * a2));
            y = (low + rise).to_array();
            (band, low) = (band_out.mul_add(2.0, -band), rise.mul_add(2.0, low));
            *frame = [y[2], y[3]];
        }
        self.state = [band.to_array(), low.to_array(), y];
        f32x8::load_array(simd, frames)
    }
}

#[derive(Default)]
struct State {
    oversampler: Oversampler,
    saturators: [Saturator; 2],
    low_pass: LowPass,
    glides: [Glide; 3],
    peaking: Gain,
    headroom: Sweep,
    guard: Sweep,
    mix: Sweep,
}

impl State {
    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, [left, right]: &mut Stereo, span: Range<usize>) {
        // In three passes, each of which keeps its state in registers.
        let [mut dry, mut wet] = [[f32x8::splat(simd, 0.0); STEP]; 2];
        for i in span.clone() {
            dry[i] = self.oversampler.up(simd, [left[i], right[i]]);
            wet[i] = self.saturators[0].process(simd, dry[i], i) * self.headroom.at(i);
        }
        for i in span.clone() {
            wet[i] = self.low_pass.process(simd, wet[i], i);
        }
        for i in span {
            let wet = self.saturators[1].process(simd, wet[i], i) * self.guard.at(i);
            [left[i], right[i]] =
                self.oversampler.down(simd, (wet - dry[i]).mul_add(self.mix.at(i), dry[i]));
        }
    }
}

pub(super) struct Filter(InstructionSet, State);

impl Filter {
    pub fn new(instruction_set: InstructionSet) -> Self {
        Self(instruction_set, State::default())
    }
}

impl Processor for Filter {
    fn tune(&mut self, all: &RackSettings, tick: &Tick) {
        if tick.jump {
            self.1 = State::default();
        }
        let (settings, state) = (&all.filter, &mut self.1);
        let [cutoff, resonance, mix] = &mut state.glides;
        let hz = cutoff.by_ratio(settings.cutoff_hz.max(1.0), tick);
        let (q, headroom) = shape(resonance.sweep(settings.resonance, tick).to);
        for (tuning, q) in state.low_pass.tunings.iter_mut().zip(q) {
            tuning.move_to(hz, q, tick.rate * Oversampler::FACTOR, tick.jump);
        }
        state.headroom.move_to(headroom, tick.jump);
        state.mix = mix.sweep(all[Module::Filter].mix, tick);
        let [before, after] = &mut state.saturators;
        let sums = [
            before.tune(settings.drive_db, tick),
            after.tune(settings.distortion * MOST_DRIVE_DB, tick),
        ];
        state.guard.move_to(
            (MOST_POWER / state.peaking.power_ratio(sums, tick)).sqrt().min(1.0),
            tick.jump,
        );
        state.oversampler.flush();
        state.low_pass.state.as_flattened_mut().iter_mut().for_each(|x| *x = flush(*x));
    }

    fn process(&mut self, audio: &mut Stereo, span: Range<usize>) {
        dispatch!(self.0.0, simd => self.1.process(simd, audio, span));
    }

    /// It mixes for itself, so that the dry sound gets the oversampler's phase too.
    fn blend(&self, _: f32) -> [f32; 2] {
        [0.0, 1.0]
    }
}
