//! Labels the attacks of a take as the drum or as spill, and makes examples of them.

use super::examples::{MAX_EXAMPLES, thinned};
use super::guess::guess;
use super::{Attack, Drum, Example, Take, with_examples};
use crate::effects::gate::GateSettings;
use std::fmt;
use std::ops::Range;

/// An attack this close to a hit, from before it to after it, has some of the hit in its
/// fingerprint. It is no example of spill.
const MIXED_S: Range<f64> = -0.010..0.015;
/// An attack this close to a given time is the hit that was meant.
const ON_TIME_S: Range<f64> = -0.005..0.004;
/// Failing that, the strongest attack within this time is. Times that were set by hand, or taken
/// from MIDI, are that far out.
const NEAR_S: f64 = 0.03;
/// Until this long after a hit, a clear attack may still be part of it, as a snare's wires are.
const HIT_S: f64 = 0.06;
/// An attack below this level is no hit, but the noise of a converter.
const SILENCE_DB: f32 = -90.0;

/// Why nothing can be learnt from a take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LearnError {
    Silence,
    NoHits,
    /// There is no spill, or the guess cannot tell it from the drum.
    OneKind,
    NoHitAtTimes,
    /// The given times take in every hit.
    AllHitsWanted,
}

impl fmt::Display for LearnError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Silence => "the take is silent",
            Self::NoHits => "the take has sound, but fewer than two hits",
            Self::OneKind => {
                "the take seems to have only one kind of hit, and no spill to tell it from"
            }
            Self::NoHitAtTimes => "the take has no hit at most of the times to keep",
            Self::AllHitsWanted => {
                "the times to keep cover every hit, so there is no second kind of hit to shut out"
            }
        })
    }
}

impl std::error::Error for LearnError {}

/// What one take teaches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lesson {
    /// At most `MAX_EXAMPLES`.
    pub examples: Vec<Example>,
    /// The given times at which no attack was found.
    pub missed_times_s: Vec<f64>,
}

impl Lesson {
    /// Guesses which hits are the drum's.
    pub fn guessed(take: &Take) -> Result<Self, LearnError> {
        check_for_hits(take)?;
        let level_db = |attack: &Attack| attack.fingerprint.level_db();
        let mut studied = thinned(take.attacks().to_vec(), MAX_EXAMPLES, level_db);
        studied.sort_by_key(|attack| attack.cell);
        let is_drum = guess(take, &studied);
        if !is_drum.contains(&true) || !has_spill(&studied, &is_drum) {
            return Err(LearnError::OneKind);
        }
        Ok(Self::from_labels(&studied, &is_drum))
    }

    /// Takes the hits at `times_s` as the drum's, and all the others as spill.
    pub fn told(take: &Take, times_s: &[f64]) -> Result<Self, LearnError> {
        check_for_hits(take)?;
        let attacks = take.attacks();
        let mut is_drum = vec![false; attacks.len()];
        let mut missed_times_s = Vec::new();
        for &time_s in times_s {
            let meant = attacks_meant_by(attacks, time_s);
            if meant.is_empty() {
                missed_times_s.push(time_s);
            }
            is_drum[meant].fill(true);
        }
        // Times beyond the take are no sign that the list is wrong, as most of the others missing is.
        let count =
            |times_s: &[f64]| times_s.iter().filter(|&&time_s| time_s < take.duration_s()).count();
        if !is_drum.contains(&true) || 2 * count(&missed_times_s) > count(times_s) {
            return Err(LearnError::NoHitAtTimes);
        }
        if !has_spill(attacks, &is_drum) {
            return Err(LearnError::AllHitsWanted);
        }
        Ok(Self { missed_times_s, ..Self::from_labels(attacks, &is_drum) })
    }

    /// Adds more playing to the examples of `drum`, labelled as a gate with these settings treats it.
    /// The take need not hold the drum at all.
    pub fn continued(
        take: &Take,
        drum: &Drum,
        settings: &GateSettings,
    ) -> Result<Self, LearnError> {
        check_for_hits(take)?;
        let new = Self::from_labels(take.attacks(), &drum.keeps(take, settings));
        let all = with_examples(drum.examples(), &new.examples);
        // What the user has corrected outranks these labels.
        let known = drum.examples().iter().copied();
        let corrections: Vec<Example> = known.filter(|example| example.is_corrected).collect();
        Ok(Self { examples: with_examples(&all, &corrections), ..new })
    }

    fn from_labels(attacks: &[Attack], is_drum: &[bool]) -> Self {
        let mut examples = Vec::new();
        for (attack, &is_this_drum) in attacks.iter().zip(is_drum) {
            if is_this_drum || !is_near_drum(attacks, is_drum, attack, MIXED_S) {
                let fingerprint = attack.fingerprint;
                examples.push(Example { fingerprint, is_drum: is_this_drum, is_corrected: false });
            }
        }
        Self { examples: with_examples(&[], &examples), missed_times_s: Vec::new() }
    }
}

fn check_for_hits(take: &Take) -> Result<(), LearnError> {
    let fingerprints = take.attacks().iter().map(|attack| &attack.fingerprint);
    let audible: Vec<_> = fingerprints.filter(|print| print.level_db() > SILENCE_DB).collect();
    if audible.is_empty() {
        return Err(LearnError::Silence);
    }
    if audible.iter().filter(|print| !print.is_faint()).count() < 2 {
        return Err(LearnError::NoHits);
    }
    Ok(())
}

/// The indices of the attacks within `span_s`.
fn attacks_within(attacks: &[Attack], span_s: Range<f64>) -> Range<usize> {
    let first_from = |time_s: f64| attacks.partition_point(|attack| attack.time_s < time_s);
    first_from(span_s.start)..first_from(span_s.end)
}

fn attacks_meant_by(attacks: &[Attack], time_s: f64) -> Range<usize> {
    let on_time = attacks_within(attacks, time_s + ON_TIME_S.start..time_s + ON_TIME_S.end);
    if attacks[on_time.clone()].iter().any(|attack| !attack.fingerprint.is_faint()) {
        return on_time;
    }
    let strength_db = |index: usize| {
        let fingerprint = &attacks[index].fingerprint;
        fingerprint.level_db() + fingerprint.rise_db()
    };
    let near = attacks_within(attacks, time_s - NEAR_S..time_s + NEAR_S);
    match near.max_by(|&a, &b| strength_db(a).total_cmp(&strength_db(b))) {
        Some(strongest) => strongest..strongest + 1,
        None => 0..0,
    }
}

/// Whether `attack` lies within `span_s` of one of the drum's hits.
fn is_near_drum(attacks: &[Attack], is_drum: &[bool], attack: &Attack, span_s: Range<f64>) -> bool {
    let hits = attacks_within(attacks, attack.time_s - span_s.end..attack.time_s - span_s.start);
    is_drum[hits].contains(&true)
}

/// Whether any clear attack is neither the drum nor part of one of its hits.
fn has_spill(attacks: &[Attack], is_drum: &[bool]) -> bool {
    attacks.iter().any(|attack| {
        !attack.fingerprint.is_faint() && !is_near_drum(attacks, is_drum, attack, -NEAR_S..HIT_S)
    })
}
