//! Guesses which attacks of a take are the microphone's own drum, with no help.
//!
//! The drum is closest to its microphone, so its accents are the loudest hits. Their family of like
//! waveforms is taken as the drum for certain. Every attack is then compared with that family in
//! seven ways, and a weighted sum of this evidence decides.

use super::fingerprint::{BEFORE_CELLS, SPANS, Spectrum, added_power, mean, power_to_db};
use super::similarity::{Sound, families, similarities};
use super::{Attack, Take};
use std::array::from_fn;

/// Waveforms that are this alike on average make a family.
const FAMILY_SIMILARITY: f32 = 0.6;
/// The loudest hit may be a knock on the microphone. It counts only if another is this like it.
const REPEAT_SIMILARITY: f32 = 0.45;
/// A hit's loudness is measured over this many cells, which takes in the buzz of a snare's wires.
const LOUDNESS_CELLS: usize = 30;
/// Each decibel of rise counts as this many of loudness, so that a hit outranks its own ripples.
const RISE_AS_LOUDNESS: f32 = 0.3;
/// The bands up to 1.6 kHz. Above them a ghost note has much less than an accent.
const BODY_BANDS: usize = 11;
/// From this rise on, an attack is as clear as it can be.
const CLEAR_RISE_DB: f32 = 8.0;
/// A witness against an attack is at most this much louder than it, and rises by at least this.
const WITNESS_LOUDER_DB: f32 = 2.0;
const WITNESS_RISE_DB: f32 = 3.0;

/// How one attack compares with the drum's family.
struct Evidence {
    /// How alike the waveforms of its family and the drum's are.
    waveform: f32,
    /// How alike its ring and the drum's are.
    ring: f32,
    /// The level of the strongest drum hit that would fit under it in the body's bands.
    room_for_drum_db: f32,
    /// How far its spectrum's shape is from the drum's, as a standard deviation.
    colour_db: f32,
    /// The logarithm of its rise.
    clarity: f32,
    /// A soft hit differs from an accent, so being unlike the accents proves little. But it does if
    /// there is a witness: an attack that is no louder, and more like them. This is how much more.
    shortfall: f32,
    /// The same for its whole family, in both waveform and ring, times the logarithm of the family's
    /// size. It is large for another drum that is played often.
    rivalry: f32,
}

impl Evidence {
    /// Positive if the attack is more likely the drum. The weights are a logistic regression on 281
    /// takes that were sequenced from multi-microphone samples; see `docs/drums.md`.
    fn log_odds(&self) -> f32 {
        -5.27 + 6.39 * self.waveform + 2.31 * self.ring + 0.16 * self.room_for_drum_db
            - 0.16 * self.colour_db
            + 2.23 * self.clarity
            - 2.62 * self.shortfall
            - 1.83 * self.rivalry
    }
}

/// The mean of a value over the members of a family.
fn mean_over(family: &[usize], value: impl Fn(usize) -> f32) -> f32 {
    family.iter().map(|&member| value(member)).sum::<f32>() / family.len() as f32
}

