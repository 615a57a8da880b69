//! A phase vocoder whose read head moves freely over the last ten seconds.

mod reel;
mod resampler;
mod vocoder;

use super::grid::{Glide, STEP, Stereo, Sweep, Tick, ease};
use super::level::limit;
use super::settings::passes;
use super::stage::{Processor, Recorder};
use super::{RackReading, RackSettings};
use crate::InstructionSet;
use crate::primitives::flush;
use reel::Reel;
use std::ops::Range;
use vocoder::{Aim, Vocoder};

/// How far back the head goes. The reel holds a margin more, and a frame.
const LONGEST_S: f32 = 10.0;
const MARGIN_S: f32 = 0.1;
const MOST_FEEDBACK: f32 = 0.95;
/// A speed this near to 0 or 1 is that.
const DETENT: f32 = 0.005;
const PAUSE_FADE_S: f32 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimeSettings {
    /// How late the output is at full speed: up to 10, and at least a frame and a hop, whatever is asked.
    pub position_s: f32,
    /// From 0, frozen, to 2. Back at 1, and at either end of the reel, the head returns to its position.
    pub speed: f32,
    /// Within ±24.
    pub semitones: f32,
    pub feedback: f32,
}

impl Default for TimeSettings {
    fn default() -> Self {
        Self { position_s: 0.25, speed: 1.0, semitones: 0.0, feedback: 0.0 }
    }
}

impl TimeSettings {
    pub fn is_frozen(&self) -> bool {
        self.speed < DETENT
    }

    fn speed(&self) -> f32 {
        match self.speed {
            _ if self.is_frozen() => 0.0,
            speed if (speed - 1.0).abs() < DETENT => 1.0,
            speed => speed,
        }
    }

    pub(super) fn tail_s(&self) -> f32 {
        let behind_s = match self.speed() {
            0.0 => f32::INFINITY,
            ..1.0 => LONGEST_S,
            _ => self.position_s,
        };
        // A pass smears a sound over a frame, which is four times as long two octaves down.
        (behind_s + 0.2) * passes(self.feedback.min(MOST_FEEDBACK))
    }
}

pub(super) struct Time {
    sample_rate: f32,
    reel: Reel,
    vocoder: Vocoder,
    /// The step within the hop, and what it plays.
    step: usize,
    output: Stereo,
    /// How far the speed has taken the head behind its position, and the reel's length when that was so.
    drift: f64,
    drift_at: i64,
    behind_s: f32,
    glide: Glide,
    feedback: Sweep,
    /// From 0 to 1. It stops recording rather than overwrite a frozen sound.
    recording: f32,
    record_gain: Sweep,
}

impl Time {
    pub fn new(sample_rate: f32, instruction_set: InstructionSet) -> Self {
        let vocoder = Vocoder::new(sample_rate, instruction_set);
        let (output, glide, feedback, record_gain) = Default::default();
        Self {
            sample_rate,
            reel: Reel::new(((LONGEST_S + MARGIN_S) * sample_rate) as usize + vocoder.widest()),
            vocoder,
            step: 0,
            output,
            drift: 0.0,
            drift_at: 0,
            behind_s: 0.0,
            glide,
            feedback,
            recording: 1.0,
            record_gain,
        }
    }

    /// Moves the head on by a hop.
    fn aim(&mut self, settings: &TimeSettings, starting: bool) -> Aim {
        let (speed, ratio) =
            (settings.speed(), (settings.semitones.clamp(-24.0, 24.0) / 12.0).exp2());
        let samples = |seconds: f32| f64::from((seconds * self.sample_rate).round());
        let least = self.vocoder.least_delay(ratio) as f64;
        let position = samples(settings.position_s.min(LONGEST_S)).max(least);
        let recorded =
            (self.reel.len() - std::mem::replace(&mut self.drift_at, self.reel.len())) as f64;
        self.drift += recorded - f64::from(speed) * self.vocoder.hop() as f64;
        let at_an_end = !(least..=samples(LONGEST_S).max(least)).contains(&(position + self.drift));
        if starting || speed == 1.0 || at_an_end && speed > 0.0 {
            self.drift = 0.0;
        }
        let behind = (position + self.drift).min(samples(LONGEST_S + MARGIN_S)).max(least);
        self.behind_s = behind as f32 / self.sample_rate;
        Aim { start: self.reel.len() - behind.round() as i64, ratio, speed }
    }
}

impl Processor for Time {
    fn tune(&mut self, settings: &RackSettings, tick: &Tick) {
        if tick.jump {
            self.vocoder.clear();
            (self.step, self.recording) = (0, 1.0);
        }
        let settings = &settings.time;
        if self.step == 0 {
            let aim = self.aim(settings, tick.jump);
            self.vocoder.start_hop(&self.reel, aim);
        }
        self.output = self.vocoder.step(self.step);
        self.step = (self.step + 1) % (self.vocoder.hop() / STEP);

        let feedback = self.glide.sweep(settings.feedback.min(MOST_FEEDBACK), tick).to;
        // The reel outlasts a switch to off, so nothing on it may start or end abruptly.
        self.feedback.move_to(feedback * tick.presence, tick.jump);
        let pause = settings.is_frozen() && self.behind_s >= LONGEST_S && tick.presence == 1.0;
        self.recording = (self.recording
            + tick.step_s / PAUSE_FADE_S * if pause { -1.0 } else { 1.0 })
        .clamp(0.0, 1.0);
        self.record_gain.move_to(ease(self.recording), tick.jump);
    }

    fn process(&mut self, audio: &mut Stereo, span: Range<usize>) {
        if self.record_gain.steady() != Some(0.0) {
            for (audio, wet) in audio.iter_mut().zip(&self.output) {
                for ((x, wet), i) in
                    audio[span.clone()].iter_mut().zip(&wet[span.clone()]).zip(span.clone())
                {
                    *x = flush((*x + limit(wet * self.feedback.at(i))) * self.record_gain.at(i));
                }
            }
            self.reel.record(audio.each_ref().map(|row| &row[span.clone()]));
        }
        *audio = self.output;
    }

    fn recorder(&mut self) -> Option<&mut dyn Recorder> {
        Some(&mut self.reel)
    }

    fn report(&mut self, reading: &mut RackReading) {
        reading.time_behind_s = self.behind_s;
        reading.time_recorded = self.reel.take_peak();
    }
}
