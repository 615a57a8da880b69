use super::{Ramp, lerp};
use crate::CHUNK;

/// A whole-sample delay that cross-fades to each new length.
pub struct Delay {
    ring: Vec<f32>,
    head: usize,
    len: usize,
    previous_len: usize,
    /// The share of `previous_len` in the output.
    fade: Ramp,
    /// Taken up as soon as no fade is running.
    wanted_len: usize,
}

impl Delay {
    /// A delay of no length, with room for `max_len` samples.
    pub fn new(sample_rate: f32, max_len: usize) -> Self {
        let (ring, fade) = (vec![0.0; max_len + CHUNK], Ramp::new(sample_rate));
        Self { ring, head: 0, len: 0, previous_len: 0, fade, wanted_len: 0 }
    }

    /// Fades to a new length, capped at the room there is.
    pub fn set_len(&mut self, len: usize) {
        self.wanted_len = len.min(self.ring.len() - CHUNK);
    }

    /// Jumps to the length last set.
    pub fn settle(&mut self) {
        self.len = self.wanted_len;
        self.fade.settle();
    }

    /// Forgets the audio in the line.
    pub fn reset(&mut self) {
        self.ring.fill(0.0);
        self.settle();
    }

    /// Delays `audio` in place.
    pub fn process(&mut self, audio: &mut [f32]) {
        for chunk in audio.chunks_mut(CHUNK) {
            let (near, far) = chunk.split_at(chunk.len().min(self.ring.len() - self.head));
            self.ring[self.head..][..near.len()].copy_from_slice(near);
            self.ring[..far.len()].copy_from_slice(far);
            if self.len == self.wanted_len && self.fade.steady().is_some() {
                let start = self.behind(self.head, self.len);
                let (near, far) = chunk.split_at_mut(chunk.len().min(self.ring.len() - start));
                near.copy_from_slice(&self.ring[start..][..near.len()]);
                far.copy_from_slice(&self.ring[..far.len()]);
            } else {
                self.read_fading(chunk);
            }
            self.head = self.wrap(self.head + chunk.len());
        }
    }

    fn read_fading(&mut self, chunk: &mut [f32]) {
        for (i, x) in chunk.iter_mut().enumerate() {
            if self.len != self.wanted_len && self.fade.steady().is_some() {
                (self.previous_len, self.len) = (self.len, self.wanted_len);
                self.fade.set(1.0);
                self.fade.settle();
                self.fade.set(0.0);
            }
            let now = self.wrap(self.head + i);
            let [new, old] = [self.len, self.previous_len].map(|n| self.ring[self.behind(now, n)]);
            *x = lerp(new, old, self.fade.advance());
        }
    }

    fn behind(&self, index: usize, lag: usize) -> usize {
        self.wrap(index + self.ring.len() - lag)
    }

    fn wrap(&self, index: usize) -> usize {
        if index >= self.ring.len() { index - self.ring.len() } else { index }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_lengths_are_reached_without_a_jump() {
        let input: Vec<f32> = (0..9000).map(|i| (i as f32 * 0.01).sin()).collect();
        let (mut delay, mut output) = (Delay::new(48_000.0, 960), input.clone());
        for (block, len) in output.chunks_mut(700).zip([0, 0, 300, 960].into_iter().chain([77; 9]))
        {
            delay.set_len(len);
            delay.process(block);
        }
        assert!(output.windows(2).all(|w| (w[1] - w[0]).abs() < 0.0125));
        assert_eq!(output[..1400], input[..1400]);
        assert_eq!(output[6077..], input[6000..9000 - 77]);
    }
}
