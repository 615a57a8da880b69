//! One module in the chain: its mix, and its fades in and out.

use super::grid::{Glide, Stereo, Sweep, Tick, ease};
use super::{Module, RackReading, RackSettings};
use crate::primitives::peak;
use std::ops::Range;

const FADE_S: f32 = 0.03;
/// A module's input fades this much sooner than its output, so that the level hardly dips.
const SEND_HASTE: f32 = 3.0;

/// A module's own sound. It neither allocates nor looks ahead, and stays bounded at any setting.
pub(super) trait Processor: Send {
    /// Before each step while it is on. With `tick.jump` it starts from silence.
    fn tune(&mut self, settings: &RackSettings, tick: &Tick);

    /// Replaces a part of the step with the wet sound.
    fn process(&mut self, audio: &mut Stereo, span: Range<usize>);

    /// The dry and the wet gain.
    fn blend(&self, mix: f32) -> [f32; 2] {
        [1.0 - mix, mix]
    }

    /// For one that records even while it is off.
    fn recorder(&mut self) -> Option<&mut dyn Recorder> {
        None
    }

    fn report(&mut self, _: &mut RackReading) {}
}

pub(super) trait Recorder {
    fn record(&mut self, audio: [&[f32]; 2]);
    fn erase(&mut self);
}

/// The blend of an effect that is added to the sound: both are whole at one half.
pub(super) fn added(mix: f32) -> [f32; 2] {
    [1.0 - mix, mix].map(|share| (2.0 * share).min(1.0))
}

pub(super) struct Stage {
    module: Module,
    processor: Box<dyn Processor>,
    records: bool,
    /// From 0 to 1: how far it is on, and how far it is in its place and not stepping aside to move.
    pub on: f32,
    pub placed: f32,
    /// Where those two are heading. A fade that turned midway would have a corner.
    rising: [bool; 2],
    running: bool,
    mix: [Glide; 2],
    send: Sweep,
    dry: Sweep,
    wet: Sweep,
    /// It measures its peak only once that has been asked for.
    metered: bool,
    peak: f32,
}

impl Stage {
    pub fn new(module: Module, mut processor: Box<dyn Processor>) -> Self {
        let (mix, send, dry, wet) = Default::default();
        let records = processor.recorder().is_some();
        Self {
            module,
            processor,
            records,
            on: 0.0,
            placed: 1.0,
            rising: [false; 2],
            running: false,
            mix,
            send,
            dry,
            wet,
            metered: false,
            peak: 0.0,
        }
    }

    pub fn is_at_rest(&self) -> bool {
        !self.running && self.placed == 1.0 && self.send.steady().is_some()
    }

    pub fn tune(&mut self, settings: &RackSettings, moving: bool, tick: &Tick) {
        let (place, was_on) = (settings[self.module], self.on > 0.0 && !tick.jump);
        let reach = if tick.jump { 1.0 } else { tick.step_s / FADE_S };
        let fades = [(&mut self.on, place.on), (&mut self.placed, !moving)];
        for ((fade, up), rising) in fades.into_iter().zip(&mut self.rising) {
            *rising = if tick.jump || *fade == 0.0 || *fade == 1.0 { up } else { *rising };
            *fade = (*fade + if *rising { reach } else { -reach }).clamp(0.0, 1.0);
        }
        if let Some(recorder) = self.processor.recorder().filter(|_| tick.jump) {
            recorder.erase();
        }
        let fed = if self.records { 1.0 } else { ease(SEND_HASTE * self.on) };
        self.send.move_to(fed * ease(SEND_HASTE * self.placed), tick.jump);
        self.running = was_on || self.on > 0.0;
        if !self.running {
            return;
        }
        let mut own = *tick;
        (own.jump, own.presence) = (!was_on, ease(self.on * self.placed));
        self.processor.tune(settings, &own);
        let [dry, wet] = self.processor.blend(place.mix);
        let [dry, wet] = [self.mix[0].sweep(dry, &own).to, self.mix[1].sweep(wet, &own).to];
        if !was_on {
            (self.dry.to, self.wet.to) = (1.0, 0.0);
        }
        self.dry.move_to(1.0 + own.presence * (dry - 1.0), tick.jump);
        self.wet.move_to(own.presence * wet, tick.jump);
    }

    pub fn process(&mut self, audio: &mut Stereo, span: Range<usize>) {
        if !self.running && !self.records {
            return;
        }
        let mut wet = *audio;
        if self.send.steady() != Some(1.0) {
            wet.iter_mut().for_each(|wet| span.clone().for_each(|i| wet[i] *= self.send.at(i)));
        }
        if !self.running {
            return self.overhear(wet.each_ref().map(|row| &row[span.clone()]));
        }
        self.processor.process(&mut wet, span.clone());
        // The whole step, since a loop of a fixed length costs less than finding the span's ends.
        let (dry_gain, wet_gain) = (self.dry, self.wet);
        for (audio, wet) in audio.iter_mut().zip(&wet) {
            let pairs = audio.iter_mut().zip(wet);
            match dry_gain.steady().zip(wet_gain.steady()) {
                Some((a, b)) => pairs.for_each(|(x, wet)| *x = *x * a + wet * b),
                None => pairs
                    .enumerate()
                    .for_each(|(i, (x, wet))| *x = *x * dry_gain.at(i) + wet * wet_gain.at(i)),
            }
        }
        if self.metered {
            self.peak = audio.iter().map(|row| peak(&row[span.clone()])).fold(self.peak, f32::max);
        }
    }

    /// In place of `process`, while it is off.
    pub fn overhear(&mut self, audio: [&[f32]; 2]) {
        if let Some(recorder) = self.processor.recorder() {
            recorder.record(audio);
        }
    }

    pub fn report(&mut self, reading: &mut RackReading) {
        reading.peaks[self.module as usize] = std::mem::take(&mut self.peak);
        self.metered = true;
        self.processor.report(reading);
    }
}
