//! Delay lines that are read and written a step at a time, and the matrix that mixes them.

use super::super::grid::{Row, STEP};

pub(super) const LINES: usize = 16;
pub(super) type Rows = [Row; LINES];

/// Its start is repeated after its end, so that no reading wraps.
const REPEATED: usize = 2 * STEP;

pub(super) struct Ring {
    samples: Vec<f32>,
    head: usize,
}

impl Ring {
    pub fn new(most_lag: usize) -> Self {
        Self {
            samples: vec![0.0; most_lag.next_multiple_of(STEP).max(REPEATED) + REPEATED],
            head: 0,
        }
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    #[inline(always)]
    pub fn write(&mut self, row: &Row) {
        let len = self.samples.len() - REPEATED;
        self.samples[self.head..][..STEP].copy_from_slice(row);
        if self.head < REPEATED {
            self.samples[len + self.head..][..STEP].copy_from_slice(row);
        }
        self.head = if self.head + STEP == len { 0 } else { self.head + STEP };
    }

    /// From `lag` samples before the next one to be written; `LEN` is at most that. It returns a copy, since
    /// loops over memory that may overlap are not vectorised.
    #[inline(always)]
    pub fn read<const LEN: usize>(&self, lag: usize) -> [f32; LEN] {
        let start =
            if lag > self.head { self.head + self.samples.len() - REPEATED } else { self.head };
        let mut copy = [0.0; LEN];
        copy.copy_from_slice(&self.samples[start - lag..][..LEN]);
        copy
    }
}

/// Hadamard's matrix, which multiplies the power by `LINES`.
#[inline(always)]
pub(super) fn mix(rows: &mut Rows) {
    #[inline(always)]
    fn fold<const APART: usize>(column: &mut [f32; LINES]) {
        for line in 0..LINES {
            if line & APART == 0 {
                let (a, b) = (column[line], column[line + APART]);
                (column[line], column[line + APART]) = (a + b, a - b);
            }
        }
    }
    for i in 0..STEP {
        let mut column = [0.0; LINES];
        column.iter_mut().zip(&*rows).for_each(|(x, row)| *x = row[i]);
        fold::<1>(&mut column);
        fold::<2>(&mut column);
        fold::<4>(&mut column);
        fold::<8>(&mut column);
        rows.iter_mut().zip(column).for_each(|(row, x)| row[i] = x);
    }
}

/// A place from 0 to 1 for each line: one in each sixteenth, at uneven steps and in a shuffled order.
/// `stride` is odd, and picks the shuffle.
pub(super) fn scattered(line: usize, stride: usize) -> f32 {
    let rank = (line * stride + stride / 2) % LINES;
    let jitter = ((rank * rank + stride) as f32 * 0.618_034).fract();
    (rank as f32 + 0.1 + 0.8 * jitter) / LINES as f32
}
