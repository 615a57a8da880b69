//! Finds the least look-ahead that a drum needs.
//!
//! A longer look-ahead lets the gate hear more of each attack before it decides, but it is latency.
//! So each length is tried by cross-validation: the drum is learnt from most of the examples and
//! judged on the rest, in turns. The shortest length that makes the fewest mistakes is the one.

use super::{Drum, Example};
use crate::effects::gate::GateSettings;

/// With less look-ahead than this, a learnt drum loses the start of each attack.
pub const LEAST_LOOKAHEAD_S: f32 = 0.005;
/// The spans of the model's three fits, each with a millisecond in which the gate opens.
const LOOKAHEADS_S: [f32; 3] = [LEAST_LOOKAHEAD_S, 0.009, 0.017];
/// Each turn leaves out one example in this many.
const TURNS: usize = 5;

/// The least `GateSettings::lookahead_s` at which `drum` is told from its spill as well as it can be.
pub fn needed_lookahead_s(drum: &Drum) -> f32 {
    let mut mistakes = [0; LOOKAHEADS_S.len()];
    for turn in 0..TURNS {
        let mut studied: Vec<Example> = Vec::new();
        let mut left_out = Vec::new();
        for (index, &example) in drum.examples().iter().enumerate() {
            if index % TURNS == turn { left_out.push(example) } else { studied.push(example) }
        }
        let pupil = Drum::new(&studied);
        for (count, lookahead_s) in mistakes.iter_mut().zip(LOOKAHEADS_S) {
            let settings = GateSettings { lookahead_s, ..GateSettings::default() };
            let is_mistaken = |example: &&Example| {
                pupil.judge(&example.fingerprint, &settings).is_kept != example.is_drum
            };
            *count += left_out.iter().filter(is_mistaken).count();
        }
    }
    // Of equal counts, this takes the first.
    let best = (0..LOOKAHEADS_S.len()).min_by_key(|&index| mistakes[index]).unwrap_or(0);
    LOOKAHEADS_S[best]
}
