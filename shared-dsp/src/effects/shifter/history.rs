/// A vector may be loaded from the last sample.
const SLACK: usize = 16;

/// One channel's input, readable as slices. Each hop is written twice, so none costs more than another.
pub(super) struct History {
    store: Vec<f32>,
    kept: usize,
    head: usize,
}

impl History {
    pub fn new(len: usize, hop: usize) -> Self {
        let kept = (len + SLACK).next_multiple_of(hop);
        Self { store: vec![0.0; 2 * kept + SLACK], kept, head: 0 }
    }

    pub fn len(&self) -> usize {
        self.kept
    }

    pub fn reset(&mut self) {
        self.store.fill(0.0);
    }

    pub fn push(&mut self, hop: &[f32]) {
        for start in [self.head, self.head + self.kept] {
            self.store[start..][..hop.len()].copy_from_slice(hop);
        }
        self.head = (self.head + hop.len()) % self.kept;
    }

    /// The newest `len` samples, oldest first, and then some that mean nothing.
    #[inline(always)]
    pub fn last(&self, len: usize) -> &[f32] {
        &self.store[self.head + self.kept - len..]
    }
}
