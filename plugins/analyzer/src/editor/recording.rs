use std::collections::VecDeque;

/// The longest span on screen, and enough before it for frames and windows to fill.
pub const KEPT_S: f32 = 11.0;

/// The last seconds of one source. The analysis and the spectrogram read it at their own pace, and
/// can start again from its oldest sample when a setting changes.
pub struct Recording {
    pub sample_rate: f32,
    channels: Vec<VecDeque<f32>>,
    /// How many samples it has ever taken.
    pub end: u64,
}

impl Recording {
    pub fn new(sample_rate: f32, channels: usize) -> Self {
        Self { sample_rate, channels: vec![VecDeque::new(); channels], end: 0 }
    }

    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    pub fn push(&mut self, audio: &[Vec<f32>]) {
        for (kept, new) in self.channels.iter_mut().zip(audio) {
            kept.extend(new);
            kept.drain(..kept.len().saturating_sub((KEPT_S * self.sample_rate) as usize));
        }
        self.end += audio.first().map_or(0, Vec::len) as u64;
    }

    /// The position of its oldest sample.
    pub fn start(&self) -> u64 {
        self.end - self.channels.first().map_or(0, VecDeque::len) as u64
    }

    /// Each channel's samples from a position that it still holds; at most `most` of them.
    pub fn read(&self, from: u64, most: usize) -> Vec<Vec<f32>> {
        let skipped = (from - self.start()) as usize;
        self.channels
            .iter()
            .map(|channel| channel.range(skipped..).take(most).copied().collect())
            .collect()
    }
}
