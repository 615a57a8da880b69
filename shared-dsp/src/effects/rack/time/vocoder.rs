//! Each hop reads two frames a hop apart, and so learns how far each partial turns in one, wherever the head
//! has jumped (Puckette). All bins around a peak then turn as one (Laroche and Dolson), in both channels alike.
//!
//! The channels are the real and imaginary parts of one transform, and are never parted.

use super::super::grid::{STEP, Stereo};
use super::reel::Reel;
use super::resampler::{MOST_RATIO, REACH, Resampler};
use crate::InstructionSet;
use fearless_simd::{dispatch, prelude::*};
use rustfft::num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// A frame is the longest power of two within this.
const FRAME_S: f32 = 0.047;
const OVERLAP: usize = 4;
/// A hop's work, which is spread over its steps: a frame and a hop to read, and five more jobs.
const JOBS: usize = OVERLAP + 1 + 5;
/// A partial whose power has grown this many times in a hop is an attack, and gets its own phase back. Slower
/// than this, an attack would do so hop after hop, and buzz.
const ATTACK: f64 = 4.0;
const ATTACK_SPEED: f32 = 0.45;
/// While it only delays, phases go this share of the way back to the input's in each hop.
const HOMING: f64 = 0.2;

/// What a hop reads.
#[derive(Clone, Copy, Default)]
pub(super) struct Aim {
    /// The sample on the reel that belongs to the output's present one.
    pub start: i64,
    pub ratio: f32,
    pub speed: f32,
}

pub(super) struct Vocoder {
    instruction_set: InstructionSet,
    ffts: [Arc<dyn Fft<f32>>; 2],
    resampler: Resampler,
    window: Vec<f32>,
    aim: Aim,
    /// A copy of the reel around the head, and where in that the earlier frame starts.
    source: [Vec<f32>; 2],
    source_start: f64,
    /// Both frames, resampled.
    read: Vec<Complex32>,
    /// The spectra of the earlier and the later frame, and of the last one put out.
    spectra: [Vec<Complex32>; 2],
    last: Vec<Complex32>,
    powers: Vec<f32>,
    scratch: Vec<Complex32>,
    /// The output from the start of this hop.
    sum: Vec<Complex32>,
}

impl Vocoder {
    pub fn new(sample_rate: f32, instruction_set: InstructionSet) -> Self {
        let len = 1 << ((FRAME_S * sample_rate) as usize).max(OVERLAP * STEP).ilog2();
        let (mut planner, spanned) = (FftPlanner::new(), len + len / OVERLAP);
        let ffts = [planner.plan_fft_forward(len), planner.plan_fft_inverse(len)];
        let zeros = |len| vec![Complex32::ZERO; len];
        Self {
            instruction_set,
            scratch: zeros(
                ffts[0].get_inplace_scratch_len().max(ffts[1].get_inplace_scratch_len()),
            ),
            ffts,
            resampler: Resampler::new(),
            window: (0..len)
                .map(|i| (std::f32::consts::PI * i as f32 / len as f32).sin().powi(2))
                .collect(),
            aim: Aim::default(),
            source: [(); 2].map(|()| vec![0.0; MOST_RATIO * spanned + 2 * REACH + 4]),
            source_start: 0.0,
            read: zeros(spanned),
            spectra: [zeros(len), zeros(len)],
            last: zeros(len),
            powers: vec![0.0; len / 2],
            sum: zeros(spanned),
        }
    }

    pub fn hop(&self) -> usize {
        self.window.len() / OVERLAP
    }

    /// The most samples that a hop reads.
    pub fn widest(&self) -> usize {
        self.source[0].len()
    }

    /// From the start of the earlier frame to the centre of the later one; and so from the start of a hop to
    /// the centre of the frame that it makes.
    fn lead(&self) -> usize {
        self.hop() + self.window.len() / 2
    }

    /// What a frame reads beyond its centre.
    fn ahead(&self, ratio: f32) -> usize {
        (ratio * (self.window.len() / 2) as f32) as usize + REACH + 2
    }

    /// With less, a frame would reach past the newest sample.
    pub fn least_delay(&self, ratio: f32) -> usize {
        self.lead() + self.ahead(ratio)
    }

    pub fn clear(&mut self) {
        self.last.fill(Complex32::ZERO);
        self.sum.fill(Complex32::ZERO);
    }

