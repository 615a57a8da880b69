use super::envelope::Envelope;
use super::key::Key;
use super::{Detector, GateSettings};
use crate::flux::{Bank, Dissonance, Flux, Measure};
use crate::primitives::{larger, smaller};
use crate::{CHUNK, InstructionSet, MAX_CHANNELS};
use fearless_simd::dispatch;

/// Brings dissonance to the threshold's scale: a minor second of square waves then reads about 0.5.
const DISSONANCE_GAIN: f32 = 10.0;

impl Detector {
    fn recipe(self) -> (Bank, Measure) {
        match self {
            Self::Rising => (Bank::SteppedDetector, Measure::Novelty),
            Self::PlainRise => (Bank::SteppedDetector, Measure::Rise),
            Self::Paper | Self::Dissonance => (Bank::Paper, Measure::FirstOrder),
            Self::SecondOrder => (Bank::Paper, Measure::SecondOrder),
        }
    }

    /// How long after a cold start it still answers that start, as if to a hit.
    pub(super) fn warm_up_s(self) -> f32 {
        match self {
            Self::Rising | Self::PlainRise | Self::Paper => 0.1,
            Self::SecondOrder => 0.15,
            Self::Dissonance => 0.4,
        }
    }
}

struct Lane {
    flux: Flux,
    dissonance: Dissonance,
    envelope: Envelope,
    signal: [f32; CHUNK],
}

/// The path from the key to how far each channel is open, for one detector and one way of linking.
pub(super) struct Control {
    instruction_set: InstructionSet,
    pub detector: Detector,
    pub linked: bool,
    /// One a channel; linked, the first serves all.
    lanes: Vec<Lane>,
    /// The most that any lane has decided to open, before attack, release and forcing.
    pub decision: [f32; CHUNK],
}

impl Control {
    pub fn new(sample_rate: f32, channels: usize, instruction_set: InstructionSet) -> Self {
        let lane = |_| Lane {
            flux: Flux::new(sample_rate, channels, Bank::Detector, &[])
                .with_instruction_set(instruction_set),
            dissonance: Dissonance::new(sample_rate),
            envelope: Envelope::new(sample_rate),
            signal: [0.0; CHUNK],
        };
        let lanes = (0..channels).map(lane).collect();
        Self {
            instruction_set,
            detector: Detector::Rising,
            linked: true,
            lanes,
            decision: [0.0; CHUNK],
        }
    }

    pub fn set(&mut self, settings: &GateSettings) {
        for lane in self.active() {
            lane.flux.set_memory(settings.memory_s);
            lane.envelope.set(settings);
        }
    }

    /// Starts from silence, with the detector and linking of `settings`.
    pub fn restart(&mut self, settings: &GateSettings) {
        (self.detector, self.linked) = (settings.detector, settings.linked);
        self.set(settings);
        let (bank, measure) = settings.detector.recipe();
        for lane in self.active() {
            lane.flux.restart(bank, &[measure]);
            lane.dissonance.reset();
            lane.envelope.reset();
        }
    }

    fn active_count(&self) -> usize {
        if self.linked { 1 } else { self.lanes.len() }
    }

    fn active(&mut self) -> &mut [Lane] {
        let count = self.active_count();
        &mut self.lanes[..count]
    }

    /// Runs the detector alone, which is all that a warm-up needs.
    pub fn detect(&mut self, key: &Key, len: usize) {
        let samples: [&[f32]; MAX_CHANNELS] = key.samples.each_ref().map(|row| &row[..len]);
        let width = if self.linked { self.lanes.len() } else { 1 };
        let detector = self.detector;
        for (lane, input) in self.active().iter_mut().zip(samples.chunks(width)) {
            let signal = &mut lane.signal[..len];
            lane.flux.process(input, &key.floor[..len], &mut [signal]);
            if detector == Detector::Dissonance {
                lane.dissonance.process(signal);
                signal.iter_mut().for_each(|x| *x = smaller(*x * DISSONANCE_GAIN, 1.0));
            }
        }
    }

    /// Runs the whole path. The gate is forced open for the first `forced` samples.
    pub fn process(&mut self, key: &Key, len: usize, forced: usize) {
        self.detect(key, len);
        dispatch!(self.instruction_set.0, _simd => self.shape(len, forced));
    }

    #[inline(always)]
    fn shape(&mut self, len: usize, forced: usize) {
        let count = self.active_count();
        let decision = &mut self.decision[..len];
        decision.fill(0.0);
        for Lane { envelope, signal, .. } in &mut self.lanes[..count] {
            let signal = &mut signal[..len];
            envelope.smooth(signal);
            envelope.decide(signal);
            for (most, x) in decision.iter_mut().zip(signal.iter()) {
                *most = larger(*most, *x);
            }
            signal[..forced].fill(1.0);
            envelope.follow(signal);
        }
    }

    /// How far a channel is open at each sample of the last chunk.
    pub fn openness(&mut self, channel: usize) -> &mut [f32; CHUNK] {
        &mut self.lanes[if self.linked { 0 } else { channel }].signal
    }

    /// The largest smoothed flux of any channel since the last call.
    pub fn take_flux_peak(&mut self) -> f32 {
        let peaks = self.active().iter_mut().map(|l| std::mem::take(&mut l.envelope.flux_peak));
        peaks.fold(0.0, larger)
    }
}
