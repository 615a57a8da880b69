//! A gate whose gain is steered by spectral change instead of level, so that it finds a quiet attack
//! as well as a loud one.
//!
//! It follows section 7 of R. Holopainen, "The constant-Q IIR filterbank approach to spectral flux".
//! Equation and section numbers in this module are that paper's. `docs/flux.md` has the detectors.
//!
//! ```text
//! key → offset filter → band limits → flux → smoothing → sigmoid → hold → attack, release
//!                                                                   │           │
//!                                                                  hits      openness
//!                                                                               │
//! audio → look-ahead delay ─────────────────────────────────────────────────→ gain → output
//! ```
//!
//! The key is the signal that the detector hears: the audio itself, or a sidechain. The openness
//! runs from 0 to 1, and every mode is one pair of gains for its two ends:
//!
//! ```text
//! gain = shut + (open − shut) · openness
//! ```
//!
//! Two things go beyond the paper. A learnt [`drum`] decides in place of the flux and the sigmoid.
//! And hold and release may differ from band to band, which `bands.rs` sees to.

mod band_limit;
mod bands;
mod control;
mod decider;
pub mod drum;
mod follower;
mod gain;
mod handover;
mod key;
mod learn;
mod settings;
mod trigger;

pub use learn::{Learnt, learn_threshold};
pub use settings::{
    BANDS, Detector, GateSettings, HIGH_OFF_HZ, LOW_OFF_HZ, Listen, MAX_LOOKAHEAD_S, Mode,
    SPLITS_HZ,
};
pub use trigger::Hit;

use crate::primitives::{Delay, Ramp, larger, lerp, to_samples};
use crate::{CHUNK, InstructionSet, MAX_CHANNELS};
use bands::{Bands, Steering};
use control::{Control, Opener};
use drum::{Drum, DrumDetector, JudgedAttack};
use gain::Gain;
use handover::Handover;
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
    /// An attack on which the learnt drum has decided since the reading before.
    pub attack: Option<JudgedAttack>,
}

/// A gate, suppressor and transient shaper, for one or two channels.
pub struct Gate {
    sample_rate: f32,
    /// `None` until the first block after a reset, which takes its settings without ramps.
    settings: Option<GateSettings>,
    key: Key,
    drum_detector: DrumDetector,
    /// The path from the key to the openness that is in use.
    control: Control,
    /// The path that takes over when the `Opener` changes. It runs only then.
    next_control: Control,
    handover: Option<Handover>,
    trigger: Trigger,
    /// For how many more samples the gate stays forced open after `forced_open` has ended. The
    /// audio is late by the look-ahead, so the forcing must last that much longer.
    forced_tail: usize,
    gain: Gain,
    /// Applies the gain to each channel.
    bands: Vec<Bands>,
    /// How much of the key is heard in place of the audio: 1 for `Listen::Key`, and otherwise 0.
    key_share: Ramp,
    /// The look-ahead delay of each channel.
    delays: Vec<Delay>,
    /// The most open channel's openness at the last sample, for `Reading`.
    openness: f32,
}

impl Gate {
    /// A gate for one or two channels.
    pub fn new(sample_rate: f32, channels: usize) -> Self {
        Self::with_instruction_set(sample_rate, channels, InstructionSet::best())
    }

