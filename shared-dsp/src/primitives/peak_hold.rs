use super::{larger, peak, to_samples};
use std::collections::VecDeque;

/// The resolution of the hold time.
const CELL_S: f32 = 1.0 / 3000.0;

/// The maximum of a non-negative signal over a recent span, which may change at any time.
///
/// Rises pass at once. The past is kept as one maximum per cell, and a fall is spread over a cell
/// so that the output has no steps.
pub(crate) struct PeakHold {
    cell_len: usize,
    cells_per_s: f32,
    max_span: u64,
    span: u64,
    /// Cell numbers and maxima that may yet be the largest: falling from front to back.
    candidates: VecDeque<(u64, f32)>,
    cell: u64,
    filled: usize,
    cell_peak: f32,
    /// What earlier cells hold up by the end of this one, and how fast it falls to there.
    tail: f32,
    fall: f32,
}

impl PeakHold {
    pub fn new(sample_rate: f32, max_hold_s: f32) -> Self {
        let cell_len = to_samples(CELL_S, sample_rate).max(1);
        let cells_per_s = sample_rate / cell_len as f32;
        let max_span = to_samples(max_hold_s, cells_per_s);
        Self {
            cell_len,
            cells_per_s,
            max_span: max_span as u64,
            span: 0,
            candidates: VecDeque::with_capacity(max_span + 1),
            cell: 0,
            filled: 0,
            cell_peak: 0.0,
            tail: 0.0,
            fall: 0.0,
        }
    }

    pub fn set_hold(&mut self, hold_s: f32) {
        // The current cell and the fall add one cell on average, unless a cell is one sample.
        let cells = (to_samples(hold_s, self.cells_per_s) as u64).min(self.max_span);
        self.span = cells.saturating_sub(u64::from(self.cell_len > 1));
    }

    pub fn reset(&mut self) {
        self.candidates.clear();
        (self.filled, self.cell_peak, self.tail, self.fall) = (0, 0.0, 0.0, 0.0);
    }

    #[inline(always)]
    pub fn process(&mut self, mut signal: &mut [f32]) {
        while !signal.is_empty() {
            let (part, rest) = signal.split_at_mut(signal.len().min(self.cell_len - self.filled));
            // A gate is shut most of the time, and then there is nothing to hold.
            if self.tail + self.fall + self.cell_peak + peak(part) > 0.0 {
                let (mut cell_peak, mut left) = (self.cell_peak, self.cell_len - self.filled);
                for x in part.iter_mut() {
                    left -= 1;
                    cell_peak = larger(cell_peak, *x);
                    *x = larger(cell_peak, self.tail + self.fall * left as i32 as f32);
                }
                self.cell_peak = cell_peak;
            }
            self.filled += part.len();
            if self.filled == self.cell_len {
                self.close_cell();
            }
            signal = rest;
        }
    }

    #[inline(always)]
    fn close_cell(&mut self) {
        while self.candidates.pop_back_if(|&mut (_, peak)| peak <= self.cell_peak).is_some() {}
        self.candidates.push_back((self.cell, self.cell_peak));
        self.cell += 1;
        while self.candidates.pop_front_if(|&mut (at, _)| self.cell - at > self.span).is_some() {}
        let from = larger(self.tail, self.cell_peak);
        self.tail = self.candidates.front().map_or(0.0, |&(_, peak)| peak);
        self.fall = (from - self.tail) / self.cell_len as f32;
        (self.filled, self.cell_peak) = (0, 0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_lies_between_the_exact_maxima_one_cell_shorter_and_longer() {
        let mut rng = fastrand::Rng::with_seed(1);
        let input: Vec<f32> = (0..8000).map(|_| (rng.f32().powi(400) - 0.01).max(0.0)).collect();
        let (mut hold, mut output) = (PeakHold::new(48_000.0, 1.0), input.clone());
        hold.set_hold(0.01);
        output.chunks_mut(37).for_each(|block| hold.process(block));
        for (i, &y) in output.iter().enumerate() {
            let exact = |len: usize| peak(&input[i.saturating_sub(len)..=i]);
            assert!(exact(480 - 16) <= y && y <= exact(480 + 16) + 1e-6, "at {i}");
        }
    }
}
