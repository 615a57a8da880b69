//! When routes step.

use shared_dsp::features::FRAME_RATE;

/// Counts frames in samples, for routes that have no analysis of their own to set their pace.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    frame_len: f64,
    /// The fraction of a sample that the next frame inherits, and the samples left in this one.
    owed: f64,
    left: usize,
    /// The frames in a step, and those of this one that have ended.
    pub stride: u32,
    ended: u32,
}

impl Pace {
    pub fn new(sample_rate: f32) -> Self {
        let frame_len = f64::from(sample_rate / FRAME_RATE);
        Self { frame_len, owed: 0.0, left: 0, stride: 1, ended: 0 }
    }

    pub fn restart(&mut self) {
        (self.owed, self.ended) = (0.0, 0);
        self.start_frame();
    }

    fn start_frame(&mut self) {
        self.owed += self.frame_len;
        self.left = self.owed as usize;
        self.owed -= self.left as f64;
    }

    /// The samples to the next step.
    #[inline]
    pub fn room(mut self) -> usize {
        (self.ended + 1..self.stride).fold(self.left, |room, _| {
            self.start_frame();
            room + self.left
        })
    }

    /// Passes at most `room` samples. `on_frame` gets the offset of each frame's end. Returns the frames
    /// in the step that is then due, if one is.
    #[inline]
    pub fn advance(&mut self, len: usize, mut on_frame: impl FnMut(usize)) -> Option<u32> {
        let mut at = 0;
        while at + self.left <= len {
            at += self.left;
            on_frame(at);
            self.ended += 1;
            self.start_frame();
        }
        self.left -= len - at;
        (at == len && self.ended >= self.stride).then(|| std::mem::take(&mut self.ended))
    }
}
