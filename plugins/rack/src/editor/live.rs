//! What the pictures know of the audio.

use crossflux_ui::Frame;
use shared_dsp::effects::rack::{Module, RackReading, Song};
use std::collections::VecDeque;

pub const REEL_S: f32 = 10.0;
pub const COLUMN_S: f32 = 0.02;
/// A level falls by 60 dB in about this long.
const FALL_S: f32 = 1.0;

#[derive(Clone, Copy, Default)]
pub struct Reading {
    pub rack: RackReading,
    pub song: Song,
}

#[derive(Default)]
pub struct Live {
    pub last: Reading,
    /// By module, the fading peak of its output.
    pub levels: [f32; Module::ALL.len()],
    /// The peak of each `COLUMN_S` that Time has recorded, newest first.
    pub reel: VecDeque<f32>,
    growing: f32,
    filled_s: f32,
}

impl Live {
    pub fn feed(&mut self, frame: &Frame<Reading>) {
        self.last = frame.reading;
        let kept = 0.001f32.powf(frame.duration_s / FALL_S);
        for (level, &module) in self.levels.iter_mut().zip(Module::ALL) {
            *level = self.last.rack.peak(module).max(*level * kept).max(1e-6);
        }
        let Some(peak) = self.last.rack.time_recorded else { return };
        (self.growing, self.filled_s) = (self.growing.max(peak), self.filled_s + frame.duration_s);
        if self.filled_s >= COLUMN_S {
            self.filled_s -= COLUMN_S;
            self.reel.push_front(std::mem::take(&mut self.growing));
            self.reel.truncate((REEL_S / COLUMN_S) as usize);
        }
    }
}
