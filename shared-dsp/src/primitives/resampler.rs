use super::Tape;
use super::vector::{Line, sum_each};
use fearless_simd::{f32x8, f32x16, prelude::*};
use std::f64::consts::PI;

/// The kernel's length in samples of the lower rate: flat to 0.9 of its Nyquist frequency.
const SPAN: f64 = 48.0;
/// The ratio of the rates is taken as a fraction with at most this many phases for each sample of the
/// lower rate. That is exact for every usual rate, and within a cent for any other.
const MAX_PHASES: f64 = 1024.0;
/// Kaiser's β for a stop band at −80 dB.
const BETA: f64 = 7.8;

/// A Kaiser-windowed sinc with unity gain, sampled at `offset` past `taps` whole positions.
/// `cutoff` is a share of the Nyquist frequency.
pub(crate) fn low_pass_kernel(taps: usize, cutoff: f64, offset: f64) -> Vec<f32> {
    let bessel =
        |x: f64| (1..24).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2));
    let half = taps as f64 / 2.0;
    let tap = |j: usize| {
        let t = j as f64 + 1.0 - half - offset;
        let sinc = if t == 0.0 { 1.0 } else { (PI * cutoff * t).sin() / (PI * cutoff * t) };
        sinc * bessel(BETA * (1.0 - (t / half).powi(2)).max(0.0).sqrt())
    };
    let kernel: Vec<f64> = (0..taps).map(tap).collect();
    let gain: f64 = kernel.iter().sum();
    kernel.iter().map(|tap| (tap / gain) as f32).collect()
}

/// Converts any rate to another, a hop of output at a time. One serves any number of channels,
/// whose input the caller keeps on tapes.
pub(crate) struct Resampler {
    hop: usize,
    /// 0 if the rates are equal.
    taps: usize,
    phases: usize,
    /// One for each phase.
    kernels: Vec<Line>,
    /// From one output to the next, in phases.
    step: usize,
    /// How far the hop's first output falls after the last input of the hop before, in phases.
    first: usize,
}

impl Resampler {
    /// A hop must be a multiple of eight, and last at least one input sample.
    pub fn new(from_rate: f32, to_rate: f32, hop: usize) -> Self {
        let ratio = f64::from(from_rate) / f64::from(to_rate);
        let stretch = ratio.max(1.0);
        let error = |phases: usize| {
            (1e9 * ((ratio * phases as f64).round() / phases as f64 - ratio).abs()) as u64
        };
        let phases =
            (1..=(MAX_PHASES / stretch).ceil() as usize).min_by_key(|&n| error(n)).unwrap_or(1);
        let step = (ratio * phases as f64).round() as usize;
        let taps =
            if step == phases { 0 } else { ((SPAN * stretch) as usize).next_multiple_of(16) };
        let kernel = |phase| low_pass_kernel(taps, 1.0 / stretch, phase as f64 / phases as f64);
        let kernels: Vec<f32> = (0..phases).flat_map(kernel).collect();
        let kernels = kernels.as_chunks().0.iter().map(|&taps| Line(taps)).collect();
        Self { hop, taps, phases, kernels, step, first: phases }
    }

    pub fn reset(&mut self) {
        self.first = self.phases;
    }

    /// A tape that is long enough for one channel's input.
    pub fn tape(&self) -> Tape {
        Tape::new(self.taps + self.hop * self.step / self.phases + 2)
    }

    /// How many input samples the current hop takes.
    pub fn hop_input(&self) -> usize {
        (self.first + (self.hop - 1) * self.step) / self.phases
    }

    /// The delay, in output samples.
    pub fn latency(&self) -> usize {
        (self.taps * self.phases).div_ceil(2 * self.step)
    }

    /// Computes the current hop, once all its input is on the tape.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, tape: &Tape, output: &mut [f32]) {
        match self.taps {
            0 => output.copy_from_slice(tape.last(self.hop)),
            // A constant length unrolls.
            48 => self.convolve(simd, 48, tape, output),
            taps => self.convolve(simd, taps, tape, output),
        }
    }

    #[inline(always)]
    fn convolve<S: Simd>(&self, simd: S, taps: usize, tape: &Tape, output: &mut [f32]) {
        let input = tape.last(taps + self.hop_input());
        let (mut at, mut phase) = (self.first / self.phases, self.first % self.phases);
        let (whole, part) = (self.step / self.phases, self.step % self.phases);
        for outputs in output.as_chunks_mut::<8>().0 {
            let mut sums = [f32x8::splat(simd, 0.0); 8];
            for sum in &mut sums {
                let (kernel, samples) =
                    (&self.kernels[phase * (taps / 16)..][..taps / 16], &input[at..][..taps]);
                let mut wide = f32x16::splat(simd, 0.0);
                for (tap, x) in kernel.iter().zip(samples.as_chunks().0) {
                    wide = f32x16::load_array_ref(simd, &tap.0)
                        .mul_add(f32x16::load_array_ref(simd, x), wide);
                }
                let (low, high) = wide.split();
                *sum = low + high;
                let carry = usize::from(phase + part >= self.phases);
                (at, phase) = (at + whole + carry, phase + part - carry * self.phases);
            }
            *outputs = sum_each(sums).to_array();
        }
    }

    pub fn next_hop(&mut self) {
        self.first = self.first + self.hop * self.step - self.hop_input() * self.phases;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};

    #[test]
    fn a_sine_comes_out_as_that_sine_at_the_new_rate() {
        for rate in [1000.0, 8000.0, 11_025.0, 44_100.0, 48_000.0, 96_000.0, 768_000.0f32] {
            let mut resampler = Resampler::new(rate, 48_000.0, 128);
            let (hz, rate) = (0.4 * f64::from(rate.min(48_000.0)), f64::from(rate));
            let sine = |seconds: f64| (2.0 * PI * hz * seconds).sin() as f32;
            let (mut tape, mut read, mut output) = (resampler.tape(), 0, [0.0; 128]);
            for _ in 0..100 {
                let input = read..read + resampler.hop_input();
                read = input.end;
                tape.push(&input.map(|i| sine(i as f64 / rate)).collect::<Vec<_>>());
                dispatch!(Level::new(), simd => resampler.read(simd, &tape, &mut output));
                resampler.next_hop();
            }
            for (i, y) in (99 * 128..).zip(output) {
                let expected = sine(f64::from(i) / 48_000.0 - resampler.taps as f64 / 2.0 / rate);
                assert!((y - expected).abs() < 3e-4, "{rate} Hz: {y} for {expected}");
            }
        }
    }
}
