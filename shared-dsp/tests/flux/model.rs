//! The paper's equations in `f64`, written for plainness and sharing no code with the engine.

use shared_dsp::flux::{Bank, Measure};
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

fn band_pass(x: &[f64], rate: f64, hz: f64, q: f64) -> Vec<f64> {
    let w = TAU * hz / rate;
    let alpha = w.sin() / (2.0 * q);
    let mut y = vec![0.0; x.len()];
    for n in 0..x.len() as isize {
        let feedback = 2.0 * w.cos() * at(&y, n - 1) - (1.0 - alpha) * at(&y, n - 2);
        y[n as usize] = (alpha * (at(x, n) - at(x, n - 2)) + feedback) / (1.0 + alpha);
    }
    y
}

fn at(x: &[f64], n: isize) -> f64 {
    x.get(n as usize).copied().unwrap_or(0.0)
}

/// Eq. 1, as a sum over spans of doubling length, so that nothing is ever subtracted.
fn rms(y: &[f64], len: usize) -> Vec<f64> {
    let mut spans: Vec<f64> = y.iter().map(|y| y * y).collect();
    let mut total = vec![0.0; y.len()];
    for width in (0..=len.ilog2()).map(|bit| 1isize << bit) {
        let after =
            |older: &[f64]| (0..).zip(&spans).map(|(n, s)| s + at(older, n - width)).collect();
        if len as isize & width != 0 {
            total = after(&total);
        }
        spans = after(&spans);
    }
    total.iter().map(|sum| (sum / len as f64).sqrt()).collect()
}

/// Each band's amplitudes and lag.
pub struct Model(Vec<(Vec<f64>, isize)>);

impl Model {
    pub fn new(x: &[f32], rate: f32, bank: Bank) -> Self {
        let (x, rate) = (x.iter().map(|&x| f64::from(x)).collect::<Vec<_>>(), f64::from(rate));
        let shortest = if bank == Bank::Detector { 0.024 } else { 0.0 };
        let centres = (0..8).map(|k| 100.0 * 2f64.powi(k)).filter(|hz| *hz < 0.45 * rate);
        let bands = centres.map(|hz| {
            let window = (rate * (4.0 / hz).max(shortest)).round_ties_even();
            let lag = window + (rate * 0.287 * hz.powf(-0.8)).round();
            (rms(&band_pass(&x, rate, hz, FRAC_1_SQRT_2), window as usize), lag as isize)
        });
        Self(bands.collect())
    }

    /// The symmetric measure is as printed: it looks ahead.
    pub fn measure(&self, measure: Measure, floor: f64) -> Vec<f64> {
        let value = |n: isize| {
            let parts = self.0.iter().map(|(a, d)| {
                let [next, now, past, older] = [-1, 0, 1, 2].map(|lags| at(a, n - lags * d));
                match measure {
                    Measure::FirstOrder => ((now - past).abs(), now + past),
                    Measure::Rise => ((now - past).max(0.0), now + past),
                    Measure::SecondOrder => {
                        ((now - 2.0 * past + older).abs(), now + 2.0 * past + older)
                    }
                    Measure::SymmetricSecondOrder => {
                        ((next - 2.0 * now + past).abs(), next + 2.0 * now + past)
                    }
                    other => panic!("{other:?} is not the paper's"),
                }
            });
            let (change, total) = parts.fold((0.0, floor), |sum, p| (sum.0 + p.0, sum.1 + p.1));
            change / total
        };
        (0..self.0[0].0.len() as isize).map(value).collect()
    }

    /// `Measure::Novelty`, with a maximum that fades at every sample.
    pub fn novelty(&self, floor: f64, memory_samples: f64, d: isize) -> Vec<f64> {
        let past = |a: &[f64], n: isize| at(a, n - d).max(at(a, n - 2 * d));
        let mut held = vec![0.0f64; self.0.len()];
        let value = |n: isize| {
            for (held, (a, _)) in held.iter_mut().zip(&self.0) {
                *held = past(a, n).max(*held * (-1.0 / memory_samples).exp());
            }
            let pairs = || {
                self.0
                    .iter()
                    .zip(&held)
                    .map(|((a, _), held)| (at(a, n), held.min(2.0 * past(a, n))))
            };
            let faint = floor / 8.0 + 0.003 * pairs().map(|(now, held)| now + held).sum::<f64>();
            let rises = pairs().map(|(now, held)| (now - held).max(0.0) / (now + held + faint));
            let r = (rises.map(|r| r * r).sum::<f64>() / held.len() as f64).sqrt();
            3.0 * r / (1.0 + 2.0 * r)
        };
        (0..self.0[0].0.len() as isize).map(value).collect()
    }
}

pub fn dissonance(flux: &[f64], rate: f32) -> Vec<f64> {
    rms(&band_pass(flux, rate.into(), 25.0, 2.0), (0.2 * rate).round() as usize)
}
