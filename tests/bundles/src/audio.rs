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
