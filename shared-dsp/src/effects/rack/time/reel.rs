use super::super::stage::Recorder;
use crate::primitives::{NEGLIGIBLE, peak};

/// The recent past of two channels. Samples go by their number since it was erased.
pub(super) struct Reel {
    rings: [Vec<f32>; 2],
    len: i64,
    head: usize,
    /// `len` when the peak was last taken.
    seen: i64,
}

impl Reel {
    pub fn new(capacity: usize) -> Self {
        // Not zeros, for which the system would hand out pages only once the audio thread writes to them.
        Self { rings: [(); 2].map(|()| vec![NEGLIGIBLE; capacity]), len: 0, head: 0, seen: 0 }
    }

    /// The samples recorded.
    pub fn len(&self) -> i64 {
        self.len
    }

    /// The samples from a number on, in two parts. They must still be there.
    fn parts(&self, channel: usize, start: i64, len: usize) -> [&[f32]; 2] {
        let ring = &self.rings[channel];
        let near = &ring[(start % ring.len() as i64) as usize..];
        [&near[..len.min(near.len())], &ring[..len.saturating_sub(near.len())]]
    }

    /// What lies before its start is silence.
    pub fn copy(&self, channel: usize, start: i64, to: &mut [f32]) {
        let (before, rest) = to.split_at_mut((-start).clamp(0, to.len() as i64) as usize);
        before.fill(0.0);
        let [near, far] = self.parts(channel, start.max(0), rest.len());
        rest[..near.len()].copy_from_slice(near);
        rest[near.len()..].copy_from_slice(far);
    }

    /// Of the newest of what it has recorded since the last call; `None` if that is nothing.
    pub fn take_peak(&mut self) -> Option<f32> {
        let new = (self.len - std::mem::replace(&mut self.seen, self.len)).min(crate::CHUNK as i64);
        let parts = (0..2).flat_map(|channel| self.parts(channel, self.len - new, new as usize));
        (new > 0).then(|| parts.map(peak).fold(0.0, f32::max))
    }
}

impl Recorder for Reel {
    fn record(&mut self, mut audio: [&[f32]; 2]) {
        while !audio[0].is_empty() {
            let len = audio[0].len().min(self.rings[0].len() - self.head);
            for (ring, audio) in self.rings.iter_mut().zip(&mut audio) {
                ring[self.head..][..len].copy_from_slice(&audio[..len]);
                *audio = &audio[len..];
            }
            self.head = if self.head + len == self.rings[0].len() { 0 } else { self.head + len };
            self.len += len as i64;
        }
    }

    fn erase(&mut self) {
        (self.len, self.head, self.seen) = (0, 0, 0);
    }
}
