//! A modulated feedback delay network behind a diffuser. It gathers a step of input, and then works out
//! the whole next step of output, a line at a time.

mod diffuser;
mod network;
mod ring;

use super::RackSettings;
use super::grid::{Glide, Stereo, Sweep, Tick};
use super::line::{Line, Tap};
use super::stage::{Processor, added};
use super::swept_filter::TwoPole;
use crate::InstructionSet;
use diffuser::Diffuser;
use fearless_simd::dispatch;
use network::Network;
use std::ops::Range;

const LONGEST_PRE_DELAY_S: f32 = 0.25;
const NEAR_S: f32 = 0.01;
const SLIDE_S: f32 = 0.04;
/// At full damping, this frequency decays this many times as fast.
const DAMPED_HZ: f32 = 6000.0;
const MOST_DAMPING: f32 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReverbSettings {
    /// The gain into it.
    pub send: f32,
    /// The time in which 700 Hz falls by 60 dB.
    pub decay_s: f32,
    /// Up to 0.25.
    pub pre_delay_s: f32,
    /// From 0 to 1.
    pub damping: f32,
    pub low_cut_hz: f32,
    /// From 0 to 1.
    pub modulation: f32,
}

impl Default for ReverbSettings {
    fn default() -> Self {
        Self {
            send: 1.0,
            decay_s: 2.0,
            pre_delay_s: 0.02,
            damping: 0.3,
            low_cut_hz: 80.0,
            modulation: 0.4,
        }
    }
}

impl ReverbSettings {
    /// The decay time of the highs, at 6 kHz.
    pub fn high_decay_s(&self) -> f32 {
        self.decay_s / MOST_DAMPING.powf(self.damping)
    }

    /// The lows of a damped room outlast its decay time a little.
    pub(super) fn tail_s(&self) -> f32 {
        0.3 + self.pre_delay_s + 2.3 * self.decay_s
    }
}

pub(super) struct Reverb {
    instruction_set: InstructionSet,
    glide: Glide,
    send: Sweep,
    low_cut: TwoPole,
    pre_delay: [Line; 2],
    tap: Tap,
    diffuser: Diffuser,
    network: Network,
    /// This step's output, which gives way to its input as it is played.
    step: Stereo,
}

impl Reverb {
    pub fn new(sample_rate: f32, instruction_set: InstructionSet) -> Self {
        let (glide, send, low_cut, tap, step) = Default::default();
        let pre_delay = [(); 2].map(|()| Line::new(LONGEST_PRE_DELAY_S * sample_rate));
        let (diffuser, network) = (Diffuser::new(sample_rate), Network::new(sample_rate));
        Self { instruction_set, glide, send, low_cut, pre_delay, tap, diffuser, network, step }
    }
}

impl Processor for Reverb {
    fn tune(&mut self, settings: &RackSettings, tick: &Tick) {
        if tick.jump {
            self.pre_delay.iter_mut().for_each(Line::clear);
            self.step = Default::default();
            self.diffuser.clear();
            self.network.clear();
        }
        let settings = &settings.reverb;
        self.send = self.glide.sweep(settings.send, tick);
        self.low_cut.tune(settings.low_cut_hz, tick);
        // The step that it gathers is part of the pre-delay.
        let lag = (settings.pre_delay_s.min(LONGEST_PRE_DELAY_S) - tick.step_s) * tick.rate;
        self.tap.tune(lag.round(), NEAR_S * tick.rate, SLIDE_S, tick);
        dispatch!(self.instruction_set.0, simd => {
            self.network.tune(simd, settings, tick);
            self.step = self.network.process(&self.diffuser.process(&self.step));
        });
    }

    fn process(&mut self, [left, right]: &mut Stereo, span: Range<usize>) {
        for i in span {
            let send = self.send.at(i);
            let cut = self.low_cut.process([left[i] * send, right[i] * send], i);
            [left[i], right[i]] = [self.step[0][i], self.step[1][i]];
            [self.step[0][i], self.step[1][i]] = self.tap.read(&self.pre_delay, i);
            self.pre_delay.iter_mut().zip(cut).for_each(|(line, [_, high])| line.push(high));
        }
    }

    fn blend(&self, mix: f32) -> [f32; 2] {
        added(mix)
    }
}
