use std::collections::VecDeque;

/// A scrolling history. Frames are merged as they come, so that a column keeps its shape while it moves.
pub struct Columns<T> {
    /// The column to merge the next frame into.
    pub growing: T,
    /// Newest first.
    whole: VecDeque<T>,
    filled_s: f32,
    column_s: f32,
    kept: usize,
}

impl<T: Default> Columns<T> {
    pub fn new(column_s: f32, span_s: f32) -> Self {
        let kept = (span_s / column_s) as usize + 1;
        Self { growing: T::default(), whole: VecDeque::new(), filled_s: 0.0, column_s, kept }
    }

    /// Call it after merging a frame.
    pub fn advance(&mut self, duration_s: f32) {
        self.filled_s += duration_s;
        if self.filled_s >= self.column_s {
            self.filled_s -= self.column_s;
            self.whole.push_front(std::mem::take(&mut self.growing));
            self.whole.truncate(self.kept);
        }
    }

    /// Each column with its time, from 0 back.
    pub fn timed(&self) -> impl DoubleEndedIterator<Item = (f32, &T)> + Clone {
        self.whole.iter().enumerate().map(|(age, column)| (age as f32 * -self.column_s, column))
    }
}
