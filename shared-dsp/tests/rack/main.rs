//! The Rack: each module measured in `modules`, and the chain in `motion`.

#[path = "../common/mod.rs"]
mod common;
mod modules;
mod motion;

use common::RATE;
use shared_dsp::effects::rack::{Module, Rack, RackSettings, Song};

type Stereo = [Vec<f32>; 2];

/// Fully wet.
fn only(modules: &[Module]) -> RackSettings {
    let mut settings = RackSettings::default();
    modules.iter().for_each(|&module| (settings[module].on, settings[module].mix) = (true, 1.0));
    settings
}

/// `settings` gets the time before every 128 samples, as from routes.
fn play_moving(
    rack: &mut Rack,
    rate: f32,
    input: [&[f32]; 2],
    mut settings: impl FnMut(f32) -> RackSettings,
) -> Stereo {
    let [mut left, mut right] = input.map(<[f32]>::to_vec);
    for (i, (left, right)) in left.chunks_mut(128).zip(right.chunks_mut(128)).enumerate() {
        let mut song = Song::default();
        song.position = Some(128 * i as i64);
        rack.process(&settings(128.0 * i as f32 / rate), song, &mut [left, right]);
    }
    [left, right]
}

fn moving(input: &[f32], settings: impl FnMut(f32) -> RackSettings) -> Stereo {
    play_moving(&mut Rack::new(RATE, 2), RATE, [input; 2], settings)
}

fn play(settings: RackSettings, rate: f32, input: &[f32]) -> Stereo {
    play_moving(&mut Rack::new(rate, 2), rate, [input; 2], |_| settings)
}

fn at(seconds: f32) -> usize {
    (seconds * RATE).round() as usize
}

fn impulse(len: usize) -> Vec<f32> {
    (0..len).map(|i| if i == 0 { 0.5 } else { 0.0 }).collect()
}

fn tone(hz: f32, amplitude: f32, seconds: f32) -> Vec<f32> {
    common::scaled(&common::sine(hz, RATE, at(seconds)), amplitude)
}

fn level_db(x: &[f32], reference: &[f32]) -> f64 {
    common::db(
        common::energy(x) / x.len() as f64 / common::energy(reference) * reference.len() as f64,
    )
}

/// How far the partial near `hz` is from it, by how its phase moves over `gap` samples.
fn cents_off(x: &[f32], hz: f64, gap: usize, rate: f32) -> f64 {
    let [first, second] = [&x[..x.len() - gap], &x[gap..]].map(|x| common::amplitude(x, hz, rate));
    let expected = std::f64::consts::TAU * hz * gap as f64 / f64::from(rate);
    let error = (second / first / rustfft::num_complex::Complex64::cis(expected)).arg();
    1200.0 * (1.0 + error / expected).log2()
}
