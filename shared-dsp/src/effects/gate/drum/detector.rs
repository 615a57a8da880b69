//! Turns the attacks that are the learnt drum's into the gate's decision, in time with the audio.
//!
//! Each attack goes through these stages as it ages. The audio is late by the look-ahead, so the
//! gate is open when the attack reaches it.
//!
//! ```text
//! found at 4 ms → judged at 4, 8 or 16 ms → the gate opens → announced at the look-ahead
//! ```

use super::finder::{AttackFinder, FOUND_AT_CELLS, LEAST_GAP_CELLS};
use super::fingerprint::{CELL_S, SPAN_CELLS, WHOLE_CELLS, db_to_power};
use super::model::span_for;
use super::{Drum, Fingerprint, Verdict};
use crate::effects::gate::{GateSettings, MAX_LOOKAHEAD_S};
use crate::primitives::db_to_gain;
use crate::{CHUNK, InstructionSet};
use fearless_simd::{dispatch, prelude::*};
use std::collections::VecDeque;
use std::ops::Range;

/// The gate opens this long before the delayed attack, if the look-ahead has that much to spare. At
/// the default attack time it is then 98 % open.
pub(super) const LEAD_CELLS: usize = 2;
/// A hit keeps the decision up for this long, as a peak of the flux would. The hold comes after it.
pub(super) const OPEN_CELLS: usize = 10;
/// An attack has been through all its stages at this age. Cells are rounded to whole samples, so
/// the longest look-ahead may span a few more of them.
const OLDEST_CELLS: usize = (MAX_LOOKAHEAD_S / CELL_S) as usize + 4;
/// How far a drum's peak typically lies above its RMS level in a fingerprint's span.
const CREST_DB: f32 = 9.5;

/// The span of a fingerprint that has been heard when its attack is found.
const FOUND_SPAN: usize = 1;
/// A hi-hat that comes a few milliseconds before the drum is rightly kept, since its fingerprint
/// holds the drum. But the note belongs to an attack after it that is this much louder.
const OVERTAKES_DB: f32 = 6.0;

/// An attack and what the gate made of it, for a display.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct JudgedAttack {
    pub fingerprint: Fingerprint,
    pub verdict: Verdict,
}

/// An attack on its way through the stages.
struct Pending {
    /// How many of its cells have been heard.
    age: usize,
    verdict: Option<Verdict>,
    /// Its level in the first cells, by which it was found.
    first_level_db: f32,
    /// The peak with which it is to be announced, or 0.
    peak: f32,
    has_opened: bool,
}

pub(in crate::effects::gate) struct DrumDetector {
    instruction_set: InstructionSet,
    drum: Drum,
    finder: AttackFinder,
    settings: GateSettings,
    lookahead_cells: usize,
    /// The oldest is at the front.
    pending: VecDeque<Pending>,
    /// For how many more cells the decision stays up.
    open_cells: usize,
    /// The peak of a hit that is to be announced at the next sample, or 0.
    due_peak: f32,
    newest: Option<JudgedAttack>,
    /// At each sample of the chunk, 1 if the gate should open and otherwise 0.
    pub decision: [f32; CHUNK],
    /// At each sample of the chunk, the peak of the hit that the delayed audio reaches there, or 0.
    pub hit_peaks: [f32; CHUNK],
}

impl DrumDetector {
    pub fn new(sample_rate: f32, instruction_set: InstructionSet) -> Self {
        Self {
            instruction_set,
            drum: Drum::default(),
            finder: AttackFinder::new(sample_rate),
            settings: GateSettings::default(),
            lookahead_cells: 0,
            pending: VecDeque::with_capacity(OLDEST_CELLS / LEAST_GAP_CELLS + 1),
            open_cells: 0,
            due_peak: 0.0,
            newest: None,
            decision: [0.0; CHUNK],
            hit_peaks: [0.0; CHUNK],
        }
    }

    pub fn has_drum(&self) -> bool {
        self.drum.is_learnt()
    }

    pub fn replace_drum(&mut self, drum: Drum) -> Drum {
        // With no drum it does not run, and so must stop and start in silence.
        if drum.is_learnt() != self.has_drum() {
            self.reset();
        }
        std::mem::replace(&mut self.drum, drum)
    }

