use super::{HALF_HOP, LEEWAY, PITCH_LIMITS_HZ, Search};
use crate::features::HALF_RATE;
use crate::primitives::Tape;
use crate::primitives::vector::{self, Line};
use fearless_simd::{f32x16, prelude::*};

/// Lags are computed this many at a time: four vectors, whose sums do not wait on each other.
const GROUP: usize = 64;
pub(super) const MAX_LAGS: usize =
    ((HALF_RATE / PITCH_LIMITS_HZ[0] * LEEWAY) as usize + 3).next_multiple_of(GROUP);
/// The window is a little longer than the longest period, and at least 16 ms.
const WINDOW_PERIODS: f32 = 1.1;
/// Older samples weigh less, by up to this share, so that a new note wins sooner.
const TAPER: f32 = 0.8;
const LEAST_HOPS: usize = 6;
const MAX_HOPS: usize = (MAX_LAGS as f32 * WINDOW_PERIODS) as usize / HALF_HOP + 1;

/// A local minimum of the curve.
pub(super) struct Dip {
    pub lag: usize,
    /// The values before it, at it, and after it.
    pub around: [f32; 3],
    /// The curve's mean up to it.
    pub mean: f32,
}

/// How much the newest samples differ from those at each lag before them.
///
/// Each hop's sums are computed once and kept, so a frame costs one hop of products and no FFT, and
/// nothing is ever subtracted. The window ends at the newest sample for every lag.
pub(super) struct Lags {
    /// A ring of hops. Each has its sums by lag, and a count of the valid ones.
    rows: Vec<([Line; MAX_LAGS / 16], usize)>,
    newest: usize,
    hops: usize,
    /// The sums over the window by lag, and how many are valid: none until the window is full.
    curve: Vec<f32>,
    valid: usize,
    candidates: Vec<(f32, f32)>,
}

impl Lags {
    pub fn new() -> Self {
        let rows = vec![([Line::default(); MAX_LAGS / 16], 0); MAX_HOPS];
        Self {
            rows,
            newest: 0,
            hops: LEAST_HOPS,
            curve: vec![0.0; MAX_LAGS + 2],
            valid: 0,
            candidates: Vec::with_capacity(MAX_LAGS),
        }
    }

    pub fn reset(&mut self) {
        self.rows.iter_mut().for_each(|(_, valid)| *valid = 0);
    }

    /// Sums the squares or the magnitudes of the newest hop's differences.
    #[inline(always)]
    pub fn add_hop<S: Simd, const SQUARED: bool>(&mut self, simd: S, tape: &Tape, search: Search) {
        let longest = *search.periods().end();
        let count = (longest + 2).next_multiple_of(GROUP).min(MAX_LAGS);
        let hops = (longest as f32 * WINDOW_PERIODS / HALF_HOP as f32).round() as usize;
        (self.hops, self.newest) = (hops.clamp(LEAST_HOPS, MAX_HOPS), (self.newest + 1) % MAX_HOPS);
        let (row, valid) = &mut self.rows[self.newest];
        *valid = count;
        // The signal is low-passed at the highest pitch, so a few samples say as much as all.
        let stride = if search.high_hz < 2500.0 { 4 } else { 2 };
        let (past, hop) = (tape.last(HALF_HOP + count - 1), tape.last(HALF_HOP));
        for (group, sums) in
            row[..count / 16].as_chunks_mut::<{ GROUP / 16 }>().0.iter_mut().rev().enumerate()
        {
            let mut totals = [f32x16::splat(simd, 0.0); GROUP / 16];
            for i in (stride - 1..HALF_HOP).step_by(stride) {
                let (x, earlier) = (hop[i], &past[group * GROUP + i..][..GROUP]);
                for (total, earlier) in totals.iter_mut().zip(earlier.as_chunks::<16>().0) {
                    let step = f32x16::load_array_ref(simd, earlier) - x;
                    *total = if SQUARED { step.mul_add(step, *total) } else { *total + step.abs() };
                }
            }
            for (sums, total) in sums.iter_mut().rev().zip(totals) {
                sums.0 = total.reverse().to_array();
            }
        }
    }

    #[inline(always)]
    fn sum_window<S: Simd>(&mut self, simd: S) {
        let (mut window, mut count) = ([(&self.rows[0].0, 0.0); MAX_HOPS], MAX_LAGS);
        for (age, weighted) in window[..self.hops].iter_mut().enumerate() {
            let (row, valid) = &self.rows[(self.newest + MAX_HOPS - age) % MAX_HOPS];
            (*weighted, count) =
                ((row, 1.0 - TAPER * age as f32 / self.hops as f32), count.min(*valid));
        }
        for (group, sums) in self.curve[..count].as_chunks_mut::<GROUP>().0.iter_mut().enumerate() {
            let mut totals = [f32x16::splat(simd, 0.0); GROUP / 16];
            for &(row, weight) in &window[..self.hops] {
                for (total, part) in totals.iter_mut().zip(&row[group * GROUP / 16..][..GROUP / 16])
                {
                    *total = f32x16::load_array_ref(simd, &part.0).mul_add(weight, *total);
                }
            }
            for (sums, total) in sums.as_chunks_mut::<16>().0.iter_mut().zip(totals) {
                *sums = total.to_array();
            }
        }
        self.valid = count;
    }

    /// The period and depth of the first dip that is no higher than the deepest times the first of
    /// `tolerance`, plus the second. `refine` gives both for one dip, and also has the curve's mean.
    #[inline(always)]
    pub fn first_deep_dip<S: Simd>(
        &mut self,
        simd: S,
        search: Search,
        [factor, margin]: [f32; 2],
        refine: impl Fn(Dip, f32) -> (f32, f32),
    ) -> Option<(f32, f32)> {
        self.sum_window(simd);
        let (periods, curve) = (search.periods(), &self.curve[..self.valid]);
        let (mut sum, mut deepest) = (0.0, 1.0f32);
        let overall = vector::sum(simd, curve) / curve.len() as f32;
        self.candidates.clear();
        // Most runs of 16 lags have no dip, which takes one vector comparison to see.
        for start in (0..(*periods.end()).min(curve.len())).step_by(16) {
            let Some(run) = self.curve[start..].first_chunk::<18>() else { break };
            let (before, at) =
                (f32x16::from_slice(simd, &run[..16]), f32x16::from_slice(simd, &run[1..17]));
            let mut found =
                (at.simd_lt(before) & at.simd_le(f32x16::from_slice(simd, &run[2..]))).to_bitmask();
            while found != 0 {
                let i = found.trailing_zeros() as usize;
                let (lag, around) = (start + i + 1, [run[i], run[i + 1], run[i + 2]]);
                found &= found - 1;
                if periods.contains(&lag) && lag + 1 < curve.len() {
                    let mean = (sum + run[1..i + 2].iter().sum::<f32>()) / lag as f32;
                    let candidate = refine(Dip { lag, around, mean }, overall);
                    deepest = deepest.min(candidate.1);
                    self.candidates.push(candidate);
                }
            }
            sum += vector::sum(simd, &run[1..17]);
        }
        self.candidates.iter().copied().find(|&(_, depth)| depth <= deepest * factor + margin)
    }
}
