//! One route, from its source's word to its share of the target.

use super::sources::Sample;
use crossflux_features::{Route, RouteSource, Routes};
use crossflux_link::{has_fired, word_of};
use crossflux_params::Spec;
use shared_dsp::features::{FRAME_RATE, Feature, PITCH_LIMITS_HZ};
use shared_dsp::modulation::{Combine, Follower, curve};
use shared_dsp::primitives::Ramp;

/// Of `Lane::ramps`. An offset can cross the target's range twice over, which must not click.
const RAMPS_S: [f32; 5] = [0.04, 0.09, 0.02, 0.02, 0.02];

/// What routes add to a target: a share of its knob's travel, and hertz.
pub(super) type Sum = [f32; 2];

pub(super) struct Lane {
    pub source: RouteSource,
    pub feature: Feature,
    pub target: Option<usize>,
    /// Where its feature lies in a packet.
    pub word: usize,
    is_trigger: bool,
    in_hz: bool,
    combine: Combine,
    /// Rise and fall; and those that the follower has, with its rate.
    pub times_s: [f32; 2],
    timing: ([f32; 2], f32),
    follower: Follower,
    /// Depth, offset, curve, low and high.
    ramps: [Ramp; 5],
    /// The last word, and its writer; `None` while the source has none.
    pub last: Option<(f32, u32)>,
    /// From 0 to 1.
    pub signal: f32,
    held: Sum,
    was_high: bool,
}

impl Lane {
    pub fn new() -> Self {
        Self {
            source: RouteSource::Off,
            feature: Feature::Rms,
            target: None,
            word: 0,
            is_trigger: false,
            in_hz: false,
            combine: Combine::Add,
            times_s: [0.0; 2],
            timing: ([0.0; 2], FRAME_RATE),
            follower: Follower::default(),
            ramps: std::array::from_fn(|_| Ramp::new(FRAME_RATE)),
            last: None,
            signal: 0.0,
            held: [0.0; 2],
            was_high: false,
        }
    }

    /// Whether it has a target, and a source or something left to fall from.
    pub fn is_live(&self) -> bool {
        self.target.is_some()
            && (self.source != RouteSource::Off
                || self.follower.value() != 0.0
                || self.ramps[1].steady() != Some(0.0))
    }

    /// While it is steady.
    pub fn offset(&self) -> f32 {
        self.ramps[1].steady().unwrap_or(0.0)
    }

    /// With `fresh`, the settings apply at once.
    pub fn configure(
        &mut self,
        routes: &Routes,
        route: &Route,
        specs: &[Spec],
        values: &[f32],
        fresh: bool,
    ) {
        let (source, feature, target) =
            (route.source(values), route.feature(values), routes.target(route, values));
        let (combine, in_hz) = (
            route.combine.get(values),
            target.is_some_and(|i| Routes::is_in_hz(feature, &specs[i])),
        );
        if (target, combine, in_hz) != (self.target, self.combine, self.in_hz) {
            // It fades in anew, and its follower's unit may have changed.
            *self = Self::new();
        }
        if (source, feature) != (self.source, self.feature) {
            self.last = None;
        }
        (self.source, self.feature, self.target, self.combine, self.in_hz) =
            (source, feature, target, combine, in_hz);
        (self.word, self.is_trigger) = (word_of(feature, in_hz), feature.is_trigger());
        self.times_s = [route.rise.get(values), route.fall.get(values)];
        let offset = if source == RouteSource::Off { 0.0 } else { route.offset.get(values) };
        let targets = [
            route.depth(values),
            offset,
            route.curve.get(values),
            route.low.get(values),
            route.high.get(values),
        ];
        let idle = self.follower.value() == 0.0;
        for (i, (ramp, target)) in self.ramps.iter_mut().zip(targets).enumerate() {
            ramp.set_over(target, (RAMPS_S[i] * self.timing.1).ceil() as u32);
            // The last three shape a signal, so while there is none they can jump.
            if fresh || idle && i >= 2 {
                ramp.settle();
            }
        }
    }

    /// In steps a second. Call it after `configure`.
    pub fn set_rate(&mut self, rate: f32) {
        let timing = (self.times_s, rate);
        if self.target.is_some() && std::mem::replace(&mut self.timing, timing) != timing {
            self.follower.set_times(self.times_s, rate);
        }
    }

    /// Joins `sum`, which has the routes before it on its target, and returns its offset.
    #[inline]
    pub fn step(&mut self, sample: Sample, sum: &mut Sum) -> f32 {
        let [depth, offset, bend, low, high] = self.ramps.each_mut().map(Ramp::advance);
        let before = self.last;
        match sample {
            Sample::Word(word, writer) => self.last = Some((word, writer)),
            Sample::Unchanged => {}
            Sample::Gone => self.last = None,
        }
        let mut own = [0.0; 2];
        if self.in_hz {
            let hz = self
                .follower
                .follow(self.last.map_or(0.0, |(hz, _)| hz.clamp(0.0, PITCH_LIMITS_HZ[1])));
            (self.signal, own[1]) = (self.feature.scale(hz, self.feature.info().range), depth * hz);
        } else {
            let followed = if self.is_trigger {
                // Another writer has another count.
                self.follower.envelope(
                    before
                        .zip(self.last)
                        .is_some_and(|(old, new)| old.1 == new.1 && has_fired(old.0, new.0)),
                )
            } else {
                let share = |(word, _): (f32, u32)| {
                    if high == low {
                        f32::from(word > low)
                    } else {
                        ((word - low) / (high - low)).clamp(0.0, 1.0)
                    }
                };
                self.follower.follow(self.last.map_or(0.0, share))
            };
            self.signal = curve(followed, bend);
            own[0] = depth * self.signal;
        }
        let is_high = (self.signal > 0.5) != (depth < 0.0);
        if is_high && !self.was_high {
            self.held = *sum;
        }
        self.was_high = is_high;
        *sum = match self.combine {
            Combine::Difference => [(sum[0] - own[0]).abs(), (sum[1] - own[1]).abs()],
            Combine::Gate => sum.map(|part| part * f32::from(is_high)),
            Combine::Hold => self.held,
            _ => [sum[0] + own[0], sum[1] + own[1]],
        };
        offset
    }
}