    /// As `new`, on the given instruction set in place of the best one that the processor has.
    pub fn with_instruction_set(sample_rate: f32, channels: usize, set: InstructionSet) -> Self {
        let channels = channels.clamp(1, MAX_CHANNELS);
        let max_latency = to_samples(MAX_LOOKAHEAD_S, sample_rate);
        Self {
            sample_rate,
            settings: None,
            key: Key::new(sample_rate),
            drum_detector: DrumDetector::new(sample_rate, set),
            control: Control::new(sample_rate, channels, set),
            next_control: Control::new(sample_rate, channels, set),
            handover: None,
            trigger: Trigger::new(sample_rate),
            forced_tail: 0,
            gain: Gain::new(sample_rate),
            bands: (0..channels).map(|_| Bands::new(sample_rate, set)).collect(),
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
        // The next block finds no settings, and clears the state once it has taken its own.
        self.settings = None;
    }

    /// From now on only the hits of `drum` open the gate, unless nothing has been learnt of it.
    /// Returns the drum from before, which must not be dropped on the audio thread.
    #[must_use]
    pub fn replace_drum(&mut self, drum: Drum) -> Drum {
        self.drum_detector.replace_drum(drum)
    }

    /// What has happened since the last call.
    pub fn take_reading(&mut self) -> Reading {
        Reading {
            flux: self.control.take_flux_peak(),
            openness: self.openness,
            attack: self.drum_detector.take_attack(),
        }
    }

    /// Gates `audio` in place by the changes in `key`. Both must have the gate's number of channels,
    /// all of one length. `on_hit` is called at the start and the end of each opening, with the
    /// index of that sample in the block.
    pub fn process(
        &mut self,
        settings: &GateSettings,
        key: &[&[f32]],
        audio: &mut [&mut [f32]],
        mut on_hit: impl FnMut(usize, Hit),
    ) {
        let mut settings = *settings;
        if self.drum_detector.has_drum() {
            // A learnt drum hears the whole key, so `Listen::Key` must too.
            settings.low_hz = LOW_OFF_HZ;
            settings.high_hz = HIGH_OFF_HZ;
        }
        let settings = &settings;
        if self.settings.as_ref() != Some(settings) {
            self.apply_settings(settings);
        }
        let block_len = audio.first().map_or(0, |channel| channel.len());
        let mut start = 0;
        while start < block_len {
            // A chunk ends where a handover changes its stage, so that block size does not matter.
            self.update_handover(settings);
            let left_in_stage = self.handover.map_or(usize::MAX, Handover::left_in_stage);
            let len = left_in_stage.min(block_len - start).min(CHUNK);

            self.key.process(key, start, len);
            self.drum_detector.process(key, start..start + len);
            let forced_len = self.count_forced(settings, len);
            self.run_controls(len, forced_len);
            self.announce_hits(len, |i, hit| on_hit(start + i, hit));
            self.apply_gain(audio, start, len, forced_len);
            if let Some(handover) = &mut self.handover {
                handover.advance(len);
            }
            start += len;
        }
    }

    fn apply_settings(&mut self, settings: &GateSettings) {
        self.gain.set(settings);
        self.key_share.set(f32::from(settings.listen == Listen::Key));
        self.key.set(settings);
        self.trigger.set(settings);
        let latency = self.latency(settings);
        for delay in &mut self.delays {
            delay.set_len(latency);
        }
        self.drum_detector.set(settings, latency);
        for (channel, bands) in self.bands.iter_mut().enumerate() {
            bands.set(settings, self.control.follower(channel));
        }
        self.control.set(settings);
        if self.handover.is_some() {
            self.next_control.set(settings);
        }

        let is_first_block = self.settings.is_none();
        self.settings = Some(*settings);
        if is_first_block {
            self.start_from_silence(settings);
        }
    }

    /// Clears all state, and moves every ramp straight to its target.
    fn start_from_silence(&mut self, settings: &GateSettings) {
        self.gain.settle();
        self.key_share.settle();
        self.key.reset();
        self.trigger.reset();
        for delay in &mut self.delays {
            delay.reset();
        }
        self.drum_detector.reset();
        for bands in &mut self.bands {
            bands.reset();
        }
        self.control.restart(self.opener(settings), settings);
        self.handover = None;
        self.forced_tail = 0;
    }

    fn opener(&self, settings: &GateSettings) -> Opener {
        if self.drum_detector.has_drum() {
            Opener::Drum
        } else {
            Opener::Flux { detector: settings.detector, linked: settings.linked }
        }
    }

    /// Ends a handover that has finished, and starts one if the settings need another control.
    fn update_handover(&mut self, settings: &GateSettings) {
        if self.handover.is_some_and(Handover::is_finished) {
            self.handover = None;
            std::mem::swap(&mut self.control, &mut self.next_control);
        }
        let opener = self.opener(settings);
        if self.handover.is_none() && self.control.opener != opener {
            self.next_control.restart(opener, settings);
            self.handover = Some(Handover::new(opener, self.sample_rate));
        }
    }

    /// For how many of the next `len` samples the gate is forced open.
    fn count_forced(&mut self, settings: &GateSettings, len: usize) -> usize {
        let forced_len = if settings.forced_open { len } else { self.forced_tail.min(len) };
        if settings.forced_open {
            self.forced_tail = self.latency(settings);
        } else {
            self.forced_tail -= forced_len;
        }
        forced_len
    }

    /// Computes the openness of the next `len` samples from the prepared key.
    fn run_controls(&mut self, len: usize, forced_len: usize) {
        let drum_decision = &self.drum_detector.decision[..len];
        self.control.process(&self.key, drum_decision, forced_len);
        if let Some(handover) = self.handover {
            if handover.is_fading() {
                self.next_control.process(&self.key, drum_decision, forced_len);
            } else {
                self.next_control.detect(&self.key, len);
            }
        }
    }

    /// Reports the hits of the current chunk, which has `len` samples.
    fn announce_hits(&mut self, len: usize, on_hit: impl FnMut(usize, Hit)) {
        let decision = &self.control.decision[..len];
        if self.control.opener == Opener::Drum {
            self.trigger.process_drum(decision, &self.drum_detector.hit_peaks[..len], on_hit);
        } else {
            self.trigger.process(decision, &self.key.samples[..self.delays.len()], on_hit);
        }
    }

    /// Delays `len` samples of each channel from `start` on, and multiplies them by the gain.
    fn apply_gain(
        &mut self,
        audio: &mut [&mut [f32]],
        start: usize,
        len: usize,
        forced_len: usize,
    ) {
        let gains = self.gain.advance(len);
        let key_share_at_start = self.key_share.clone();
        let fade = self.handover.filter(|handover| handover.is_fading());
        self.openness = 0.0;
        for (channel, (audio, delay)) in audio.iter_mut().zip(&mut self.delays).enumerate() {
            let audio = &mut audio[start..start + len];
            // Every channel takes the same stretch of the ramp.
            self.key_share = key_share_at_start.clone();
            if key_share_at_start.steady() != Some(0.0) {
                for (sample, key) in audio.iter_mut().zip(&self.key.samples[channel]) {
                    *sample = lerp(*sample, *key, self.key_share.advance());
                }
            }
            delay.process(audio);

            let mut openness = self.control.openness(channel);
            let mut unheld = self.control.unheld(channel);
            let faded_openness;
            let faded_unheld;
            if let Some(fade) = fade {
                faded_openness = fade.cross_fade(openness, self.next_control.openness(channel));
                faded_unheld = fade.cross_fade(unheld, self.next_control.unheld(channel));
                openness = &faded_openness;
                unheld = &faded_unheld;
            }
            let steering = Steering { gains: &gains, openness, unheld, forced_len };
            let most_open = self.bands[channel].process(&steering, audio);
            self.openness = larger(self.openness, most_open);
        }
    }
}
