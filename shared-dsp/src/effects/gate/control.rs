//! The path from the prepared key to each channel's openness: a detector, a decision, and then
//! hold and release. A learnt drum makes the decision in the detector's place.
//!
//! Linked channels share one path, whose detector hears them all. Otherwise each has its own. A
//! `Control` keeps one `Opener` until it is restarted, so the gate has two
//! of them and fades from one to the other.

use super::decider::Decider;
use super::follower::Follower;
use super::key::Key;
use super::{Detector, GateSettings};
use crate::flux::{Bank, Dissonance, Flux, Measure};
use crate::primitives::{larger, smaller};
use crate::{CHUNK, InstructionSet, MAX_CHANNELS};
use fearless_simd::dispatch;

/// Brings dissonance to the threshold's scale: a minor second of square waves then reads about 0.5.
const DISSONANCE_GAIN: f32 = 10.0;

impl Detector {
    fn bank(self) -> Bank {
        match self {
            Self::Rising | Self::PlainRise => Bank::SteppedDetector,
            Self::Paper | Self::SecondOrder | Self::Dissonance => Bank::Paper,
        }
    }

    fn measure(self) -> Measure {
        match self {
            Self::Rising => Measure::Novelty,
            Self::PlainRise => Measure::Rise,
            // Dissonance is computed from the first-order flux.
            Self::Paper | Self::Dissonance => Measure::FirstOrder,
            Self::SecondOrder => Measure::SecondOrder,
        }
    }
}

/// The path of one channel, or of all when they are linked.
struct Path {
    flux: Flux,
    dissonance: Dissonance,
    decider: Decider,
    follower: Follower,
    /// The current chunk. Each step works in place, so it holds flux at first and openness at last.
    signal: [f32; CHUNK],
    /// The chunk's decisions before the hold, from which each band makes its own openness.
    unheld: [f32; CHUNK],
}

/// What opens the gate. A change of it needs a restart.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Opener {
    Flux {
        detector: Detector,
        linked: bool,
    },
    /// The hits of the learnt drum, which always open both channels.
    Drum,
}

pub(super) struct Control {
    instruction_set: InstructionSet,
    pub opener: Opener,
    /// One for each channel. When the channels are linked, only the first runs.
    paths: Vec<Path>,
    /// At each sample of the chunk, the most that any path has decided to open. It is taken before
    /// attack, release and forcing, so that those do not change the hits.
    pub decision: [f32; CHUNK],
}

impl Control {
    /// It must be restarted before it is used.
    pub fn new(sample_rate: f32, channels: usize, instruction_set: InstructionSet) -> Self {
        let new_path = |_| Path {
            flux: Flux::new(sample_rate, channels, Bank::Detector, &[])
                .with_instruction_set(instruction_set),
            dissonance: Dissonance::new(sample_rate),
            decider: Decider::new(sample_rate),
            follower: Follower::new(sample_rate),
            signal: [0.0; CHUNK],
            unheld: [0.0; CHUNK],
        };
        Self {
            instruction_set,
            opener: Opener::Drum,
            paths: (0..channels).map(new_path).collect(),
            decision: [0.0; CHUNK],
        }
    }

    /// Takes every setting but those of the `Opener`.
    pub fn set(&mut self, settings: &GateSettings) {
        for path in self.active_paths() {
            path.flux.set_memory(settings.memory_s);
            path.decider.set(settings);
            path.follower.set(settings);
        }
    }

    /// Starts from silence.
    pub fn restart(&mut self, opener: Opener, settings: &GateSettings) {
        self.opener = opener;
        self.set(settings);
        for path in self.active_paths() {
            if let Opener::Flux { detector, .. } = opener {
                path.flux.restart(detector.bank(), &[detector.measure()]);
            }
            path.dissonance.reset();
            path.decider.reset();
            path.follower.reset();
        }
    }

    fn is_linked(&self) -> bool {
        !matches!(self.opener, Opener::Flux { linked: false, .. })
    }

    fn active_count(&self) -> usize {
        if self.is_linked() { 1 } else { self.paths.len() }
    }

    fn active_paths(&mut self) -> &mut [Path] {
        let count = self.active_count();
        &mut self.paths[..count]
    }

    /// Runs the detector alone on `len` samples of the key, which is all that a warm-up needs.
    pub fn detect(&mut self, key: &Key, len: usize) {
        let Opener::Flux { detector, linked } = self.opener else { return };
        let channels: [&[f32]; MAX_CHANNELS] = key.samples.each_ref().map(|chunk| &chunk[..len]);
        let channels_per_path = if linked { self.paths.len() } else { 1 };
        for (path, input) in self.active_paths().iter_mut().zip(channels.chunks(channels_per_path))
        {
            let signal = &mut path.signal[..len];
            path.flux.process(input, &key.floor[..len], &mut [signal]);
            if detector == Detector::Dissonance {
                path.dissonance.process(signal);
                for value in signal {
                    *value = smaller(*value * DISSONANCE_GAIN, 1.0);
                }
            }
        }
    }

    /// Runs the whole path on as many samples of the key as the learnt drum has made decisions for.
    /// The gate is forced open for the first `forced_len` of them.
    pub fn process(&mut self, key: &Key, drum_decision: &[f32], forced_len: usize) {
        self.detect(key, drum_decision.len());
        // These loops are plain ones, which the compiler vectorises for each instruction set.
        dispatch!(self.instruction_set.0, _simd => self.decide_and_follow(drum_decision, forced_len));
    }

    #[inline(always)]
    fn decide_and_follow(&mut self, drum_decision: &[f32], forced_len: usize) {
        let len = drum_decision.len();
        let count = self.active_count();
        let decision = &mut self.decision[..len];
        decision.fill(0.0);
        for Path { decider, follower, signal, unheld, .. } in &mut self.paths[..count] {
            let signal = &mut signal[..len];
            if self.opener == Opener::Drum {
                signal.copy_from_slice(drum_decision);
            } else {
                decider.smooth(signal);
                decider.decide(signal);
            }
            unheld[..len].copy_from_slice(signal);
            follower.hold(signal);
            for (most, decided) in decision.iter_mut().zip(signal.iter()) {
                *most = larger(*most, *decided);
            }
            signal[..forced_len].fill(1.0);
            follower.follow(signal);
        }
    }

    /// How far a channel is open at each sample of the last chunk.
    pub fn openness(&self, channel: usize) -> &[f32; CHUNK] {
        &self.path(channel).signal
    }

    /// A channel's decisions in the last chunk, before the hold.
    pub fn unheld(&self, channel: usize) -> &[f32; CHUNK] {
        &self.path(channel).unheld
    }

    /// A channel's hold and release, as they stand after the last chunk.
    pub fn follower(&self, channel: usize) -> &Follower {
        &self.path(channel).follower
    }

    fn path(&self, channel: usize) -> &Path {
        &self.paths[if self.is_linked() { 0 } else { channel }]
    }

    /// The largest smoothed flux of any channel since the last call.
    pub fn take_flux_peak(&mut self) -> f32 {
        let mut largest = 0.0;
        for path in self.active_paths() {
            largest = larger(largest, path.decider.take_flux_peak());
        }
        largest
    }
}