/// Whether each of `attacks` is the drum. The time grows with the square of their number.
pub(super) fn guess(take: &Take, attacks: &[Attack]) -> Vec<bool> {
    let sounds = Sound::of_each(attacks, &take.waveform());
    let table = similarities(&sounds);
    let families = families(&table, FAMILY_SIMILARITY);
    let accent = loudest_hit(take, attacks, &table);
    let mut is_drum = vec![false; attacks.len()];
    let Some(drum) = families.iter().find(|family| family.contains(&accent)) else {
        return is_drum;
    };

    let waveforms: Vec<f32> = table.iter().map(|row| mean_over(drum, |hit| row[hit])).collect();
    let ring_of = |sound: &Sound| mean_over(drum, |hit| sound.ring_similarity(&sounds[hit]));
    let rings: Vec<f32> = sounds.iter().map(ring_of).collect();
    let waveform_shortfalls = shortfalls(attacks, &waveforms);
    let ring_shortfalls = shortfalls(attacks, &rings);
    let spectra: Vec<Spectrum> =
        attacks.iter().map(|attack| attack.fingerprint.added_db(SPANS - 1)).collect();
    let drum_spectrum: Spectrum = from_fn(|band| mean_over(drum, |hit| spectra[hit][band]));

    for family in &families {
        let waveform = mean_over(family, |member| waveforms[member]);
        let waveform_shortfall = mean_over(family, |member| waveform_shortfalls[member]);
        let ring_shortfall = mean_over(family, |member| ring_shortfalls[member]);
        let size = if family == drum { 0.0 } else { (family.len() as f32).ln() };
        for &member in family {
            let excess_db: Spectrum = from_fn(|band| spectra[member][band] - drum_spectrum[band]);
            let evidence = Evidence {
                waveform,
                ring: rings[member],
                room_for_drum_db: excess_db[..BODY_BANDS].iter().copied().fold(f32::MAX, f32::min),
                colour_db: deviation(&excess_db),
                clarity: attacks[member].fingerprint.rise_db().clamp(0.1, CLEAR_RISE_DB).ln(),
                shortfall: waveform_shortfalls[member],
                rivalry: waveform_shortfall.min(ring_shortfall) * size,
            };
            is_drum[member] = evidence.log_odds() > 0.0;
        }
    }
    is_drum
}

/// The index of the loudest attack that is played more than once, or else of the loudest.
fn loudest_hit(take: &Take, attacks: &[Attack], similarities: &[Vec<f32>]) -> usize {
    let mean_power = |from: usize, to: usize| {
        let cells = &take.powers[from..to.min(take.powers.len())];
        cells.as_flattened().iter().sum::<f32>() / (to - from).max(1) as f32
    };
    let loudness_db = |attack: &Attack| {
        let before = mean_power(attack.cell.saturating_sub(BEFORE_CELLS), attack.cell);
        let after = mean_power(attack.cell, attack.cell + LOUDNESS_CELLS);
        power_to_db(added_power(after, before)) + RISE_AS_LOUDNESS * attack.fingerprint.rise_db()
    };
    let is_repeated = |index: usize| {
        attacks.iter().zip(&similarities[index]).any(|(other, &similarity)| {
            let is_another_hit = other.cell.abs_diff(attacks[index].cell) > LOUDNESS_CELLS;
            is_another_hit && similarity > REPEAT_SIMILARITY
        })
    };
    let mut ranking: Vec<usize> = (0..attacks.len()).collect();
    ranking.sort_by(|&a, &b| loudness_db(&attacks[b]).total_cmp(&loudness_db(&attacks[a])));
    let loudest = ranking.first().copied().unwrap_or(0);
    ranking.into_iter().find(|&index| is_repeated(index)).unwrap_or(loudest)
}

/// For each attack, how much more like the drum its best witness is; see `Evidence::shortfall`.
fn shortfalls(attacks: &[Attack], likenesses: &[f32]) -> Vec<f32> {
    let levels_db: Vec<f32> = attacks.iter().map(|attack| attack.fingerprint.level_db()).collect();
    let witnesses: Vec<usize> = (0..attacks.len())
        .filter(|&index| attacks[index].fingerprint.rise_db() > WITNESS_RISE_DB)
        .collect();
    let mut shortfalls = vec![0.0f32; attacks.len()];
    for (index, shortfall) in shortfalls.iter_mut().enumerate() {
        for &witness in &witnesses {
            if levels_db[witness] < levels_db[index] + WITNESS_LOUDER_DB {
                *shortfall = shortfall.max(likenesses[witness] - likenesses[index]);
            }
        }
    }
    shortfalls
}

fn deviation(values: &Spectrum) -> f32 {
    let centre = mean(values);
    mean(&values.map(|value| (value - centre).powi(2))).sqrt()
}
