use crate::MAX_CHANNELS;

/// Turns blocks of any length into frames of `LEN` samples, at a latency of one frame. It has the
/// audio itself and `INPUTS - 1` further signals.
pub(crate) struct Framer<const LEN: usize, const INPUTS: usize> {
    pub inputs: [[[f32; LEN]; MAX_CHANNELS]; INPUTS],
    pub output: [[f32; LEN]; MAX_CHANNELS],
    filled: usize,
}

impl<const LEN: usize, const INPUTS: usize> Default for Framer<LEN, INPUTS> {
    fn default() -> Self {
        Self {
            inputs: [[[0.0; LEN]; MAX_CHANNELS]; INPUTS],
            output: [[0.0; LEN]; MAX_CHANNELS],
            filled: 0,
        }
    }
}

impl<const LEN: usize, const INPUTS: usize> Framer<LEN, INPUTS> {
    /// Swaps audio for output from `start` on, and moves that on. Returns whether a frame is whole, in
    /// which case its output must be written before the next call.
    pub fn exchange(
        &mut self,
        start: &mut usize,
        audio: &mut [&mut [f32]],
        others: &[&[&[f32]]],
    ) -> bool {
        let len = (LEN - self.filled).min(audio[0].len() - *start);
        let (block, frame) = (*start..*start + len, self.filled..self.filled + len);
        for (channel, audio) in audio.iter_mut().enumerate() {
            self.inputs[0][channel][frame.clone()].copy_from_slice(&audio[block.clone()]);
            audio[block.clone()].copy_from_slice(&self.output[channel][frame.clone()]);
            for (input, other) in self.inputs[1..].iter_mut().zip(others) {
                input[channel][frame.clone()].copy_from_slice(&other[channel][block.clone()]);
            }
        }
        (*start, self.filled) = (block.end, frame.end % LEN);
        self.filled == 0
    }
}
