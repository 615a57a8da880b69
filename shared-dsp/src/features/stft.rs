use crate::primitives::Tape;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};
use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

/// 21 ms at the full rate, and 43 ms at half.
pub(super) const FRAME: usize = 1024;

#[repr(align(64))]
struct Buffer([Complex32; FRAME]);

/// The power spectrum of one frame, in which a sine's peak is its amplitude squared.
///
/// Two channels go through one complex FFT as its real and imaginary parts. The sum of their powers
/// is the mean of the powers at f and −f, so they need never be parted.
pub(super) struct Stft {
    fft: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
    /// The window's own spectrum in bin 1, over that in bin 0.
    leak: Complex32,
    input: Box<Buffer>,
    output: Box<Buffer>,
    scratch: Vec<Complex32>,
}

impl Stft {
    /// The window rises as sin² for `rise` samples and falls as cos²: Hann, at half a frame.
    pub fn new(rise: usize) -> Self {
        let fft = FftPlanner::new().plan_fft_forward(FRAME);
        let edge = |i: usize, len: usize| (FRAC_PI_2 * i as f32 / len as f32).sin().powi(2);
        let shape = |i| if i < rise { edge(i, rise) } else { edge(FRAME - i, FRAME - rise) };
        let window = (0..FRAME).map(|i| shape(i) * 4.0 / FRAME as f32).collect();
        let [input, output] = [(); 2].map(|()| Box::new(Buffer([Complex32::ZERO; FRAME])));
        let scratch = vec![Complex32::ZERO; fft.get_outofplace_scratch_len()];
        let mut stft = Self { fft, window, leak: Complex32::ZERO, input, output, scratch };
        stft.transform(&[1.0; FRAME], &[0.0; FRAME]);
        stft.leak = stft.output.0[1] / stft.output.0[0].re;
        stft
    }

    #[inline(always)]
    fn transform(&mut self, first: &[f32], second: &[f32]) {
        for ((z, w), (a, b)) in
            self.input.0.iter_mut().zip(&self.window).zip(first.iter().zip(second))
        {
            *z = Complex32::new(a * w, b * w);
        }
        self.fft.process_outofplace_with_scratch(
            &mut self.input.0,
            &mut self.output.0,
            &mut self.scratch,
        );
    }

    /// The power of the bins from 1 up, summed over the tapes. A constant offset adds none to bin 1.
    #[inline(always)]
    pub fn power<'a, const BINS: usize>(
        &mut self,
        mut tapes: impl Iterator<Item = &'a Tape>,
    ) -> [f32; BINS] {
        let mut power = [0.0; BINS];
        while let Some(first) = tapes.next() {
            self.transform(
                first.last(FRAME),
                tapes.next().map_or(&[0.0; FRAME], |tape| tape.last(FRAME)),
            );
            let bins = &mut self.output.0;
            (bins[1], bins[FRAME - 1]) =
                (bins[1] - self.leak * bins[0], bins[FRAME - 1] - self.leak.conj() * bins[0]);
            for (k, power) in power.iter_mut().enumerate() {
                *power += 0.5 * (bins[1 + k].norm_sqr() + bins[FRAME - 1 - k].norm_sqr());
            }
        }
        power
    }
}

/// Where the parabola through three evenly spaced values turns: the offset from the middle one, and
/// the value there.
#[inline(always)]
pub(super) fn vertex([before, middle, after]: [f32; 3]) -> (f32, f32) {
    let bend = before - 2.0 * middle + after;
    let offset = if bend == 0.0 { 0.0 } else { (0.5 * (before - after) / bend).clamp(-1.0, 1.0) };
    (offset, middle + offset * (0.5 * (after - before) + 0.5 * bend * offset))
}
