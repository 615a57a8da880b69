use super::kernel::{Kernel, STRIDE};
use super::{Bin, Design};
use crate::InstructionSet;
use crate::primitives::{Tape, flush};
use fearless_simd::{dispatch, f32x8, prelude::*};
use rustfft::num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;

/// Q − 2 to Q + 2.
const LANES: usize = 5;
/// A hop is the power of two nearest to this.
const HOP_S: f32 = 0.005;
/// A frame is read at least this often within its own length, so that no click slips between reads.
const READS_PER_FRAME: usize = 3;

type Sums = [Complex64; LANES];

/// What slides one bin.
struct Slider {
    kernel: Kernel<8>,
    /// The samples from one read to the next, and each lane's turn over them.
    step: usize,
    turns: Sums,
    /// Turns the sums into eq. 10.
    weights: Sums,
}

impl Slider {
    fn new(bin: Bin, taps: [f64; LANES], hop: usize) -> Self {
        let frequency = |lane: usize| (bin.cycles as f64 + lane as f64 - 2.0) / bin.len as f64;
        let step = (1 << (bin.len / READS_PER_FRAME).max(STRIDE).ilog2()).min(hop);
        Self {
            kernel: Kernel::new(from_fn(frequency)),
            step,
            turns: from_fn(|lane| Complex64::cis(TAU * frequency(lane) * step as f64)),
            weights: from_fn(|lane| {
                Complex64::from_polar(taps[lane] / bin.len as f64, TAU * frequency(lane))
            }),
        }
    }

    /// One step. Only the step's own sum is in `f32`, so the turns leave no error to speak of.
    #[inline(always)]
    fn slide<S: Simd>(&self, simd: S, sums: &mut Sums, differences: &[f32]) {
        let [re, im] = self.kernel.slide(simd, [f32x8::splat(simd, 0.0); 2], differences);
        let (re, im) = (re.to_array(), im.to_array());
        for lane in 0..LANES {
            sums[lane] =
                sums[lane] * self.turns[lane] + Complex64::new(re[lane].into(), im[lane].into());
        }
    }

    #[inline(always)]
    fn windowed(&self, sums: &Sums) -> Complex64 {
        sums.iter().zip(&self.weights).map(|(sum, weight)| sum * weight).sum()
    }
}

/// The sliding constant-Q transform of one channel, read once a hop.
pub struct ConstantQ {
    instruction_set: InstructionSet,
    bins: Vec<Bin>,
    sliders: Vec<Slider>,
    sums: Vec<Sums>,
    /// Makes a sine's power its amplitude squared.
    power_scale: f64,
    powers: Vec<f32>,
    tape: Tape,
    /// One hop: first of input, then of each bin's differences.
    work: Vec<f32>,
    filled: usize,
    /// One bin a hop is computed afresh from the samples, so no error lasts beyond a few seconds.
    refreshed: usize,
}

impl ConstantQ {
    pub fn new(sample_rate: f32, design: &Design) -> Self {
        let hop = (1 << (sample_rate * HOP_S).log2().round() as usize).max(STRIDE);
        let (bins, taps) = (design.bins(sample_rate), design.window.taps());
        let reach = bins.iter().map(|bin| bin.len + bin.delay).max().unwrap_or(0);
        Self {
            instruction_set: InstructionSet::best(),
            sliders: bins.iter().map(|&bin| Slider::new(bin, taps, hop)).collect(),
            sums: vec![Sums::default(); bins.len()],
            power_scale: (2.0 / taps[2]).powi(2),
            powers: vec![0.0; bins.len()],
            tape: Tape::new(reach + hop),
            work: vec![0.0; hop],
            filled: 0,
            refreshed: 0,
            bins,
        }
    }

    /// Runs on another instruction set than the best.
    pub fn with_instruction_set(self, instruction_set: InstructionSet) -> Self {
        Self { instruction_set, ..self }
    }

    /// Lowest first.
    pub fn bins(&self) -> &[Bin] {
        &self.bins
    }

    /// In samples.
    pub fn hop(&self) -> usize {
        self.work.len()
    }

    /// The samples from the middle of the shortest frame to the newest.
    pub fn latency(&self) -> usize {
        self.bins.last().map_or(0, |bin| bin.delay + bin.len / 2)
    }

    /// The real and imaginary parts of eq. 8 at the end of the last hop.
    pub fn value(&self, bin: usize) -> [f64; 2] {
        let value = self.sliders[bin].windowed(&self.sums[bin]);
        [value.re, value.im]
    }

    /// Each bin's greatest power during the last hop; a sine's is its amplitude squared.
    pub fn powers(&self) -> &[f32] {
        &self.powers
    }

    /// Calls `each_hop` whenever one is complete.
    pub fn process(&mut self, mut input: &[f32], mut each_hop: impl FnMut(&Self)) {
        while !input.is_empty() {
            let (part, rest) = input.split_at(input.len().min(self.hop() - self.filled));
            self.work[self.filled..].iter_mut().zip(part).for_each(|(y, &x)| *y = flush(x));
            (self.filled, input) = ((self.filled + part.len()) % self.hop(), rest);
            if self.filled == 0 {
                self.tape.push(&self.work);
                dispatch!(self.instruction_set.0, simd => self.finish_hop(simd));
                each_hop(self);
            }
        }
    }

    #[inline(always)]
    fn finish_hop<S: Simd>(&mut self, simd: S) {
        let hop = self.work.len();
        self.refreshed = (self.refreshed + 1) % self.bins.len().max(1);
        for (k, (bin, slider)) in self.bins.iter().zip(&self.sliders).enumerate() {
            let leaving = self.tape.last(bin.delay + bin.len + hop);
            for ((difference, new), old) in
                self.work.iter_mut().zip(&leaving[bin.len..]).zip(leaving)
            {
                *difference = new - old;
            }
            let (mut sums, mut greatest) = (self.sums[k], 0.0f64);
            for differences in self.work.chunks_exact(slider.step) {
                slider.slide(simd, &mut sums, differences);
                greatest = greatest.max(slider.windowed(&sums).norm_sqr());
            }
            if k == self.refreshed {
                let (odd, whole) = leaving[hop..][..bin.len].split_at(bin.len % slider.step);
                let padded = &mut self.work[..slider.step];
                padded.fill(0.0);
                padded[slider.step - odd.len()..].copy_from_slice(odd);
                sums = Sums::default();
                for samples in [&*padded].into_iter().chain(whole.chunks_exact(slider.step)) {
                    slider.slide(simd, &mut sums, samples);
                }
            }
            (self.sums[k], self.powers[k]) = (sums, (greatest * self.power_scale) as f32);
        }
    }
}
