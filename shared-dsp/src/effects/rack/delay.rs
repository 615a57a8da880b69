//! A stereo delay with filtered feedback.

use super::RackSettings;
use super::grid::{Glide, Stereo, Sweep, Tick};
use super::level::limit;
use super::line::{Line, Tap};
use super::settings::passes;
use super::stage::{Processor, added};
use super::swept_filter::TwoPole;
use crate::primitives::lerp;
use std::array::from_ref;
use std::ops::Range;

const LONGEST_S: f32 = 4.0;
const MOST_FEEDBACK: f32 = 0.99;
/// The time slides over this much, and bends the pitch by at most half as it does.
const NEAR_S: f32 = 0.05;
const SLIDE_S: f32 = 0.04;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DelaySettings {
    /// The gain into it.
    pub send: f32,
    /// The left channel's.
    pub time_s: f32,
    /// In place of that.
    pub beats: Option<f32>,
    /// The right channel's time over the left's.
    pub ratio: f32,
    /// From 0 to 1, where the input enters on the left and each echo changes sides.
    pub cross: f32,
    pub feedback: f32,
    pub cutoff_hz: f32,
}

impl Default for DelaySettings {
    fn default() -> Self {
        Self {
            send: 1.0,
            time_s: 0.375,
            beats: None,
            ratio: 1.0,
            cross: 0.0,
            feedback: 0.4,
            cutoff_hz: 8000.0,
        }
    }
}

/// What goes into the two lines, from the input and from their own ends.
#[inline(always)]
fn feed([left, right]: [f32; 2], ends: [f32; 2], feedback: f32, cross: f32) -> [f32; 2] {
    [
        lerp(left, 0.5 * (left + right), cross) + limit(feedback * lerp(ends[0], ends[1], cross)),
        right * (1.0 - cross) + limit(feedback * lerp(ends[1], ends[0], cross)),
    ]
}

impl DelaySettings {
    /// Left and right. A time that is too long is halved until it fits, which keeps it on the beat.
    pub fn times_s(&self, bpm: f64) -> [f32; 2] {
        let left = self.beats.map_or(self.time_s, |beats| beats * 60.0 / bpm as f32);
        [left, left * self.ratio]
            .map(|time| time / (time / LONGEST_S).log2().ceil().max(0.0).exp2())
    }

    /// The echoes of a centred click that has been round `count` times or fewer: the time, the side and the gain.
    pub fn echoes(&self, bpm: f64, count: usize, mut echo: impl FnMut(f32, usize, f32)) {
        // What enters the lines after the left one has been passed each number of times.
        let (times, mut entering) =
            (self.times_s(bpm), vec![feed([self.send; 2], [0.0; 2], 0.0, self.cross)]);
        for round in 0..count {
            let mut ends = vec![[0.0; 2]; round + 2];
            for (lefts, gains) in entering.iter().enumerate() {
                let start = lefts as f32 * times[0] + (round - lefts) as f32 * times[1];
                (0..2).for_each(|side| echo(start + times[side], side, gains[side]));
                (ends[lefts + 1][0], ends[lefts][1]) = (gains[0], gains[1]);
            }
            entering =
                ends.iter().map(|&ends| feed([0.0; 2], ends, self.feedback, self.cross)).collect();
        }
    }

    pub(super) fn tail_s(&self, bpm: f64) -> f32 {
        let [left, right] = self.times_s(bpm);
        0.05 + (left.max(right) + 0.3 / self.cutoff_hz) * passes(self.feedback.min(MOST_FEEDBACK))
    }
}

pub(super) struct Delay {
    lines: [Line; 2],
    taps: [Tap; 2],
    glides: [Glide; 3],
    send: Sweep,
    feedback: Sweep,
    cross: Sweep,
    low_pass: TwoPole,
}

impl Delay {
    pub fn new(sample_rate: f32) -> Self {
        let (taps, glides, [send, feedback, cross], low_pass) = Default::default();
        let lines = [(); 2].map(|()| Line::new(LONGEST_S * sample_rate));
        Self { lines, taps, glides, send, feedback, cross, low_pass }
    }
}

impl Processor for Delay {
    fn tune(&mut self, settings: &RackSettings, tick: &Tick) {
        if tick.jump {
            self.lines.iter_mut().for_each(Line::clear);
        }
        let (settings, [send, feedback, cross]) = (&settings.delay, &mut self.glides);
        for (tap, time_s) in self.taps.iter_mut().zip(settings.times_s(tick.bpm)) {
            // On a whole sample, where reading dulls nothing.
            tap.tune((time_s * tick.rate).round(), NEAR_S * tick.rate, SLIDE_S, tick);
        }
        self.send = send.sweep(settings.send, tick);
        self.feedback = feedback.sweep(settings.feedback.min(MOST_FEEDBACK), tick);
        self.cross = cross.sweep(if tick.mono { 0.0 } else { settings.cross }, tick);
        self.low_pass.tune(settings.cutoff_hz, tick);
    }

    fn process(&mut self, [left, right]: &mut Stereo, span: Range<usize>) {
        for i in span {
            let end = |side: usize| self.taps[side].read(from_ref(&self.lines[side]), i)[0];
            let (ends, send) = ([end(0), end(1)], self.send.at(i));
            let fed = feed(
                [left[i] * send, right[i] * send],
                ends,
                self.feedback.at(i),
                self.cross.at(i),
            );
            let filtered = self.low_pass.process(fed, i);
            self.lines.iter_mut().zip(filtered).for_each(|(line, [low, _])| line.push(low));
            [left[i], right[i]] = ends;
        }
    }

    fn blend(&self, mix: f32) -> [f32; 2] {
        added(mix)
    }
}
