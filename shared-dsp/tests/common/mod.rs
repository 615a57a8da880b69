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
