// Each test program uses some of these.
#![allow(dead_code)]

use rustfft::num_complex::Complex64;
use std::f32::consts::TAU;

pub const RATE: f32 = 48_000.0;

pub fn noise(seed: u64, len: usize) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| rng.f32() * 2.0 - 1.0).collect()
}

pub fn sine(hz: f32, rate: f32, len: usize) -> Vec<f32> {
    (0..len).map(|i| ((f64::from(hz / rate) * i as f64).fract() as f32 * TAU).sin()).collect()
}

/// Decaying noise bursts every 0.4 s from 0.4 s on, over a quiet tone.
pub fn bursts(seed: u64, rate: f32, seconds: f32) -> Vec<f32> {
    let (len, period) = ((rate * seconds) as usize, (0.4 * rate) as usize);
    let burst = |i| if i < period { 0.0 } else { (-25.0 * (i % period) as f32 / rate).exp() };
    let parts = noise(seed, len).into_iter().zip(sine(220.0, rate, len));
    parts.enumerate().map(|(i, (noise, tone))| 0.5 * noise * burst(i) + 0.02 * tone).collect()
}

pub fn scaled(x: &[f32], gain: f32) -> Vec<f32> {
    x.iter().map(|x| x * gain).collect()
}

pub fn mean(x: &[f32]) -> f32 {
    (x.iter().map(|&x| f64::from(x)).sum::<f64>() / x.len() as f64) as f32
}

/// The energy of the difference, in decibels below that of `expected`.
pub fn error_db<T: Copy + Into<f64>>(actual: &[f32], expected: &[T]) -> f64 {
    assert_eq!(actual.len(), expected.len());
    let pairs = actual.iter().zip(expected).map(|(&a, &e)| (f64::from(a), e.into()));
    let (error, energy) = pairs.fold((0.0, 0.0), |(d, s), (a, e)| (d + (a - e).powi(2), s + e * e));
    10.0 * (error / energy).log10()
}

/// The complex amplitude at one frequency, under a Hann window squared.
pub fn amplitude(x: &[f32], hz: f64, rate: f32) -> Complex64 {
    let term = |(i, &sample): (usize, &f32)| {
        let window = (std::f64::consts::TAU / 2.0 * i as f64 / x.len() as f64).sin().powi(4);
        Complex64::from_polar(
            f64::from(sample) * window,
            -std::f64::consts::TAU * hz * i as f64 / f64::from(rate),
        )
    };
    x.iter().enumerate().map(term).sum::<Complex64>() * 16.0 / 3.0 / x.len() as f64
}

/// What is left once steady tones at exactly these frequencies are taken out, in decibels.
pub fn impurity_db(x: &[f32], hz: impl Iterator<Item = f64>, rate: f32) -> f64 {
    let mut tones = vec![0.0; x.len()];
    for hz in hz {
        let (mut z, step) =
            (amplitude(x, hz, rate), Complex64::cis(std::f64::consts::TAU * hz / f64::from(rate)));
        tones.iter_mut().for_each(|y| (*y, z) = (*y + z.re, z * step));
    }
    error_db(x, &tones)
}

pub fn energy(x: &[f32]) -> f64 {
    x.iter().map(|&x| f64::from(x).powi(2)).sum()
}

pub fn db(power_ratio: f64) -> f64 {
    10.0 * power_ratio.log10()
}
