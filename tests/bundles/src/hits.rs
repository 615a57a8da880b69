//! Scores the Gate on drum hits at known times, at five levels and one setting.

use crate::audio::{at, level_db, peak, recording};
use crate::player::Player;
use anyhow::Result;
use crossflux_cli::bundle::Bundle;

/// The scenes' peak levels, over noise at −80 dBFS.
const PEAKS_DB: [f32; 5] = [-6.0, -16.0, -26.0, -36.0, -46.0];
const FIRST_HIT_S: f64 = 0.6;
const SPACING_S: f64 = 0.6;
const HITS: usize = 12;

/// The hits of `hits.flac`, in surroundings that a gate should remove.
pub fn scenes() -> Result<[(&'static str, Vec<f32>); 3]> {
    let dry = [vec![0.0; at(FIRST_HIT_S)], recording("hits", 1)?.remove(0)].concat();
    let drone = recording("drone", 1)?.remove(0);
    // Forwards and then backwards, so that the drone has no seam.
    let drone = drone.iter().chain(drone.iter().rev());
    let over_drone = dry.iter().zip(drone).map(|(hit, drone)| hit + 0.25 * drone).collect();
    Ok([("in a room", in_a_room(&dry)), ("over a drone", over_drone), ("dry", dry)])
}

/// Adds 2000 echoes from 12 ms on, which fall by 60 dB in 0.8 s and sum to 10 dB below the hit.
fn in_a_room(dry: &[f32]) -> Vec<f32> {
    let (mut rng, mut wet) = (fastrand::Rng::with_seed(1), dry.to_vec());
    for _ in 0..2000 {
        let delay_s = 0.012 + 0.6 * rng.f64();
        let gain = 0.025 * 1e-3f64.powf(delay_s / 0.8) as f32 * if rng.bool() { 1.0 } else { -1.0 };
        wet[at(delay_s)..].iter_mut().zip(dry).for_each(|(wet, dry)| *wet += gain * dry);
    }
    wet
}

/// The share of hits that pass at each level: their first 20 ms lose under 1 dB, and their 150 to
/// 550 ms over 20 dB. With `Mode=Suppress` they must lose over 12 dB, and under 1.
pub fn score(bundle: &Bundle, scene: &[f32], settings: &[&str]) -> Result<Vec<f64>> {
    let score_at = |peak_db: &f32| {
        let (gain, mut rng) =
            (10f32.powf(peak_db / 20.0) / peak(scene), fastrand::Rng::with_seed(2));
        let noisy = scene.iter().map(|x| x * gain + (rng.f32() - 0.5) * 1e-4 * 12f32.sqrt());
        let input = vec![noisy.collect::<Vec<f32>>()];
        let output = Player::new(bundle, 1, settings)?.render(&input, None)?;
        let passed = (0..HITS).filter(|&hit| {
            let onset = FIRST_HIT_S + SPACING_S * hit as f64;
            let [attack, sustain] = [(0.0, 0.02), (0.15, 0.55)].map(|(from, to)| {
                let span = at(onset + from)..at(onset + to);
                level_db(&output[0][span.clone()], &input[0][span])
            });
            match settings.contains(&"Mode=Suppress") {
                true => attack < -12.0 && sustain > -1.0,
                false => attack > -1.0 && sustain < -20.0,
            }
        });
        Ok(passed.count() as f64 / HITS as f64)
    };
    PEAKS_DB.iter().map(score_at).collect()
}
