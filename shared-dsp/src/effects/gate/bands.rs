//! Applies the gate's gain to one channel, with a hold and a release for each band.
//!
//! A drum rings longest in its lows, while the cymbals spill into its highs. So the highs should
//! close first. Each band therefore follows the gate's decision at its own pace, and `BandGain`
//! applies the result. All bands open together, so an open gate passes the audio untouched.
//!
//! While every band has the same times, the gain is one multiplication and none of this runs. The
//! two ways are cross-faded.

use super::follower::{Follower, depth};
use super::gain::ChunkGains;
use super::{BANDS, GateSettings, SPLITS_HZ};
use crate::primitives::{BandGain, PeakHold, Ramp, larger, lerp, peak, to_samples};
use crate::{CHUNK, InstructionSet};
use fearless_simd::{dispatch, prelude::*};
use std::array::from_fn;

/// The bands' gains are worked out once in this time, and glide in between. That opens them about
/// half a millisecond later than the plain gain. It is a cell of the hold, so that a band can take
/// over the plain gain's hold.
const STEP_S: f32 = PeakHold::CELL_S;

/// What steers one channel during one chunk.
pub(super) struct Steering<'a> {
    pub gains: &'a ChunkGains<'a>,
    /// The openness under the settings' own hold and release.
    pub openness: &'a [f32],
    /// The decision before any hold.
    pub unheld: &'a [f32],
    /// For this many samples from the chunk's start, the gate is forced open.
    pub forced_len: usize,
}

struct Band {
    follower: Follower,
    depth: Ramp,
}

pub(super) struct Bands {
    instruction_set: InstructionSet,
    bands: [Band; BANDS],
    filter: BandGain<1>,
    /// Fades from the plain gain, at 0, to the bands' gains, at 1.
    share: Ramp,
    /// Whether the bands ran in the last chunk. If not, their state is stale.
    is_running: bool,
    step_len: usize,
    left_in_step: usize,
    /// The greatest decision so far in this step.
    step_decision: f32,
    /// How far the most open band was open at the last step.
    most_open: f32,
}

impl Bands {
    pub fn new(sample_rate: f32, instruction_set: InstructionSet) -> Self {
        let step_len = to_samples(STEP_S, sample_rate).max(1);
        let steps_per_s = sample_rate / step_len as f32;
        let new_band =
            |_| Band { follower: Follower::new(steps_per_s), depth: Ramp::new(steps_per_s) };
        Self {
            instruction_set,
            bands: from_fn(new_band),
            filter: BandGain::new(sample_rate, &SPLITS_HZ),
            share: Ramp::new(sample_rate),
            is_running: false,
            step_len,
            left_in_step: step_len,
            step_decision: 0.0,
            most_open: 0.0,
        }
    }

    /// `plain` is what gives the plain gain. Bands that start now go on from where that is.
    pub fn set(&mut self, settings: &GateSettings, plain: &Follower) {
        let has_curve = settings.lengths != [1.0; BANDS];
        if self.share.steady() == Some(0.0) {
            self.is_running = false;
            if !has_curve {
                return;
            }
            for band in &mut self.bands {
                band.follower.take_over_from(plain);
            }
        }
        self.share.set(f32::from(has_curve));
        for (band, length) in self.bands.iter_mut().zip(settings.lengths) {
            band.follower.set_for_band(settings, length);
            band.depth.set(depth(length));
        }
    }

    /// Forgets all audio, and jumps to the settings that were last set.
    pub fn reset(&mut self) {
        self.share.settle();
        for band in &mut self.bands {
            band.follower.reset();
        }
        self.is_running = false;
    }

    /// Applies the gain to a chunk. Returns how far the most open band is open at its end.
    pub fn process(&mut self, steering: &Steering<'_>, audio: &mut [f32]) -> f32 {
        let len = audio.len();
        match self.share.steady() {
            Some(0.0) => {
                steering.gains.apply(steering.openness, audio);
                return steering.openness[len - 1];
            }
            Some(_) => self.process_in_bands(steering, audio),
            None => {
                let in_bands = &mut [0.0; CHUNK][..len];
                in_bands.copy_from_slice(audio);
                self.process_in_bands(steering, in_bands);
                steering.gains.apply(steering.openness, audio);
                for (sample, &in_bands) in audio.iter_mut().zip(in_bands.iter()) {
                    *sample = lerp(*sample, in_bands, self.share.advance());
                }
            }
        }
        self.most_open
    }

    fn process_in_bands(&mut self, steering: &Steering<'_>, audio: &mut [f32]) {
        if !self.is_running {
            self.start(steering);
        }
        dispatch!(self.instruction_set.0, simd => self.run_steps(simd, steering, audio));
    }

    /// Starts the steps and the filter at the plain gain.
    fn start(&mut self, steering: &Steering<'_>) {
        let openness = steering.openness[0];
        for band in &mut self.bands {
            band.depth.settle();
        }
        self.filter.reset(steering.gains.pair(0).at(openness));
        self.left_in_step = self.step_len;
        self.step_decision = 0.0;
        self.most_open = openness;
        self.is_running = true;
    }

    #[inline(always)]
    fn run_steps<S: Simd>(&mut self, simd: S, steering: &Steering<'_>, audio: &mut [f32]) {
        let mut start = 0;
        while start < audio.len() {
            let end = audio.len().min(start + self.left_in_step);
            self.filter.process(simd, &mut audio[start..end]);
            self.step_decision = larger(self.step_decision, peak(&steering.unheld[start..end]));
            self.left_in_step -= end - start;
            if self.left_in_step == 0 {
                self.end_step(simd, steering, end - 1);
            }
            start = end;
        }
    }

    /// Works out the gains for the next step. `last` is the index of this step's last sample.
    #[inline(always)]
    fn end_step<S: Simd>(&mut self, simd: S, steering: &Steering<'_>, last: usize) {
        let pair = steering.gains.pair(last);
        let mut gains = [0.0; BANDS];
        self.most_open = 0.0;
        for (band, gain) in self.bands.iter_mut().zip(&mut gains) {
            let mut signal = [self.step_decision];
            band.follower.hold(&mut signal);
            if last < steering.forced_len {
                signal = [1.0];
            }
            band.follower.follow(&mut signal);
            let openness = signal[0] * band.depth.advance();
            self.most_open = larger(self.most_open, openness);
            *gain = pair.at(openness);
        }
        self.filter.glide_to(simd, &gains, self.step_len);
        self.step_decision = 0.0;
        self.left_in_step = self.step_len;
    }
}
