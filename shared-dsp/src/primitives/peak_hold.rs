//! The maximum of a signal over a recent span of time, for the Gate's hold.
//!
//! An exact sliding maximum over seconds would have to remember every sample. Here time is cut into
//! short cells, and only the peak of each is remembered. A cell's peak can never be the maximum
//! again once a later cell is at least as high, so such cells are dropped. The cells that remain
//! fall from oldest to newest, and the oldest of them is the maximum.
//!
//! A rise passes at once. When the maximum leaves the span, the output falls to the next one in a
//! straight line over one cell, so that it has no steps.

use super::{larger, peak, to_samples};
use std::collections::VecDeque;

/// A finished cell that is the maximum, or may become it when the older ones leave the span.
#[derive(Clone, Copy)]
struct Candidate {
    cell: u64,
    peak: f32,
}

/// The maximum of a non-negative signal over a recent span, which may change at any time.
pub(crate) struct PeakHold {
    cell_len: usize,
    cells_per_s: f32,
    /// The longest hold that there is room for, and the current one, in cells.
    max_span: u64,
    span: u64,
    /// The oldest and highest is at the front.
    candidates: VecDeque<Candidate>,
    /// The number of the current cell, counted from the start.
    cell: u64,
    /// How many samples of the current cell have come, and the largest of them.
    filled: usize,
    cell_peak: f32,
    /// The maximum of the earlier cells in the span. The output reaches it as the current cell
    /// ends.
    held: f32,
    /// How far the output falls towards `held` at each sample.
    fall: f32,
}

impl PeakHold {
    /// The length of a cell, which is the resolution of the hold time. A shorter one would cost more.
    pub const CELL_S: f32 = 1.0 / 3000.0;

    /// Holds nothing at first, and has room for holds of up to `max_hold_s`.
    pub fn new(sample_rate: f32, max_hold_s: f32) -> Self {
        let cell_len = to_samples(Self::CELL_S, sample_rate).max(1);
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
            held: 0.0,
            fall: 0.0,
        }
    }

    pub fn set_hold(&mut self, hold_s: f32) {
        let cells = (to_samples(hold_s, self.cells_per_s) as u64).min(self.max_span);
        // The current cell and the fall add one cell on average, unless a cell is one sample.
        let added_cells = u64::from(self.cell_len > 1);
        self.span = cells.saturating_sub(added_cells);
    }

    /// Forgets the past, and keeps the hold time.
    pub fn reset(&mut self) {
        self.candidates.clear();
        self.filled = 0;
        self.cell_peak = 0.0;
        self.held = 0.0;
        self.fall = 0.0;
    }

    /// Takes on the past of `other`, whose cells must last as long and whose longest hold must be
    /// the same. It keeps its own hold time.
    pub fn take_past_of(&mut self, other: &Self) {
        debug_assert!(self.max_span == other.max_span);
        self.reset();
        self.candidates.extend(&other.candidates);
        self.cell = other.cell;
        self.cell_peak = other.cell_peak;
        self.held = other.held;
    }

    /// Replaces each sample by the maximum of the span that ends with it.
    #[inline(always)]
    pub fn process(&mut self, mut signal: &mut [f32]) {
        while !signal.is_empty() {
            let (part, rest) = signal.split_at_mut(signal.len().min(self.cell_len - self.filled));
            // A gate is shut most of the time. All of these are then 0, and there is nothing to
            // hold.
            if self.held + self.fall + self.cell_peak + peak(part) > 0.0 {
                let mut cell_peak = self.cell_peak;
                let mut samples_left = self.cell_len - self.filled;
                for x in part.iter_mut() {
                    samples_left -= 1;
                    cell_peak = larger(cell_peak, *x);
                    *x = larger(cell_peak, self.held + self.fall * samples_left as i32 as f32);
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

    /// Adds the finished cell to the candidates, and plans the fall over the next cell.
    #[inline(always)]
    fn close_cell(&mut self) {
        // With no candidates the maximum is 0, so a silent cell need not be one.
        if self.cell_peak > 0.0 {
            while self.candidates.back().is_some_and(|newest| newest.peak <= self.cell_peak) {
                self.candidates.pop_back();
            }
            self.candidates.push_back(Candidate { cell: self.cell, peak: self.cell_peak });
        }
        self.cell += 1;
        while self.candidates.front().is_some_and(|oldest| self.cell - oldest.cell > self.span) {
            self.candidates.pop_front();
        }

        let last_output = larger(self.held, self.cell_peak);
        self.held = self.candidates.front().map_or(0.0, |oldest| oldest.peak);
        self.fall = (last_output - self.held) / self.cell_len as f32;
        self.filled = 0;
        self.cell_peak = 0.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At 48 kHz, a hold of 10 ms is 480 samples and a cell is 16.
    #[test]
    fn it_lies_between_the_exact_maxima_one_cell_shorter_and_longer() {
        let mut rng = fastrand::Rng::with_seed(1);
        let rare_spike = |_| (rng.f32().powi(400) - 0.01).max(0.0);
        let input: Vec<f32> = (0..8000).map(rare_spike).collect();
        let mut hold = PeakHold::new(48_000.0, 1.0);
        hold.set_hold(0.01);
        let mut output = input.clone();
        for block in output.chunks_mut(37) {
            hold.process(block);
        }
        for (i, &y) in output.iter().enumerate() {
            let exact = |len: usize| peak(&input[i.saturating_sub(len)..=i]);
            assert!(exact(480 - 16) <= y && y <= exact(480 + 16) + 1e-6, "at {i}");
        }
    }
}
