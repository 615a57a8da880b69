//! Groups of DFT bins that tile the spectrum, and sum to the delayed input.

use super::bins::{BLOCK, Bins, GROUP, MAX_BINS, Spectrum};
use super::flatten::flatten;
use super::settings::Quality;
use rustfft::num_complex::Complex64;
use std::f64::consts::TAU;

/// Between Hann and Blackman, as taps across bins.
pub(super) const WINDOW: [f64; 5] = [0.015, -0.25, 0.47, -0.25, 0.015];
/// Still parts the harmonics of a low voice.
const TREBLE_FRAME_S: f64 = 0.042;
const KNEE_POWER: f64 = 2.5;
/// Above about 10 kHz the ear parts no harmonics, so frames shrink to this share and save bins.
const AIR_HZ: f64 = 13_000.0;
const AIR_SHARE: f64 = 0.3;
const TOP_HZ: f64 = 24_000.0;
/// A frame may stray this far from the wanted one, at this cost, to close a seam.
const SLACK: f64 = 0.1;
const SLACK_COST: f64 = 2.0;

pub(super) fn turn(cycles: f64) -> Complex64 {
    Complex64::cis(TAU * cycles)
}

/// Consecutive bins of one DFT.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub frame: usize,
    /// The DFT index of the first.
    first: usize,
    /// How far the frame reaches past the reference time: half of it, if the latency allows.
    pub ahead: usize,
}

impl Group {
    /// In cycles a sample.
    pub fn frequency(&self, bin: f64) -> f64 {
        (self.first as f64 + bin) / self.frame as f64
    }

    /// The window's height at `time` samples after the reference time.
    pub fn window(&self, time: f64) -> f64 {
        let cos = (TAU * (self.ahead as f64 - time) / self.frame as f64).cos();
        WINDOW[2] + 2.0 * WINDOW[1] * cos + 2.0 * WINDOW[0] * (2.0 * cos * cos - 1.0)
    }
}

/// Each group starts where the last one ends.
fn tile(quality: Quality, rate: f64, delay: usize) -> Vec<Group> {
    let (bass_s, knee_hz) = quality.bass_frame_s_and_knee_hz();
    let group = |frame: usize, first| Group { frame, first, ahead: delay.min(frame / 2) };
    let longest = (bass_s * rate).round() as usize;
    let next = |last: &Group| {
        let edge = last.frequency(GROUP as f64 - 0.5);
        let hz = rate * last.frequency(1.5 * GROUP as f64 - 0.5);
        let bass = (bass_s - TREBLE_FRAME_S) / (1.0 + (hz / knee_hz).powf(KNEE_POWER));
        let air = AIR_SHARE + (1.0 - AIR_SHARE) / (1.0 + (hz / AIR_HZ).powi(6));
        let wanted = rate * (TREBLE_FRAME_S + bass) * air;
        let cost = |&frame: &usize| {
            let frame = frame as f64;
            ((edge * frame).fract() - 0.5).abs() + SLACK_COST * (frame / wanted - 1.0).abs()
        };
        let [least, most] = [1.0 - SLACK, 1.0 + SLACK].map(|x| (wanted * x).round() as usize);
        let frame = (least..=most.min(longest)).min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        (edge < (TOP_HZ / rate).min(0.5))
            .then(|| group(frame, (edge * frame as f64 + 0.5).round() as usize))
    };
    std::iter::successors(Some(group(longest, 0)), next).take(MAX_BINS / GROUP).collect()
}

/// Frequencies are in cycles a sample, and times in samples.
pub(super) struct Bank {
    pub sample_rate: f32,
    pub hop: usize,
    /// From the newest sample back to the reference time, which every bin describes.
    pub delay: usize,
    pub groups: Vec<Group>,
    pub centre: Bins,
    pub gain: Spectrum,
    pub frame: Bins,
    pub ahead: Bins,
    /// The window at the reference time. A frame that is off centre reads high by its inverse.
    pub height: Bins,
    /// From one bin to the next, the phase of a click in the window's middle steps by this.
    pub middle_step: Bins,
    /// The turn that undoes that step.
    pub centring: Spectrum,
}

impl Bank {
    pub fn new(quality: Quality, sample_rate: f32, hop: usize, delay: usize) -> Self {
        let groups = tile(quality, sample_rate.into(), delay);
        let bins: Vec<(Group, f64)> = groups
            .iter()
            .flat_map(|&group| (0..GROUP).map(move |bin| (group, group.frequency(bin as f64))))
            .collect();
        let plain_gain = |&(group, centre): &(Group, f64)| {
            // The bins at 0 and at Nyquist are their own mirror images.
            let share = if centre == 0.0 || centre == 0.5 { 1.0 } else { 2.0 };
            turn(-centre * group.ahead as f64) * share / (group.frame as f64 * group.window(0.0))
        };
        let mut gains: Vec<_> =
            bins.iter().take_while(|bin| bin.1 <= 0.5).map(plain_gain).collect();
        flatten(&bins, &mut gains);

        // The last block is filled with silent copies of the last bin.
        let each = |value: &dyn Fn(&Group, f64) -> f64| {
            let filled =
                (0..bins.len().next_multiple_of(BLOCK)).map(|k| bins[k.min(bins.len() - 1)]);
            Bins::of(filled.map(|(group, centre)| value(&group, centre)))
        };
        let middle_step = |group: &Group| 0.5 - group.ahead as f64 / group.frame as f64;
        Self {
            sample_rate,
            hop,
            delay,
            centre: each(&|_, centre| centre),
            gain: [Bins::of(gains.iter().map(|g| g.re)), Bins::of(gains.iter().map(|g| g.im))],
            frame: each(&|group, _| group.frame as f64),
            ahead: each(&|group, _| group.ahead as f64),
            height: each(&|group, _| group.window(0.0)),
            middle_step: each(&|group, _| middle_step(group)),
            centring: [
                each(&|group, _| turn(-middle_step(group)).re),
                each(&|group, _| turn(-middle_step(group)).im),
            ],
            groups,
        }
    }

    /// The bins that have a frequency of their own.
    pub fn used(&self) -> usize {
        self.groups.len() * GROUP
    }

    /// In whole blocks. The bound lets the compiler drop the checks on indices.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.used().next_multiple_of(BLOCK).min(MAX_BINS)
    }

    /// The first bin of each vector.
    #[inline(always)]
    pub fn vectors(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.count() / 16).map(|vector| 16 * vector)
    }
}
