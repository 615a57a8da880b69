//! Turns the gate's openings into hits with a velocity, which a plugin can send as notes.
//!
//! A hit's velocity comes from the key's peak, which is not yet known when the gate opens. But the
//! audio is late by the look-ahead. So the trigger spends that time on measuring the peak, and then
//! announces the hit just as the delayed audio reaches it:
//!
//! ```text
//! velocity = 1 + (peak in dBFS) / 60, limited to the range from 1/127 to 1
//! ```
//!
//! A learnt drum's hits come ready timed and measured. Each is announced, also while the gate is
//! still open from the one before.

use super::GateSettings;
use super::decider::sigmoid;
use crate::primitives::{gain_to_db, larger, peak, to_samples};
use std::ops::Range;

/// The sigmoid gives this where the flux equals the threshold.
const OPENS_ABOVE: f32 = 0.5;
/// A click is over before the detector opens, so a hit's peak must reach back in time. The key's
/// peak is kept in cells of this length, and a hit takes in the current cell and the one before.
const CELL_S: f32 = 0.004;
/// About how long the detector takes to open on a drum hit. That much of the look-ahead is gone by
/// the time the measuring starts.
const REACTION_S: f32 = 0.002;
/// The least time spent on measuring a hit, when there is no look-ahead to spend.
const MIN_MEASURING_S: f32 = 0.002;
/// The shortest hit. No drum is played faster.
const MIN_HIT_S: f32 = 0.02;
/// Velocity rises from 0 to 1 over this range below full scale.
const VELOCITY_RANGE_DB: f32 = 60.0;
/// MIDI's velocity of 1. A velocity of 0 would end a note.
const MIN_VELOCITY: f32 = 1.0 / 127.0;

/// The start or the end of an opening of the gate, timed to the delayed audio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hit {
    Start {
        /// From 1/127 to 1. It follows the key's peak in decibels.
        velocity: f32,
    },
    End,
}

#[derive(Clone, Copy)]
enum State {
    Shut,
    /// The gate has opened, and the hit starts in `samples_left`.
    Measuring {
        samples_left: usize,
        key_peak: f32,
    },
    /// The hit has started, and may not end for `samples_left`.
    Open {
        samples_left: usize,
    },
}

pub(super) struct Trigger {
    sample_rate: f32,
    /// The samples from an opening to the start of its hit.
    measuring_len: usize,
    /// A hit ends when the decision has fallen to this.
    closes_at: f32,
    /// The key's peak in the last whole cell, and so far in the current one.
    previous_cell_peak: f32,
    cell_peak: f32,
    left_in_cell: usize,
    state: State,
}

