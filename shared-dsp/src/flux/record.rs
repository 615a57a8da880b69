use crate::primitives::{Periodogram, flush};
use std::collections::VecDeque;

/// The samples over which section 6 takes the flux's mean and deviation.
const WINDOW: usize = 2048;
/// The spectrum's frame, and how many windows apart two of them end.
const FRAME: usize = 16_384;
const FRAME_WINDOWS: u64 = 2;
/// Each new spectrum's share of the running mean.
const SPECTRUM_SHARE: f32 = 0.25;

/// The flux over one window.
#[derive(Clone)]
#[non_exhaustive]
pub struct FluxWindow {
    pub mean: f32,
    pub deviation: f32,
    /// How many of its samples lie in each equal part of 0 to 1.
    pub counts: [u16; 400],
}

impl FluxWindow {
    /// The recurrence plot's distance.
    pub fn distance(&self, other: &Self) -> f32 {
        ((self.mean - other.mean).powi(2) + (self.deviation - other.deviation).powi(2)).sqrt()
    }
}

/// The last seconds of flux, as the paper's figures need them. It allocates, so it is for editors.
pub struct FluxRecord {
    /// Every this many samples is kept, so that a window lasts about as long at any rate.
    stride: usize,
    rate: f32,
    seen: usize,
    kept_windows: usize,
    samples: VecDeque<[f32; 2]>,
    windows: VecDeque<FluxWindow>,
    window_count: u64,
    periodogram: Periodogram,
    power: Vec<f32>,
}

impl FluxRecord {
    pub fn new(sample_rate: f32, span_s: f32) -> Self {
        let stride = (sample_rate / 48_000.0).round().max(1.0);
        let rate = sample_rate / stride;
        Self {
            stride: stride as usize,
            rate,
            seen: 0,
            kept_windows: ((span_s * rate) as usize).max(FRAME).div_ceil(WINDOW),
            samples: VecDeque::new(),
            windows: VecDeque::new(),
            window_count: 0,
            periodogram: Periodogram::new(FRAME),
            power: vec![0.0; FRAME / 2],
        }
    }

    /// Takes first and second-order flux at audio rate.
    pub fn push(&mut self, first: &[f32], second: &[f32]) {
        for (&first, &second) in first.iter().zip(second) {
            self.seen += 1;
            if self.seen.is_multiple_of(self.stride) {
                self.samples.push_back([first, second]);
            }
            if self.seen == WINDOW * self.stride {
                self.close_window();
            }
        }
    }

    fn close_window(&mut self) {
        let (newest, mut counts) = (self.samples.iter().rev().map(|[first, _]| *first), [0; 400]);
        let window = newest.clone().take(WINDOW);
        let mean = window.clone().sum::<f32>() / WINDOW as f32;
        let variance = window.clone().map(|x| (x - mean).powi(2)).sum::<f32>() / WINDOW as f32;
        window.for_each(|x| counts[((x * 400.0) as usize).min(399)] += 1);
        self.windows.push_back(FluxWindow { mean, deviation: variance.sqrt(), counts });
        (self.seen, self.window_count) = (0, self.window_count + 1);

        if self.window_count.is_multiple_of(FRAME_WINDOWS) && self.samples.len() >= FRAME {
            for (power, new) in self.power.iter_mut().zip(self.periodogram.of(newest)) {
                *power = flush(*power + (new - *power) * SPECTRUM_SHARE);
            }
        }
        if self.windows.len() > self.kept_windows {
            self.windows.pop_front();
            self.samples.drain(..WINDOW);
        }
    }

    /// That of `samples`.
    pub fn rate(&self) -> f32 {
        self.rate
    }

    /// First and second-order flux, unsmoothed, oldest first. The first sample starts a window.
    pub fn samples(&self) -> &VecDeque<[f32; 2]> {
        &self.samples
    }

    /// Oldest first.
    pub fn windows(&self) -> &VecDeque<FluxWindow> {
        &self.windows
    }

    pub fn window_s(&self) -> f32 {
        WINDOW as f32 / self.rate
    }

    /// The recent mean power of first-order flux, from 0 Hz to half of `rate`. A sine's peak is its
    /// amplitude squared.
    pub fn spectrum(&self) -> &[f32] {
        &self.power
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_about_a_mean_has_its_closed_form_statistics_at_any_rate() {
        for rate in [48_000.0, 192_000.0] {
            let hz = 128.0 * 48_000.0 / FRAME as f64;
            let sine = |i| {
                0.5 + 0.2
                    * (std::f64::consts::TAU * hz * f64::from(i) / f64::from(rate)).sin() as f32
            };
            let (flux, mut record) =
                ((0..4 * rate as u32).map(sine).collect::<Vec<_>>(), FluxRecord::new(rate, 1.0));
            flux.chunks(1000).for_each(|block| record.push(block, block));
            assert_eq!(record.windows().len(), 24);
            for window in record.windows() {
                assert!(
                    (window.mean - 0.5).abs() < 1e-4 && (window.deviation - 0.1414).abs() < 1e-3
                );
                assert_eq!(window.counts[119..=280].iter().sum::<u16>(), 2048);
                assert!(window.distance(&record.windows()[0]) < 1e-4);
            }
            assert!((record.spectrum()[128] - 0.04).abs() < 1e-4 && record.spectrum()[1] < 1e-9);
        }
    }
}
