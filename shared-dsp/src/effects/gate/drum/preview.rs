//! Shows what the gate would leave of a take, without playing it again.
//!
//! The gate's own hold and release run on the take's cells, and scale the power of each band. That
//! leaves out how the bands overlap, and is a thousand times less work than the audio.

use super::Take;
use super::detector::{LEAD_CELLS, OPEN_CELLS};
use super::fingerprint::power_to_db;
use crate::effects::gate::GateSettings;
use crate::effects::gate::follower::{Follower, depth};
use crate::effects::gate::gain::GainPair;

/// The greatest level within a stretch of a take, before and after the gate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// Where the stretch starts.
    pub time_s: f32,
    pub input_db: f32,
    pub output_db: f32,
}

/// The take's levels in at most `count` stretches. `is_kept` has an entry for each of its attacks.
pub fn preview(take: &Take, is_kept: &[bool], settings: &GateSettings, count: usize) -> Vec<Level> {
    let cells = take.powers.len();
    let mut decision = vec![0.0; cells];
    for (attack, _) in take.attacks().iter().zip(is_kept).filter(|&(_, &is_kept)| is_kept) {
        let start = attack.cell.saturating_sub(LEAD_CELLS);
        decision[start..cells.min(start + OPEN_CELLS)].fill(1.0);
    }

    let gains = GainPair::of(settings);
    let mut output = vec![0.0; cells];
    for (band, length) in settings.lengths.into_iter().enumerate() {
        let mut follower = Follower::new(take.cell_s.recip() as f32);
        follower.set_for_band(settings, length);
        let mut openness = decision.clone();
        follower.hold(&mut openness);
        follower.follow(&mut openness);
        for ((power, powers), openness) in output.iter_mut().zip(&take.powers).zip(openness) {
            *power += powers[band] * gains.at(openness * depth(length)).powi(2);
        }
    }

    let input: Vec<f32> = take.powers.iter().map(|powers| powers.iter().sum()).collect();
    let stretch = cells.div_ceil(count.max(1)).max(1);
    let greatest_db = |powers: &[f32]| power_to_db(powers.iter().copied().fold(0.0, f32::max));
    let mut levels = Vec::new();
    for (index, (input, output)) in input.chunks(stretch).zip(output.chunks(stretch)).enumerate() {
        levels.push(Level {
            time_s: ((index * stretch) as f64 * take.cell_s) as f32,
            input_db: greatest_db(input),
            output_db: greatest_db(output),
        });
    }
    levels
}
