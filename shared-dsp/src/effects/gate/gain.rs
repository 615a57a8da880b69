//! Turns the gate's openness into a gain, `shut + (open − shut) · openness`.
//!
//! Every mode and every way of listening is one pair of the gains `shut` and `open`. Both are
//! ramped, so a change of mode needs no cross-fade of its own.

use super::{GateSettings, Listen, Mode};
use crate::CHUNK;
use crate::primitives::{Ramp, db_to_gain};

/// The linear gains at an openness of 0 and of 1.
#[derive(Clone, Copy)]
pub(super) struct GainPair {
    shut: f32,
    open: f32,
}

impl GainPair {
    /// The gain at an openness from 0 to 1.
    #[inline(always)]
    pub fn at(self, openness: f32) -> f32 {
        self.shut + (self.open - self.shut) * openness
    }

    pub fn of(settings: &GateSettings) -> Self {
        let output = match settings.mode {
            Mode::Gate => Self { shut: db_to_gain(-settings.range_db), open: 1.0 },
            Mode::Suppress => Self { shut: 1.0, open: db_to_gain(-settings.range_db) },
            Mode::Shape => Self {
                shut: db_to_gain(settings.sustain_gain_db),
                open: db_to_gain(settings.attack_gain_db),
            },
        };
        match settings.listen {
            Listen::Output => output,
            Listen::Removed => Self { shut: 1.0 - output.shut, open: 1.0 - output.open },
            Listen::Key => Self { shut: 1.0, open: 1.0 },
        }
    }
}

/// The two gains over one chunk, which all channels share.
pub(super) enum ChunkGains<'a> {
    Steady(GainPair),
    Moving { shut: &'a [f32], open: &'a [f32] },
}

impl ChunkGains<'_> {
    /// The two gains at one sample of the chunk.
    #[inline(always)]
    pub fn pair(&self, index: usize) -> GainPair {
        match *self {
            Self::Steady(pair) => pair,
            Self::Moving { shut, open } => GainPair { shut: shut[index], open: open[index] },
        }
    }

    /// Multiplies each sample of `audio` by the gain at its `openness`.
    #[inline(always)]
    pub fn apply(&self, openness: &[f32], audio: &mut [f32]) {
        let samples = audio.iter_mut().zip(openness);
        match *self {
            Self::Steady(pair) => {
                for (sample, &openness) in samples {
                    *sample *= pair.at(openness);
                }
            }
            Self::Moving { shut, open } => {
                for ((sample, &openness), (&shut, &open)) in samples.zip(shut.iter().zip(open)) {
                    *sample *= GainPair { shut, open }.at(openness);
                }
            }
        }
    }
}

pub(super) struct Gain {
    shut: Ramp,
    open: Ramp,
    /// Each ramp's values over the current chunk. They are filled only while one of them moves.
    shut_values: [f32; CHUNK],
    open_values: [f32; CHUNK],
}

impl Gain {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            shut: Ramp::new(sample_rate),
            open: Ramp::new(sample_rate),
            shut_values: [0.0; CHUNK],
            open_values: [0.0; CHUNK],
        }
    }

    pub fn set(&mut self, settings: &GateSettings) {
        let target = GainPair::of(settings);
        self.shut.set(target.shut);
        self.open.set(target.open);
    }

    /// Jumps to the gains that were last set.
    pub fn settle(&mut self) {
        self.shut.settle();
        self.open.settle();
    }

    /// Moves on by `len` samples, and returns the gains over them.
    #[inline(always)]
    pub fn advance(&mut self, len: usize) -> ChunkGains<'_> {
        if let Some(shut) = self.shut.steady()
            && let Some(open) = self.open.steady()
        {
            return ChunkGains::Steady(GainPair { shut, open });
        }
        let shut = &mut self.shut_values[..len];
        let open = &mut self.open_values[..len];
        self.shut.fill(shut);
        self.open.fill(open);
        ChunkGains::Moving { shut, open }
    }
}
