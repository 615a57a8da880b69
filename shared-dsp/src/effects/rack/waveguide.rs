//! A string or a tube, excited by the input.

use super::RackSettings;
use super::grid::{Glide, Stereo, Sweep, Tick};
use super::level::{Gain, damping_pole, limit};
use super::line::{Line, Tap};
use super::settings::passes;
use super::stage::Processor;
use crate::primitives::flush;
use std::f32::consts::TAU;
use std::ops::Range;

const HZ: [f32; 2] = [20.0, 2000.0];
/// The damping filter's time constant at most, in rounds of the loop.
const MOST_DAMPING: f32 = 0.06;
/// No note takes longer to fall by 60 dB.
const LONGEST_RING_S: f32 = 20.0;
/// It slides over this share of its length, which is about a fifth.
const NEAR: f32 = 0.4;
const SLIDE_S: f32 = 0.006;
/// Rounds the corners of the level guard, which would tick.
const GUARD_S: f32 = 0.001;
/// A string also resonates at 0 Hz, so both its ends are high-passed at this share of its frequency.
const HIGH_PASS: f32 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WaveguideSettings {
    /// A tube has the odd partials only.
    pub tube: bool,
    /// From 20 to 2000.
    pub hz: f32,
    /// The gain of one round, below 1.
    pub feedback: f32,
    /// From 0 to 1.
    pub damping: f32,
}

impl Default for WaveguideSettings {
    fn default() -> Self {
        Self { tube: false, hz: 110.0, feedback: 0.95, damping: 0.3 }
    }
}

impl WaveguideSettings {
    fn hz(&self) -> f32 {
        self.hz.clamp(HZ[0], HZ[1])
    }

    /// A tube's wave comes back inverted, so two rounds make a cycle.
    fn round_s(&self) -> f32 {
        (if self.tube { 0.5 } else { 1.0 }) / self.hz()
    }

    fn gain(&self) -> f32 {
        self.feedback.clamp(0.0, 0.001f32.powf(self.round_s() / LONGEST_RING_S))
    }

    fn damping_s(&self) -> f32 {
        MOST_DAMPING * self.damping.powi(2) * self.round_s()
    }

    /// Each partial's frequency, and the time in which it falls by 60 dB.
    pub fn partials(self) -> impl Iterator<Item = [f32; 2]> {
        (1..).step_by(1 + usize::from(self.tube)).map(move |number| {
            let hz = number as f32 * self.hz();
            let gain = self.gain() / (TAU * hz * self.damping_s()).hypot(1.0);
            [hz, -3.0 * self.round_s() / gain.log10()]
        })
    }

    pub(super) fn tail_s(&self) -> f32 {
        self.round_s() * passes(self.gain()) + 12.0 / self.hz()
    }
}

pub(super) struct Waveguide {
    lines: [Line; 2],
    tap: Tap,
    glides: [Glide; 5],
    feedback: Sweep,
    pole: Sweep,
    high_pass: Sweep,
    excitation: Sweep,
    state: State,
}

#[derive(Default)]
struct State {
    /// Of each channel's input and output.
    lows: [[f32; 2]; 2],
    damped: [f32; 2],
    sums: [f32; 2],
    gain: Gain,
}

impl Waveguide {
    pub fn new(sample_rate: f32) -> Self {
        let (tap, glides, [feedback, pole, high_pass, excitation], state) = Default::default();
        let lines = [(); 2].map(|()| Line::new(sample_rate / HZ[0]));
        Self { lines, tap, glides, feedback, pole, high_pass, excitation, state }
    }
}

impl Processor for Waveguide {
    fn tune(&mut self, settings: &RackSettings, tick: &Tick) {
        if tick.jump {
            self.lines.iter_mut().for_each(Line::clear);
            self.state = State::default();
        }
        let (settings, state) = (&settings.waveguide, &mut self.state);
        state.lows = state.lows.map(|lows| lows.map(flush));
        let (omega, round) = (TAU * settings.hz() / tick.rate, settings.round_s() * tick.rate);
        let pole = damping_pole((settings.damping_s() * tick.rate).powi(2));
        let (sin, cos) = omega.sin_cos();
        let filter_lag = (pole * sin).atan2(1.0 - pole * cos) / omega;
        self.tap.tune(round - filter_lag, NEAR * round, SLIDE_S.max(settings.round_s()), tick);

        let [feedback, damping, high_pass, excitation, guard] = &mut self.glides;
        let gain = settings.gain();
        self.feedback = feedback.sweep(if settings.tube { -gain } else { gain }, tick);
        self.pole = damping.sweep(pole, tick);
        self.high_pass = high_pass.sweep(1.0 - (1.0 + HIGH_PASS * omega).recip(), tick);
        // Noise then keeps its power. A note that it resonates with is fed less, once it rings 3 dB louder.
        let ringing =
            (state.gain.power_ratio(std::mem::take(&mut state.sums), tick) / 2.0).min(1e6);
        let even = excitation.sweep((1.0 - gain * gain).sqrt(), tick).to;
        let share = (1.0 + ringing * ringing).recip();
        let share = guard.sweep_by(share, tick.share(GUARD_S), tick.jump).to;
        self.excitation.move_to(even * share, tick.jump);
    }

    fn process(&mut self, audio: &mut Stereo, span: Range<usize>) {
        let State { lows, damped, sums, .. } = &mut self.state;
        for i in span {
            let returned = self.tap.read(&self.lines, i);
            let high_pass = |x: f32, low: &mut f32| {
                let y = x - *low;
                *low += y * self.high_pass.at(i);
                y
            };
            for channel in 0..2 {
                let (x, [before, after]) = (audio[channel][i], &mut lows[channel]);
                damped[channel] = flush(
                    returned[channel] + (damped[channel] - returned[channel]) * self.pole.at(i),
                );
                let y = high_pass(x * self.excitation.at(i), before)
                    + limit(damped[channel] * self.feedback.at(i));
                self.lines[channel].push(y);
                *sums = [sums[0] + x * x, sums[1] + y * y];
                audio[channel][i] = high_pass(y, after);
            }
        }
    }
}