    /// `latency` is the look-ahead in samples.
    pub fn set(&mut self, settings: &GateSettings, latency: usize) {
        self.settings = *settings;
        self.lookahead_cells = (latency / self.finder.cell_len).min(OLDEST_CELLS);
    }

    pub fn reset(&mut self) {
        self.finder.reset();
        self.pending.clear();
        self.open_cells = 0;
        self.due_peak = 0.0;
        self.newest = None;
        self.decision.fill(0.0);
        self.hit_peaks.fill(0.0);
    }

    /// The newest attack whose fingerprint has become whole since the last call.
    pub fn take_attack(&mut self) -> Option<JudgedAttack> {
        self.newest.take()
    }

    /// Fills the start of `decision` and `hit_peaks` from `span` of the key, which must fit in a chunk.
    pub fn process(&mut self, key: &[&[f32]], span: Range<usize>) {
        if self.has_drum() {
            dispatch!(self.instruction_set.0, simd => self.run_cells(simd, key, span));
        }
    }

    #[inline(always)]
    fn run_cells<S: Simd>(&mut self, simd: S, key: &[&[f32]], span: Range<usize>) {
        self.hit_peaks[..span.len()].fill(0.0);
        let mut start = 0;
        while start < span.len() {
            let end = span.len().min(start + self.finder.left_in_cell);
            self.decision[start..end].fill(f32::from(self.open_cells > 0));
            self.hit_peaks[start] = std::mem::take(&mut self.due_peak);
            self.finder.hear(simd, key, span.start + start..span.start + end);
            if self.finder.left_in_cell == 0 {
                let is_found = self.finder.end_cell();
                self.age_attacks(is_found);
            }
            start = end;
        }
    }

    /// Moves every attack on by a cell, and adds one if the finder has just found it.
    fn age_attacks(&mut self, is_found: bool) {
        self.open_cells = self.open_cells.saturating_sub(1);
        self.pending.pop_front_if(|attack| attack.age == OLDEST_CELLS);
        for attack in &mut self.pending {
            attack.age += 1;
        }
        if is_found {
            let fingerprint = self.finder.fingerprint(FOUND_AT_CELLS, 1.0);
            self.pending.push_back(Pending {
                age: FOUND_AT_CELLS,
                verdict: None,
                first_level_db: fingerprint.level_in_span_db(FOUND_SPAN),
                peak: 0.0,
                has_opened: false,
            });
        }
        for index in 0..self.pending.len() {
            self.judge_if_due(index);
            self.act_if_due(index);
        }
    }

    fn judge_if_due(&mut self, index: usize) {
        let attack = &mut self.pending[index];
        let span = span_for(&self.settings);
        let is_due = attack.verdict.is_none() && attack.age >= SPAN_CELLS[span];
        let is_whole = attack.age == WHOLE_CELLS;
        if !is_due && !is_whole {
            return;
        }
        let power_gain = db_to_power(self.settings.drum_trim_db);
        let fingerprint = self.finder.fingerprint(attack.age, power_gain);
        if is_due {
            let verdict = self.drum.judge(&fingerprint, &self.settings);
            attack.verdict = Some(verdict);
            if verdict.is_kept {
                attack.peak = db_to_gain(fingerprint.level_in_span_db(span) + CREST_DB);
            }
        }
        if is_whole && let Some(verdict) = attack.verdict {
            self.newest = Some(JudgedAttack { fingerprint, verdict });
        }
    }

    fn act_if_due(&mut self, index: usize) {
        let attack = &mut self.pending[index];
        let Some(verdict) = attack.verdict else { return };
        if verdict.is_kept && !attack.has_opened && attack.age + LEAD_CELLS >= self.lookahead_cells
        {
            attack.has_opened = true;
            self.open_cells = OPEN_CELLS;
        }
        if attack.peak == 0.0 || attack.age < self.lookahead_cells {
            return;
        }
        let peak = std::mem::take(&mut attack.peak);
        let overtaking_db = attack.first_level_db + OVERTAKES_DB;
        let mut younger = self.pending.range_mut(index + 1..);
        match younger.find(|next| next.first_level_db > overtaking_db) {
            // It is announced even if it is refused, so that the hit is not lost.
            Some(next) => next.peak = next.peak.max(peak),
            None => self.due_peak = peak,
        }
    }
}
