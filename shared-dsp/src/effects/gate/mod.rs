//! The flux gate (Holopainen, section 7): gain steered by spectral change instead of level.

mod control;
mod envelope;
mod key;
mod learn;
mod settings;
mod trigger;

pub use learn::{Learnt, learn_threshold};
pub use settings::{
    Detector, GateSettings, HIGH_OFF_HZ, LOW_OFF_HZ, Listen, MAX_LOOKAHEAD_S, Mode,
};
pub use trigger::Hit;

use crate::primitives::{Delay, Ramp, db_to_gain, larger, lerp, to_samples};
use crate::{CHUNK, InstructionSet, MAX_CHANNELS};
use control::Control;
use key::Key;
use trigger::Trigger;

/// What the gate is doing, for a display.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The detector's largest smoothed value since the reading before.
    pub flux: f32,
    /// How far the most open channel is open, from 0 to 1.
    pub openness: f32,
}

/// A change of detector or linking: the new control warms up unheard, then fades in.
#[derive(Clone, Copy)]
struct Handover {
    elapsed: usize,
    warm_up: usize,
    fade: usize,
}

const HANDOVER_FADE_S: f32 = 0.02;

/// A gate, suppressor and transient shaper, for one or two channels.
pub struct Gate {
    sample_rate: f32,
    /// `None` until the first block after a reset, which takes its settings without ramps.
    settings: Option<GateSettings>,
    key: Key,
    /// The one in use, and the one that takes over.
    controls: [Control; 2],
    handover: Option<Handover>,
    trigger: Trigger,
    /// Samples for which forcing outlasts its release, since the audio is that late.
    forced_tail: usize,
    shut_gain: Ramp,
    open_gain: Ramp,
    moving_gains: [[f32; CHUNK]; 2],
    key_share: Ramp,
    delays: Vec<Delay>,
    openness: f32,
}

impl Gate {
    /// A gate for one or two channels.
    pub fn new(sample_rate: f32, channels: usize) -> Self {
        Self::with_instruction_set(sample_rate, channels, InstructionSet::best())
    }

    /// As `new`, on another instruction set than the best.
    pub fn with_instruction_set(sample_rate: f32, channels: usize, set: InstructionSet) -> Self {
        let channels = channels.clamp(1, MAX_CHANNELS);
        let max_latency = to_samples(MAX_LOOKAHEAD_S, sample_rate);
        Self {
            sample_rate,
            settings: None,
            key: Key::new(sample_rate),
            controls: std::array::from_fn(|_| Control::new(sample_rate, channels, set)),
            handover: None,
            trigger: Trigger::new(sample_rate),
            forced_tail: 0,
            shut_gain: Ramp::new(sample_rate),
            open_gain: Ramp::new(sample_rate),
            moving_gains: [[0.0; CHUNK]; 2],
            key_share: Ramp::new(sample_rate),
            delays: (0..channels).map(|_| Delay::new(sample_rate, max_latency)).collect(),
            openness: 0.0,
        }
    }

    /// How many samples late the output is.
    pub fn latency(&self, settings: &GateSettings) -> usize {
        to_samples(settings.lookahead_s.min(MAX_LOOKAHEAD_S), self.sample_rate)
    }

    /// Forgets all audio. A hit in progress gets no `Hit::End`.
    pub fn reset(&mut self) {
        self.settings = None;
    }

    /// What has happened since the last call.
    pub fn take_reading(&mut self) -> Reading {
        Reading { flux: self.controls[0].take_flux_peak(), openness: self.openness }
    }

    /// Gates `audio` in place by the changes in `key`; both have the gate's channels, at one length.
    /// `on_hit` hears of each opening, with its offset into the block.
    pub fn process(
        &mut self,
        settings: &GateSettings,
        key: &[&[f32]],
        audio: &mut [&mut [f32]],
        mut on_hit: impl FnMut(usize, Hit),
    ) {
        if self.settings.as_ref() != Some(settings) {
            self.apply(settings);
        }
        let total = audio.first().map_or(0, |channel| channel.len());
        let mut start = 0;
        while start < total {
            let len = self.plan_handover(settings).min(total - start).min(CHUNK);
            self.key.process(key, start, len);
            self.run_controls(settings, len);
            let (decision, key) = (&self.controls[0].decision[..len], &self.key.samples);
            self.trigger.process(decision, &key[..self.delays.len()], |i, h| on_hit(start + i, h));
            self.apply_gain(audio, start, len);
            start += len;
        }
    }

