//! Five pitch trackers behind one filter and one median.

mod amdf;
mod epochs;
mod lags;
mod peaks;
mod pll;
mod yin;

use super::front_end::Channel;
use super::{
    AnalysisSettings, Feature, Frame, HALF_HOP, HALF_RATE, PITCH_LIMITS_HZ, Tracker, to_frames,
};
use crate::primitives::vector::dot;
use crate::primitives::{BlockFilter, ORDER, Svf, SvfTuning, Tape};
use epochs::Epochs;
use fearless_simd::Simd;
use lags::Lags;
use peaks::Peaks;
use pll::Pll;
use std::f32::consts::FRAC_1_SQRT_2;

/// Below this confidence the sound has no pitch, and the last one holds.
const VOICED: f32 = 0.5;
/// Another channel takes over when it is 3 dB louder.
const TAKEOVER: f32 = 2.0;
/// The filter must pass this share of the power, over this many samples.
const IN_BAND: f32 = 1e-5;
const IN_BAND_LEN: usize = 512;
/// 0.2 s.
const MAX_MEDIAN: usize = 75;
/// Trackers look a quarter tone beyond the range, so that a note at its very limit is found.
const LEEWAY: f32 = 1.03;

/// What a tracker makes of the newest samples.
#[derive(Clone, Copy, Default)]
struct Estimate {
    hz: f32,
    /// From 0 to 1.
    confidence: f32,
}

/// The frequencies to search.
#[derive(Clone, Copy, Default, PartialEq)]
struct Search {
    low_hz: f32,
    high_hz: f32,
}

impl Search {
    /// In samples.
    fn periods(self) -> std::ops::RangeInclusive<usize> {
        (HALF_RATE / self.high_hz) as usize..=(HALF_RATE / self.low_hz).ceil() as usize
    }
}

pub(super) struct Pitch {
    channel: usize,
    tracker: Option<Tracker>,
    search: Search,
    filter: BlockFilter,
    state: [f32; ORDER],
    tape: Tape,
    lags: Lags,
    peaks: Peaks,
    epochs: Epochs,
    pll: Pll,
    /// The latest estimates, newest first; 0 where there was none.
    recent: [f32; MAX_MEDIAN],
}

impl Pitch {
    pub fn new() -> Self {
        Self {
            channel: 0,
            tracker: None,
            search: Search::default(),
            filter: BlockFilter::default(),
            state: [0.0; ORDER],
            tape: Tape::new(epochs::MAX_SPAN),
            lags: Lags::new(),
            peaks: Peaks::new(),
            epochs: Epochs::new(),
            pll: Pll::default(),
            recent: [0.0; MAX_MEDIAN],
        }
    }

    pub fn reset(&mut self) {
        (self.channel, self.tracker, self.state) = (0, None, [0.0; ORDER]);
        self.tape.reset();
        self.recent.fill(0.0);
    }

    /// `energies` has each channel's level.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        settings: &AnalysisSettings,
        channels: &[Channel],
        energies: &[f32],
        frame: &mut Frame,
    ) {
        let [a, b] =
            settings.pitch_range_hz.map(|hz| hz.clamp(PITCH_LIMITS_HZ[0], PITCH_LIMITS_HZ[1]));
        let (low, high) = (a.min(b), a.max(b));
        self.configure(settings.tracker, Search { low_hz: low / LEEWAY, high_hz: high * LEEWAY });
        for (index, &energy) in energies.iter().enumerate() {
            if energy > TAKEOVER * energies[self.channel] {
                self.channel = index;
            }
        }
        let Some(channel) = channels.get(self.channel) else { return };
        let mut hop = [0.0; HALF_HOP];
        self.filter.process(simd, &mut self.state, channel.half.last(HALF_HOP), &mut hop);
        self.tape.push(&hop);

        // A constant offset, say, has a level but nothing in the band.
        let recent = self.tape.last(IN_BAND_LEN);
        let in_band = dot(simd, recent, recent) / IN_BAND_LEN as f32;
        let audible = frame.audible && in_band > IN_BAND * frame[Feature::Rms].powi(2);
        let estimate = self.estimate(simd, settings.tracker, audible);
        let in_range = (self.search.low_hz..=self.search.high_hz).contains(&estimate.hz);
        let confidence =
            if audible && in_range { estimate.confidence.clamp(0.0, 1.0) } else { 0.0 };
        self.recent.rotate_right(1);
        self.recent[0] = if confidence >= VOICED { estimate.hz.clamp(low, high) } else { 0.0 };
        let median = self.median(to_frames(settings.median_s));
        (frame.voiced, frame[Feature::PitchConfidence]) = (median.is_some(), confidence);
        frame[Feature::PitchHz] = median.unwrap_or(frame[Feature::PitchHz]);
        frame[Feature::Pitch] = Feature::PitchHz.scale(frame[Feature::PitchHz], [low, high]);
    }

    fn configure(&mut self, tracker: Tracker, search: Search) {
        if self.tracker.replace(tracker) != Some(tracker) {
            self.lags.reset();
            self.pll = Pll::default();
        }
        if std::mem::replace(&mut self.search, search) != search {
            // Rumble goes, and so do the highs, which are mostly noise and make dips too narrow to see.
            let corners = [0.6 * search.low_hz, search.high_hz.max(1000.0)];
            let [low, high] = corners.map(|hz| SvfTuning::new(hz, FRAC_1_SQRT_2, HALF_RATE));
            self.filter = BlockFilter::new(|state, x| {
                let y = Svf::with_state(&mut state[..2], |filter| filter.high_pass(&low, [x]));
                Svf::with_state(&mut state[2..], |filter| filter.low_pass(&high, [y]))
            });
        }
    }

    #[inline(always)]
    fn estimate<S: Simd>(&mut self, simd: S, tracker: Tracker, audible: bool) -> Estimate {
        let Self { tape, lags, search, .. } = self;
        match tracker {
            Tracker::Yin | Tracker::Epochs => lags.add_hop::<S, true>(simd, tape, *search),
            Tracker::Amdf => lags.add_hop::<S, false>(simd, tape, *search),
            Tracker::PhaseLockedLoop => {
                return self.pll.process(tape.last(HALF_HOP), *search, audible);
            }
            Tracker::SpectralPeaks => {}
        }
        match tracker {
            _ if !audible => Estimate::default(),
            Tracker::Yin => yin::estimate(simd, lags, *search),
            Tracker::Amdf => amdf::estimate(simd, lags, *search),
            Tracker::Epochs => self.epochs.estimate(tape, yin::estimate(simd, lags, *search)),
            _ => self.peaks.estimate(tape, *search),
        }
    }

    /// Of the estimates in about the last `frames`; `None` unless most of those had one.
    fn median(&self, frames: usize) -> Option<f32> {
        let (mut sorted, len) = (self.recent, (frames.saturating_sub(1) | 1).min(MAX_MEDIAN));
        sorted[..len].sort_unstable_by(f32::total_cmp);
        let missing = sorted[..len].partition_point(|&hz| hz == 0.0);
        (missing <= len / 2).then(|| sorted[(missing + len) / 2])
    }
}
