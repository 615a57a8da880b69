use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};
use std::f32::consts::PI;
use std::sync::Arc;

/// The power spectrum of one Hann frame. It allocates, so it is for editors.
pub struct Periodogram {
    fft: Arc<dyn Fft<f32>>,
    taper: Vec<f32>,
}

impl Periodogram {
    pub fn new(len: usize) -> Self {
        let taper = |i: usize| (PI * i as f32 / len as f32).sin().powi(2) * 4.0 / len as f32;
        Self { fft: FftPlanner::new().plan_fft_forward(len), taper: (0..len).map(taper).collect() }
    }

    /// From 0 Hz up to half the rate, without the frame's mean. A sine's peak is its amplitude
    /// squared. Missing samples count as silence.
    pub fn of(&self, samples: impl Iterator<Item = f32> + Clone) -> impl Iterator<Item = f32> {
        let samples = samples.chain(std::iter::repeat(0.0)).zip(&self.taper);
        let mean = samples.clone().map(|(x, w)| x * w).sum::<f32>() / 2.0;
        let mut bins: Vec<Complex32> = samples.map(|(x, w)| ((x - mean) * w).into()).collect();
        self.fft.process(&mut bins);
        bins.into_iter().take(self.taper.len() / 2).map(|bin| bin.norm_sqr())
    }
}
