use crate::primitives::{gain_to_db, larger, peak, to_samples};

const OPENS_ABOVE: f32 = 0.5;
/// Lower, so that a decision hovering at the threshold is one hit.
const CLOSES_BELOW: f32 = 0.25;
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
    state: State,
}

impl Trigger {
    pub fn new(sample_rate: f32) -> Self {
        Self { sample_rate, measuring: 0, state: State::Shut }
    }

    pub fn set_lookahead(&mut self, lookahead_s: f32) {
        let measuring_s = (lookahead_s - REACTION_S).max(MIN_MEASURING_S);
        self.measuring = to_samples(measuring_s, self.sample_rate);
    }

    pub fn reset(&mut self) {
        self.state = State::Shut;
    }

    pub fn process(
        &mut self,
        decision: &[f32],
        key: &[impl AsRef<[f32]>],
        mut emit: impl FnMut(usize, Hit),
    ) {
        if matches!(self.state, State::Shut) && peak(decision) <= OPENS_ABOVE {
            return;
        }
        for (i, &open) in decision.iter().enumerate() {
            self.state = match self.state {
                State::Shut if open > OPENS_ABOVE => {
                    State::Measuring { left: self.measuring, level: 0.0 }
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
                State::Open { left: 0 } if open < CLOSES_BELOW => {
                    emit(i, Hit::End);
                    State::Shut
                }
                State::Open { left } => State::Open { left: left.saturating_sub(1) },
                State::Shut => State::Shut,
            };
        }
    }
}