impl Trigger {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            measuring_len: 0,
            closes_at: 0.0,
            previous_cell_peak: 0.0,
            cell_peak: 0.0,
            left_in_cell: 0,
            state: State::Shut,
        }
    }

    pub fn set(&mut self, settings: &GateSettings) {
        // The closing point lies below the opening one, so that a decision that hovers there is one
        // hit. It lies above what silence gives on a soft curve, so that every hit ends.
        let decision_in_silence = sigmoid(0.0, settings.threshold, settings.sharpness);
        self.closes_at = OPENS_ABOVE.midpoint(decision_in_silence);
        let measuring_s = (settings.lookahead_s - REACTION_S).max(MIN_MEASURING_S);
        self.measuring_len = to_samples(measuring_s, self.sample_rate);
    }

    pub fn reset(&mut self) {
        self.state = State::Shut;
        self.previous_cell_peak = 0.0;
        self.cell_peak = 0.0;
        self.left_in_cell = 0;
    }

    /// Reads one chunk of the gate's `decision` and of each channel of the `key`. It calls `emit`
    /// with each hit's index in the chunk.
    pub fn process(
        &mut self,
        decision: &[f32],
        key: &[impl AsRef<[f32]>],
        mut emit: impl FnMut(usize, Hit),
    ) {
        let mut start = 0;
        while start < decision.len() {
            if self.left_in_cell == 0 {
                self.left_in_cell = to_samples(CELL_S, self.sample_rate).max(1);
                self.previous_cell_peak = self.cell_peak;
                self.cell_peak = 0.0;
            }
            let end = decision.len().min(start + self.left_in_cell);
            // Most of the time the gate is shut and stays so, which needs no look at each sample.
            let is_shut = matches!(self.state, State::Shut);
            if !is_shut || peak(&decision[start..end]) > OPENS_ABOVE {
                self.step_through(decision, key, start..end, &mut emit);
            }
            self.cell_peak = larger(self.cell_peak, peak_in(key, start..end));
            self.left_in_cell -= end - start;
            start = end;
        }
    }

    /// As `process`, for a learnt drum. `peaks` holds each hit's peak at its sample, and else 0.
    pub fn process_drum(
        &mut self,
        decision: &[f32],
        peaks: &[f32],
        mut emit: impl FnMut(usize, Hit),
    ) {
        if matches!(self.state, State::Shut) && peak(peaks) == 0.0 {
            return;
        }
        for (i, (&decided, &hit_peak)) in decision.iter().zip(peaks).enumerate() {
            let is_struck = hit_peak > 0.0;
            match &mut self.state {
                State::Open { samples_left: samples_left @ 1.. } => {
                    *samples_left -= 1;
                    continue;
                }
                State::Open { .. } if is_struck || decided <= self.closes_at => emit(i, Hit::End),
                State::Open { .. } => continue,
                State::Shut | State::Measuring { .. } => {}
            }
            self.state = State::Shut;
            if is_struck {
                emit(i, Hit::Start { velocity: velocity(hit_peak) });
                self.state = State::Open { samples_left: to_samples(MIN_HIT_S, self.sample_rate) };
            }
        }
    }

    /// Moves the state on by each sample of `run`, which lies within one cell.
    fn step_through(
        &mut self,
        decision: &[f32],
        key: &[impl AsRef<[f32]>],
        run: Range<usize>,
        emit: &mut impl FnMut(usize, Hit),
    ) {
        for (i, &decided) in run.clone().zip(&decision[run.clone()]) {
            self.state = match self.state {
                State::Shut if decided > OPENS_ABOVE => {
                    let peak_in_run = peak_in(key, run.start..i + 1);
                    let key_peak =
                        larger(larger(peak_in_run, self.previous_cell_peak), self.cell_peak);
                    State::Measuring { samples_left: self.measuring_len, key_peak }
                }
                State::Shut => State::Shut,
                State::Measuring { samples_left: ..=1, key_peak } => {
                    emit(i, Hit::Start { velocity: velocity(key_peak) });
                    State::Open { samples_left: to_samples(MIN_HIT_S, self.sample_rate) }
                }
                State::Measuring { samples_left, key_peak } => {
                    let magnitudes = key.iter().map(|channel| channel.as_ref()[i].abs());
                    let key_peak = magnitudes.fold(key_peak, larger);
                    State::Measuring { samples_left: samples_left - 1, key_peak }
                }
                State::Open { samples_left: 0 } if decided <= self.closes_at => {
                    emit(i, Hit::End);
                    State::Shut
                }
                State::Open { samples_left } => {
                    State::Open { samples_left: samples_left.saturating_sub(1) }
                }
            };
        }
    }
}

fn velocity(key_peak: f32) -> f32 {
    (1.0 + gain_to_db(key_peak) / VELOCITY_RANGE_DB).clamp(MIN_VELOCITY, 1.0)
}

/// The largest magnitude in any channel of `key`, over `span`.
fn peak_in(key: &[impl AsRef<[f32]>], span: Range<usize>) -> f32 {
    key.iter().map(|channel| peak(&channel.as_ref()[span.clone()])).fold(0.0, larger)
}