    pub fn start_hop(&mut self, reel: &Reel, aim: Aim) {
        let (hop, len, back) =
            (self.hop(), self.window.len(), f64::from(aim.ratio) * self.lead() as f64);
        self.sum.copy_within(hop.., 0);
        self.sum[len..].fill(Complex32::ZERO);
        let (before, after) = (back as usize + REACH + 1, self.ahead(aim.ratio));
        let first = aim.start + self.lead() as i64 - before as i64;
        for (channel, source) in self.source.iter_mut().enumerate() {
            reel.copy(channel, first, &mut source[..before + after]);
        }
        (self.aim, self.source_start) = (aim, before as f64 - back);
    }

    /// Does one step's share of the hop's work, and returns that step's output.
    pub fn step(&mut self, step: usize) -> Stereo {
        let steps = self.hop() / STEP;
        for job in step * JOBS / steps..(step + 1) * JOBS / steps {
            dispatch!(self.instruction_set.0, simd => self.work(simd, job));
        }
        let frames = &self.sum[step * STEP..][..STEP];
        [std::array::from_fn(|i| frames[i].re), std::array::from_fn(|i| frames[i].im)]
    }

    #[inline(always)]
    fn work<S: Simd>(&mut self, simd: S, job: usize) {
        let hop = self.hop();
        match job.checked_sub(OVERLAP + 1) {
            None => {
                let start = self.source_start + f64::from(self.aim.ratio) * (job * hop) as f64;
                self.resampler.read(
                    simd,
                    &self.source,
                    start,
                    self.aim.ratio,
                    &mut self.read[job * hop..][..hop],
                );
            }
            Some(frame @ (0 | 1)) => {
                let samples = self.read[frame * hop..].iter().zip(&self.window);
                self.spectra[frame]
                    .iter_mut()
                    .zip(samples)
                    .for_each(|(z, (x, weight))| *z = x * weight);
                self.ffts[0].process_with_scratch(&mut self.spectra[frame], &mut self.scratch);
            }
            Some(2) => self.lock(),
            Some(3) => {
                self.last.copy_from_slice(&self.spectra[1]);
                self.ffts[1].process_with_scratch(&mut self.spectra[1], &mut self.scratch);
            }
            Some(_) => {
                // Four overlapping squares of the window add up to 1.5.
                let scale = (1.5 * self.window.len() as f32).recip();
                let samples = self.spectra[1].iter().zip(&self.window);
                self.sum[hop..]
                    .iter_mut()
                    .zip(samples)
                    .for_each(|(sum, (x, weight))| *sum += x * (weight * scale));
            }
        }
    }

    /// Turns each hill of the later spectrum, so that it goes on from the last output.
    #[inline(always)]
    fn lock(&mut self) {
        let ([earlier, later], len, half) = (&mut self.spectra, self.last.len(), self.powers.len());
        let pairs = later[1..half].iter().zip(later[half + 1..].iter().rev());
        self.powers[1..]
            .iter_mut()
            .zip(pairs)
            .for_each(|(power, (a, b))| *power = a.norm_sqr() + b.norm_sqr());
        let homing = if (self.aim.ratio, self.aim.speed) == (1.0, 1.0) { HOMING } else { 0.0 };
        let wide = |z: Complex32| Complex64::new(z.re.into(), z.im.into());
        let (powers, mut start) = (&self.powers, 1);
        while start < half {
            let peak = (start..half - 1).find(|&k| powers[k + 1] < powers[k]).unwrap_or(half - 1);
            let end = (peak + 1..half).find(|&k| powers[k] >= powers[k - 1]).unwrap_or(half);
            let [up, down, power] =
                [earlier[peak], earlier[len - peak], powers[peak].into()].map(wide);
            let mut turn =
                wide(self.last[peak]) * up.conj() + wide(self.last[len - peak]).conj() * down;
            turn += homing * power.re;
            if self.aim.speed > ATTACK_SPEED {
                turn += (power.re - ATTACK * (up.norm_sqr() + down.norm_sqr())).max(0.0);
            }
            if let size @ f64::MIN_POSITIVE.. = turn.norm_sqr() {
                let unit = turn * size.sqrt().recip();
                let unit = Complex32::new(unit.re as f32, unit.im as f32);
                for k in start..end {
                    later[k] *= unit;
                    later[len - k] *= unit.conj();
                }
            }
            start = end;
        }
    }
}
