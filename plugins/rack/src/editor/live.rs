//! What the pictures know of the audio.

use crossflux_ui::{Columns, Frame};
use shared_dsp::effects::rack::{Module, RackReading, Song};

pub const REEL_S: f32 = 10.0;
const COLUMN_S: f32 = 0.02;
/// A level falls by 60 dB in about this long.
const FALL_S: f32 = 1.0;

#[derive(Clone, Copy, Default)]
pub struct Reading {
    pub rack: RackReading,
    pub song: Song,
}

pub struct Live {
    pub last: Reading,
    /// By module, the fading peak of its output.
    pub levels: [f32; Module::ALL.len()],
    /// The peaks of what Time has recorded.
    pub reel: Columns<f32>,
}

impl Default for Live {
    fn default() -> Self {
        let (last, levels) = Default::default();
        Self { last, levels, reel: Columns::new(COLUMN_S, REEL_S) }
    }
}

impl Live {
    pub fn feed(&mut self, frame: &Frame<Reading>) {
        self.last = frame.reading;
        let kept = 0.001f32.powf(frame.duration_s / FALL_S);
        for (level, &module) in self.levels.iter_mut().zip(Module::ALL) {
            *level = self.last.rack.peak(module).max(*level * kept).max(1e-6);
        }
        let Some(peak) = self.last.rack.time_recorded else { return };
        self.reel.growing = self.reel.growing.max(peak);
        self.reel.advance(frame.duration_s);
    }
}
