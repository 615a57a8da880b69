use super::GateSettings;
use super::envelope::sigmoid;
use crate::primitives::{gain_to_db, larger, peak, to_samples};
use std::ops::Range;

const OPENS_ABOVE: f32 = 0.5;
/// A click is over before the detector opens, so a hit's level reaches back one or two of these.
const CELL_S: f32 = 0.004;
/// About how long the detector takes over a drum hit.
const REACTION_S: f32 = 0.002;
/// The least time spent measuring a hit, when there is no look-ahead to spend.
const MIN_MEASURING_S: f32 = 0.002;
/// No drum is played faster.
const MIN_HIT_S: f32 = 0.02;
/// Velocity rises from 0 to 1 over this range below full scale.
const VELOCITY_RANGE_DB: f32 = 60.0;

/// An opening of the gate, timed to the delayed audio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hit {
    /// `velocity` follows the key's peak in decibels, from 1/127 to 1.
    Start {
        velocity: f32,
    },
    End,
}

#[derive(Clone, Copy)]
enum State {
    Shut,
    Measuring { left: usize, level: f32 },
    Open { left: usize },
}

/// Turns openings into hits. It spends the look-ahead measuring each one's level.
pub(super) struct Trigger {
    sample_rate: f32,
    measuring: usize,
    closes_at: f32,
    /// The key's peak in the last cell and in the current one, and the samples left in that.
    recent: [f32; 2],
    cell_left: usize,
    state: State,
}

impl Trigger {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            measuring: 0,
            closes_at: 0.0,
            recent: [0.0; 2],
            cell_left: 0,
            state: State::Shut,
        }
    }

    pub fn set(&mut self, settings: &GateSettings) {
        // Below the opening, so that a decision hovering there is one hit; and above what silence
        // gives on a soft curve, so that every hit ends.
        self.closes_at = OPENS_ABOVE.midpoint(sigmoid(0.0, settings.threshold, settings.sharpness));
        let measuring_s = (settings.lookahead_s - REACTION_S).max(MIN_MEASURING_S);
        self.measuring = to_samples(measuring_s, self.sample_rate);
    }

    pub fn reset(&mut self) {
        (self.state, self.recent, self.cell_left) = (State::Shut, [0.0; 2], 0);
    }

    pub fn process(
        &mut self,
        decision: &[f32],
        key: &[impl AsRef<[f32]>],
        mut emit: impl FnMut(usize, Hit),
    ) {
        let mut start = 0;
        while start < decision.len() {
            if self.cell_left == 0 {
                self.cell_left = to_samples(CELL_S, self.sample_rate).max(1);
                self.recent = [self.recent[1], 0.0];
            }
            let cell = start..decision.len().min(start + self.cell_left);
            if !matches!(self.state, State::Shut) || peak(&decision[cell.clone()]) > OPENS_ABOVE {
                self.follow(decision, key, cell.clone(), &mut emit);
            }
            self.recent[1] = larger(self.recent[1], level_in(key, cell.clone()));
            (start, self.cell_left) = (cell.end, self.cell_left - cell.len());
        }
    }

    fn follow(
        &mut self,
        decision: &[f32],
        key: &[impl AsRef<[f32]>],
        cell: Range<usize>,
        emit: &mut impl FnMut(usize, Hit),
    ) {
        for (i, &open) in cell.clone().zip(&decision[cell.clone()]) {
            self.state = match self.state {
                State::Shut if open > OPENS_ABOVE => {
                    let level =
                        self.recent.into_iter().fold(level_in(key, cell.start..i + 1), larger);
                    State::Measuring { left: self.measuring, level }
                }
                State::Measuring { left: ..=1, level } => {
                    let velocity = 1.0 + gain_to_db(level) / VELOCITY_RANGE_DB;
                    emit(i, Hit::Start { velocity: velocity.clamp(1.0 / 127.0, 1.0) });
                    State::Open { left: to_samples(MIN_HIT_S, self.sample_rate) }
                }
                State::Measuring { left, level } => {
                    let level = key.iter().map(|x| x.as_ref()[i].abs()).fold(level, larger);
                    State::Measuring { left: left - 1, level }
                }
                State::Open { left: 0 } if open <= self.closes_at => {
                    emit(i, Hit::End);
                    State::Shut
                }
                State::Open { left } => State::Open { left: left.saturating_sub(1) },
                State::Shut => State::Shut,
            };
        }
    }
}

fn level_in(key: &[impl AsRef<[f32]>], span: Range<usize>) -> f32 {
    key.iter().map(|channel| peak(&channel.as_ref()[span.clone()])).fold(0.0, larger)
}
