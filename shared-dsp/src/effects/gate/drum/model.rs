//! Says how like the drum an attack is, from the examples.
//!
//! A fingerprint becomes a point `p` with 48 coordinates in decibels. Kernel ridge regression then
//! fits a smooth function that is near +1 at the drum's examples, and near −1 at the spill's:
//!
//! ```text
//! likeness(p) = Σ weight[i] · k(p, p[i])        k(p, q) = exp(−|p − q|² / (2 · width²))
//! (K + ridge) · weights = labels                K[i][j] = k(p[i], p[j])
//! ```
//!
//! One spectral template would not do, because a ghost note is darker than an accent.
//!
//! The gate must decide within its look-ahead. So there are three fits, which read 4, 8 and 16 ms of
//! the attack, and the longest that there is time for is used.

use super::examples::MAX_EXAMPLES;
use super::fingerprint::{CELL_S, Fingerprint, PRINT_BANDS, SPAN_CELLS, SPANS, mean};
use super::{Example, Take};
use crate::effects::gate::GateSettings;
use crate::primitives::vector::fast_exp2;
use std::f32::consts::LOG2_E;
use std::sync::Arc;

// These were chosen on sequenced multi-microphone kits. A third more or less of any one of them moves
// the scores by about a point at most.
/// The kernel's width, as a root mean square over the bands.
const WIDTH_DB: f32 = 12.0;
/// How much the overall level, each band's rise and each band's speed count, beside the spectrum.
const LEVEL_WEIGHT: f32 = 0.6;
const RISE_WEIGHT: f32 = 0.3;
const SPEED_WEIGHT: f32 = 0.5;
/// How far the fit may miss an example, which lets it overrule a few that are labelled wrongly.
const RIDGE: f64 = 0.03;

/// One example that the user has corrected outweighs thirty of the others.
const CORRECTED_RIDGE: f64 = RIDGE / 30.0;
/// Far from all examples the likeness is 0, and such an attack is kept. But one that lies this far
/// below the drum's quietest example is noise.
const NOISE_BELOW_DB: f32 = 15.0;
/// The least time that is left for the gate to open, between its decision and the delayed attack.
const OPENING_S: f32 = 0.001;

/// Three numbers for each band: what the attack has added, its rise, and its speed.
pub(super) type Point = [f32; 3 * PRINT_BANDS];

/// The likeness from which an attack is kept, at a `GateSettings::drum_match`. The middle lies a
/// little below 0, since a lost hit is worse than some spill. At the bottom nearly all is kept.
pub fn least_likeness(drum_match: f32) -> f32 {
    -0.2 + 2.0 * (drum_match - 0.5)
}

/// The longest span of a fingerprint that the look-ahead leaves time for, or else the shortest fit's.
pub(super) fn span_for(settings: &GateSettings) -> usize {
    // Rounding forgives a look-ahead that a host has stored a hair short.
    let cells = ((settings.lookahead_s - OPENING_S) / CELL_S).round() as usize;
    (1..SPANS).rfind(|&span| SPAN_CELLS[span] <= cells).unwrap_or(1)
}

/// A fingerprint's point, from a span and the one of half its length.
pub(super) fn point(fingerprint: &Fingerprint, span: usize) -> Point {
    let added_db = fingerprint.added_db(span);
    let rises_db = fingerprint.rises_db(span);
    let whole_db = fingerprint.span_db(span);
    let first_half_db = fingerprint.span_db(span - 1);
    let uncounted_level_db = (1.0 - LEVEL_WEIGHT) * mean(&added_db);
    let mut point = [0.0; _];
    for (band, coordinates) in point.as_chunks_mut().0.iter_mut().enumerate() {
        *coordinates = [
            added_db[band] - uncounted_level_db,
            RISE_WEIGHT * rises_db[band],
            SPEED_WEIGHT * (first_half_db[band] - whole_db[band]),
        ];
    }
    point
}

/// The mean over the bands, in decibels squared.
pub(super) fn squared_distance(a: &Point, b: &Point) -> f32 {
    // Separate sums do not wait for each other, so the compiler can vectorise them.
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        for lane in 0..8 {
            sums[lane] += (a[lane] - b[lane]).powi(2);
        }
    }
    sums.iter().sum::<f32>() / PRINT_BANDS as f32
}

fn kernel(a: &Point, b: &Point) -> f32 {
    /// 2 to this power is as good as zero, and its products stay out of the denormals.
    const LEAST_EXPONENT: f32 = -40.0;
    let exponent = squared_distance(a, b) * (-LOG2_E / (2.0 * WIDTH_DB * WIDTH_DB));
    fast_exp2(exponent.max(LEAST_EXPONENT))
}

/// The regression on one span.
#[derive(Debug)]
struct Fit {
    points: Vec<Point>,
    weights: Vec<f32>,
    /// An attack below this level is noise. It is infinite if no example is the drum's.
    noise_db: f32,
}

