//! The last seconds of the Gate's work, merged into the columns that its pictures draw.

use super::GateReading;
use crossflux_ui::{Extent, Frame, HISTORY_S};
use shared_dsp::effects::gate::GateSettings;
use shared_dsp::effects::gate::drum::{Drum, JudgedAttack};
use std::collections::VecDeque;

/// Frames are merged as they come, so that a column keeps its shape while it scrolls.
const FRAMES_PER_COLUMN: usize = 10;

/// A few frames merged into one. It is about a pixel of the picture.
#[derive(Clone, Copy, Default)]
pub struct Column {
    duration_s: f32,
    pub input: Extent,
    pub output: Extent,
    /// The greatest flux, so that no peak is lost.
    pub flux: f32,
    /// The mean of how far the gate was open, from 0 to 1.
    pub openness: f32,
    pub has_sound: bool,
    /// The attack that the learnt drum has judged, or the one most like it if there were two.
    pub attack: Option<JudgedAttack>,
    /// It tells a column from the others as they scroll.
    pub number: usize,
}

/// The last `HISTORY_S` seconds.
#[derive(Default)]
pub struct History {
    /// Newest first.
    columns: VecDeque<Column>,
    /// The column that the next frame is merged into, and the number of frames that it has so far.
    growing: Column,
    frames: usize,
}

impl History {
    pub fn push(&mut self, frame: &Frame<GateReading>) {
        let column = &mut self.growing;
        column.duration_s += frame.duration_s;
        column.input = frame.input.into_iter().fold(column.input, Extent::union);
        column.output = frame.output.into_iter().fold(column.output, Extent::union);
        column.flux = column.flux.max(frame.reading.flux);
        column.openness += frame.reading.openness / FRAMES_PER_COLUMN as f32;
        column.has_sound |= !frame.is_silent();
        if let Some(attack) = frame.reading.attack
            && column.attack.is_none_or(|other| attack.verdict.likeness > other.verdict.likeness)
        {
            column.attack = Some(attack);
        }
        self.frames += 1;
        if self.frames == FRAMES_PER_COLUMN {
            self.frames = 0;
            let kept = (HISTORY_S / column.duration_s) as usize + 1;
            let next = Column { number: column.number + 1, ..Column::default() };
            self.columns.push_front(std::mem::replace(column, next));
            self.columns.truncate(kept);
        }
    }

    /// Each column with its time in seconds, which is 0 for the newest and negative for the others.
    pub fn timed(&self) -> impl Iterator<Item = (f32, &Column)> {
        self.columns
            .iter()
            .enumerate()
            .map(|(age, column)| (age as f32 * -column.duration_s, column))
    }

    /// Shows what a drum that has just been taught would make of the attacks.
    pub fn judge_again(&mut self, drum: &Drum, settings: &GateSettings) {
        for attack in self.columns.iter_mut().filter_map(|column| column.attack.as_mut()) {
            attack.verdict = drum.judge(&attack.fingerprint, settings);
        }
    }

    pub fn with_sound(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| column.has_sound)
    }
}
