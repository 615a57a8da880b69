//! Hold, attack and release: how the gate's openness follows its decision to open.

use super::settings::{BANDS, GateSettings, MAX_HOLD_S};
use crate::primitives::{PeakHold, blend, larger, pole, smaller};
use std::f32::consts::LN_10;

/// The openness aims this far below its target. A release then reaches zero, where it would
/// otherwise approach it for ever and end in denormal numbers.
const UNDERSHOOT: f64 = 1e-9;
/// The bottom of the Release knob. A shorter release would click.
const MIN_RELEASE_S: f32 = 0.001;
/// Below this length a band gets no shorter. It opens less far, and at a length of 0 not at all.
const LEAST_FULL_LENGTH: f32 = 0.1;

/// How far a band of this length opens, from 0 to 1.
pub(super) fn depth(length: f32) -> f32 {
    smaller(length / LEAST_FULL_LENGTH, 1.0)
}

impl GateSettings {
    /// With the hold and the release of a band of this length.
    fn for_band(&self, length: f32) -> Self {
        let length = larger(length, LEAST_FULL_LENGTH);
        Self {
            hold_s: smaller(self.hold_s * length, MAX_HOLD_S),
            release_s: larger(self.release_s * length, MIN_RELEASE_S),
            ..*self
        }
    }

    /// For each band, the time from the end of an attack until it has fallen by 20 dB. That is 0
    /// for a band that never opens.
    pub fn times_to_shut_s(&self) -> [f32; BANDS] {
        self.lengths.map(|length| {
            let band = self.for_band(length);
            if length > 0.0 { band.hold_s + LN_10 * band.release_s } else { 0.0 }
        })
    }
}

/// The two steps `hold` and `follow` run in that order, in place on one buffer.
pub(super) struct Follower {
    sample_rate: f32,
    hold: PeakHold,
    attack_pole: f64,
    release_pole: f64,
    /// It is `f64` because a release of seconds moves it by less than an `f32` resolves.
    openness: f64,
}

impl Follower {
    /// It must be given settings before it is used.
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            hold: PeakHold::new(sample_rate, MAX_HOLD_S),
            attack_pole: 0.0,
            release_pole: 0.0,
            openness: 0.0,
        }
    }

    pub fn set(&mut self, settings: &GateSettings) {
        self.attack_pole = pole(settings.attack_s, self.sample_rate);
        self.release_pole = pole(settings.release_s, self.sample_rate);
        self.hold.set_hold(settings.hold_s);
    }

    /// As `set`, for a band whose hold and release are `length` times those of the settings.
    pub fn set_for_band(&mut self, settings: &GateSettings, length: f32) {
        self.set(&settings.for_band(length));
    }

    pub fn reset(&mut self) {
        self.openness = 0.0;
        self.hold.reset();
    }

    /// Goes on from where `other` is, in the middle of its hold or its release.
    pub fn take_over_from(&mut self, other: &Self) {
        self.openness = other.openness;
        self.hold.take_past_of(&other.hold);
    }

    /// Step one: replaces each decision by the greatest within the hold time.
    #[inline(always)]
    pub fn hold(&mut self, signal: &mut [f32]) {
        self.hold.process(signal);
    }

    /// Step two: turns decisions into openness, by a one-pole filter that rises with the attack
    /// time and falls with the release time.
    #[inline(always)]
    pub fn follow(&mut self, signal: &mut [f32]) {
        let mut openness = self.openness;
        let target = |decision: f32| f64::from(decision) - UNDERSHOOT;
        // The direction rarely changes. An inner loop for each run in one direction keeps the
        // choice of pole out of the feedback path.
        let mut values = signal.iter_mut().peekable();
        while let Some(first) = values.peek() {
            let is_rising = target(**first) > openness;
            let pole = if is_rising { self.attack_pole } else { self.release_pole };
            while let Some(value) = values.next_if(|next| (target(**next) > openness) == is_rising)
            {
                openness = blend(openness, target(*value), pole);
                *value = larger(openness as f32, 0.0);
            }
        }
        self.openness = openness;
    }
}