impl Fit {
    fn new(examples: &[Example], span: usize) -> Self {
        let points: Vec<Point> =
            examples.iter().map(|example| point(&example.fingerprint, span)).collect();
        let mut triangle = Vec::new();
        let mut labels = Vec::new();
        let mut quietest_db = f32::INFINITY;
        for (index, example) in examples.iter().enumerate() {
            let entry = |other: &Point| f64::from(kernel(&points[index], other));
            let mut row: Vec<f64> = points[..=index].iter().map(entry).collect();
            row[index] += if example.is_corrected { CORRECTED_RIDGE } else { RIDGE };
            triangle.push(row);
            labels.push(if example.is_drum { 1.0 } else { -1.0 });
            if example.is_drum {
                quietest_db = quietest_db.min(example.fingerprint.level_in_span_db(span));
            }
        }
        let weights = solve(triangle, labels).into_iter().map(|weight| weight as f32).collect();
        Self { points, weights, noise_db: quietest_db - NOISE_BELOW_DB }
    }

    /// `None` for noise.
    fn likeness(&self, fingerprint: &Fingerprint, span: usize) -> Option<f32> {
        if fingerprint.level_in_span_db(span) < self.noise_db {
            return None;
        }
        let point = point(fingerprint, span);
        let terms = self.points.iter().zip(&self.weights);
        Some(terms.map(|(example, weight)| weight * kernel(&point, example)).sum())
    }
}

/// Solves `A · x = b` by Cholesky's method. `rows` is the lower triangle of the symmetric matrix `A`.
fn solve(mut rows: Vec<Vec<f64>>, mut b: Vec<f64>) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    // Each row becomes that of L, where A = L · Lᵀ, and b becomes y, where L · y = b.
    for i in 0..rows.len() {
        let (done, rest) = rows.split_at_mut(i);
        let row = &mut rest[0];
        for (j, earlier) in done.iter().enumerate() {
            row[j] = (row[j] - dot(&row[..j], earlier)) / earlier[j];
        }
        // The kernel is rounded, which could otherwise take this below zero.
        row[i] = (row[i] - dot(&row[..i], &row[..i])).max(CORRECTED_RIDGE).sqrt();
        b[i] = (b[i] - dot(&row[..i], &b)) / row[i];
    }
    // Then y becomes x, where Lᵀ · x = y.
    for (i, row) in rows.iter().enumerate().rev() {
        b[i] /= row[i];
        for j in 0..i {
            b[j] -= row[j] * b[i];
        }
    }
    b
}

/// What the gate makes of one attack.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// About +1 for the drum, and −1 for spill.
    pub likeness: f32,
    pub is_kept: bool,
}

#[derive(Debug)]
struct Knowledge {
    examples: Vec<Example>,
    /// One for each span but the first.
    fits: Vec<Fit>,
}

/// What has been learnt of a drum; by default, nothing. A clone is cheap, and shares its memory.
#[derive(Clone, Debug, Default)]
pub struct Drum(Option<Arc<Knowledge>>);

impl Drum {
    /// Learns from the first `MAX_EXAMPLES` of `examples`. This allocates, and takes up to 0.1 s.
    pub fn new(examples: &[Example]) -> Self {
        if examples.is_empty() {
            return Self::default();
        }
        let examples = examples[..examples.len().min(MAX_EXAMPLES)].to_vec();
        let fits = (1..SPANS).map(|span| Fit::new(&examples, span)).collect();
        Self(Some(Arc::new(Knowledge { examples, fits })))
    }

    pub fn is_learnt(&self) -> bool {
        self.0.is_some()
    }

    pub fn examples(&self) -> &[Example] {
        self.0.as_ref().map_or(&[], |knowledge| &knowledge.examples)
    }

    /// Decides on an attack as a gate with these settings does. It allocates nothing, and its time
    /// is bounded by `MAX_EXAMPLES`.
    pub fn judge(&self, fingerprint: &Fingerprint, settings: &GateSettings) -> Verdict {
        let span = span_for(settings);
        let fit = self.0.as_ref().map(|knowledge| &knowledge.fits[span - 1]);
        match fit.and_then(|fit| fit.likeness(fingerprint, span)) {
            Some(likeness) => {
                Verdict { likeness, is_kept: likeness > least_likeness(settings.drum_match) }
            }
            None => Verdict { likeness: -1.0, is_kept: false },
        }
    }

    /// Whether a gate with these settings keeps each attack of a take.
    pub fn keeps(&self, take: &Take, settings: &GateSettings) -> Vec<bool> {
        let attacks = take.attacks().iter();
        attacks.map(|attack| self.judge(&attack.fingerprint, settings).is_kept).collect()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_solver_undoes_a_product() {
        let rows = vec![vec![4.0], vec![2.0, 5.0], vec![-2.0, 1.0, 6.0]];
        // This is the whole matrix times (1, −2, 3).
        let x = super::solve(rows, vec![-6.0, -5.0, 14.0]);
        for (found, expected) in x.into_iter().zip([1.0, -2.0, 3.0]) {
            assert!((found - expected).abs() < 1e-12);
        }
    }
}
