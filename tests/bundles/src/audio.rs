//! Recordings, generated signals, and ways to measure them.

use anyhow::Result;
use crossflux_cli::audio_reader::AudioReader;
use std::path::{Path, PathBuf};

/// A vector for each channel.
pub type Audio = Vec<Vec<f32>>;

/// That of every recording.
pub const RATE: f64 = 44_100.0;

pub fn at(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

pub fn recording_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../assets/{name}.flac"))
}

/// A file of `assets`, on as many channels as asked.
pub fn recording(name: &str, channels: usize) -> Result<Audio> {
    let audio = AudioReader::open(&recording_path(name))?.read_all()?;
    Ok(audio.into_iter().cycle().take(channels).collect())
}

pub fn generate(channels: usize, len: usize, sample: impl FnMut(usize) -> f32) -> Audio {
    vec![(0..len).map(sample).collect(); channels]
}

pub fn sine(channels: usize, len: usize, hz: f64, amplitude: f32) -> Audio {
    generate(channels, len, |i| {
        amplitude * (std::f64::consts::TAU * hz * i as f64 / RATE).sin() as f32
    })
}

/// The mean frequency between the first and last rising zero crossings.
pub fn frequency(x: &[f32]) -> f64 {
    let rising = x.windows(2).enumerate().filter(|(_, w)| w[0] < 0.0 && w[1] >= 0.0);
    let times: Vec<f64> = rising.map(|(i, w)| i as f64 + f64::from(w[0] / (w[0] - w[1]))).collect();
    RATE * (times.len() - 1) as f64 / (times[times.len() - 1] - times[0])
}

/// The amplitude at one frequency, under a Hann window.
pub fn amplitude(x: &[f32], hz: f64) -> f64 {
    let (mut re, mut im) = (0.0, 0.0);
    for (i, &sample) in x.iter().enumerate() {
        let weighted =
            f64::from(sample) * (std::f64::consts::PI * i as f64 / x.len() as f64).sin().powi(2);
        let (sin, cos) = (std::f64::consts::TAU * hz * i as f64 / RATE).sin_cos();
        (re, im) = (re + weighted * cos, im + weighted * sin);
    }
    4.0 * f64::hypot(re, im) / x.len() as f64
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |most, x| x.abs().max(most))
}

pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&x| f64::from(x).powi(2)).sum()
}

/// The level of `samples` against that of `reference`.
pub fn level_db(samples: &[f32], reference: &[f32]) -> f64 {
    10.0 * (energy(samples) / energy(reference)).log10()
}

/// The level of the difference against that of `expected`.
pub fn error_db(actual: &[f32], expected: &[f32]) -> f64 {
    assert_eq!(actual.len(), expected.len());
    level_db(&actual.iter().zip(expected).map(|(a, e)| a - e).collect::<Vec<_>>(), expected)
}