    fn apply(&mut self, settings: &GateSettings) {
        let (shut, open) = gains(settings);
        self.shut_gain.set(shut);
        self.open_gain.set(open);
        self.key_share.set(f32::from(settings.listen == Listen::Key));
        self.key.set(settings);
        self.trigger.set(settings);
        let latency = self.latency(settings);
        self.delays.iter_mut().for_each(|delay| delay.set_len(latency));
        let running = 1 + usize::from(self.handover.is_some());
        self.controls[..running].iter_mut().for_each(|control| control.set(settings));

        if self.settings.replace(*settings).is_none() {
            for ramp in [&mut self.shut_gain, &mut self.open_gain, &mut self.key_share] {
                ramp.settle();
            }
            self.key.reset();
            self.trigger.reset();
            self.delays.iter_mut().for_each(Delay::reset);
            self.controls[0].restart(settings);
            (self.handover, self.forced_tail) = (None, 0);
        }
    }

    /// Ends a finished handover and starts a needed one. Returns the samples until its next stage.
    fn plan_handover(&mut self, settings: &GateSettings) -> usize {
        if self.handover.take_if(|h| h.elapsed == h.warm_up + h.fade).is_some() {
            self.controls.swap(0, 1);
        }
        let [current, next] = &mut self.controls;
        let wanted = (settings.detector, settings.linked);
        if self.handover.is_none() && (current.detector, current.linked) != wanted {
            next.restart(settings);
            let [warm_up, fade] = [settings.detector.warm_up_s(), HANDOVER_FADE_S]
                .map(|seconds| to_samples(seconds, self.sample_rate).max(1));
            self.handover = Some(Handover { elapsed: 0, warm_up, fade });
        }
        match self.handover {
            Some(h) if h.elapsed < h.warm_up => h.warm_up - h.elapsed,
            Some(h) => h.warm_up + h.fade - h.elapsed,
            None => usize::MAX,
        }
    }

    fn run_controls(&mut self, settings: &GateSettings, len: usize) {
        let forced = if settings.forced_open { len } else { self.forced_tail.min(len) };
        self.forced_tail =
            if settings.forced_open { self.latency(settings) } else { self.forced_tail - forced };
        let [current, next] = &mut self.controls;
        current.process(&self.key, len, forced);
        match self.handover {
            Some(h) if h.elapsed < h.warm_up => next.detect(&self.key, len),
            Some(_) => next.process(&self.key, len, forced),
            None => {}
        }
    }

    fn apply_gain(&mut self, audio: &mut [&mut [f32]], start: usize, len: usize) {
        let [current, next] = &mut self.controls;
        let fading = self.handover.filter(|h| h.elapsed >= h.warm_up);
        let steady = self.shut_gain.steady().zip(self.open_gain.steady());
        let [shut, open] = self.moving_gains.each_mut().map(|gains| &mut gains[..len]);
        if steady.is_none() {
            self.shut_gain.fill(shut);
            self.open_gain.fill(open);
        }
        let key_share = self.key_share.clone();
        self.openness = 0.0;
        for (channel, (audio, delay)) in audio.iter_mut().zip(&mut self.delays).enumerate() {
            let audio = &mut audio[start..start + len];
            self.key_share = key_share.clone();
            if key_share.steady() != Some(0.0) {
                for (x, key) in audio.iter_mut().zip(&self.key.samples[channel]) {
                    *x = lerp(*x, *key, self.key_share.advance());
                }
            }
            delay.process(audio);
            let (mut openness, faded): (&[f32], [f32; CHUNK]);
            openness = &current.openness(channel)[..len];
            self.openness = larger(self.openness, openness[len - 1]);
            if let Some(Handover { elapsed, warm_up, fade }) = fading {
                let (old, new) = (current.openness(channel), next.openness(channel));
                faded = std::array::from_fn(|i| {
                    lerp(old[i], new[i], (elapsed - warm_up + i) as f32 / fade as f32)
                });
                openness = &faded[..len];
            }
            let pairs = audio.iter_mut().zip(openness);
            match steady {
                Some((shut, open)) => pairs.for_each(|(x, g)| *x *= shut + (open - shut) * g),
                None => pairs
                    .zip(shut.iter().zip(&*open))
                    .for_each(|((x, g), (shut, open))| *x *= shut + (open - shut) * g),
            }
        }
        if let Some(handover) = &mut self.handover {
            handover.elapsed += len;
        }
    }
}

/// The gains when shut and when open. Every mode and way of listening is one such pair.
fn gains(settings: &GateSettings) -> (f32, f32) {
    let (shut, open) = match settings.mode {
        Mode::Gate => (db_to_gain(-settings.range_db), 1.0),
        Mode::Suppress => (1.0, db_to_gain(-settings.range_db)),
        Mode::Shape => (db_to_gain(settings.sustain_gain_db), db_to_gain(settings.attack_gain_db)),
    };
    match settings.listen {
        Listen::Output => (shut, open),
        Listen::Removed => (1.0 - shut, 1.0 - open),
        Listen::Key => (1.0, 1.0),
    }
}
