//! The seams between groups ripple by up to −16 dB. A least-squares fit of the gains removes that.

use super::bank::{Group, WINDOW, turn};
use rustfft::num_complex::Complex64;
use std::f64::consts::PI;

/// A gain matters this many bins away.
const REACH: usize = 8;
const BAND: usize = 2 * REACH + 1;
/// Keeps the gains tame.
const RIDGE: f64 = 1e-3;
/// Mirror images blur this many bins at each end.
const ENDS: usize = 3;
/// In bins from each centre. None lies on it, where the kernel would be 0 / 0.
const PROBES: [f64; 3] = [-0.3333, 0.0001, 0.3334];

/// What a bin of unit gain adds to a real tone at `probe`: five Dirichlet kernels.
fn response(group: &Group, centre: f64, probe: f64) -> Complex64 {
    let (frame, offset) = (group.frame as f64, centre - probe);
    let half_bin = turn(-0.5 / frame);
    let kernels = (-2..)
        .zip(WINDOW)
        .map(|(i, tap)| half_bin.powi(i) * tap / (PI * (offset + f64::from(i) / frame)).sin());
    let delay = turn(offset * (frame - 1.0) / 2.0 + probe * group.ahead as f64);
    kernels.sum::<Complex64>() * delay * (PI * offset * frame).sin() / 2.0
}

/// Solves a Hermitian system by Cholesky's method. `rows[i][d]` is the entry `d` left of the diagonal.
fn solve(mut rows: Vec<[Complex64; BAND]>, mut x: Vec<Complex64>) -> Vec<Complex64> {
    for i in 0..rows.len() {
        let width = BAND.min(i + 1);
        for d in (0..width).rev() {
            let known: Complex64 =
                (d + 1..width).map(|e| rows[i][e] * rows[i - d][e - d].conj()).sum();
            let rest = rows[i][d] - known;
            rows[i][d] = if d == 0 { rest.re.sqrt().into() } else { rest / rows[i - d][0] };
        }
        x[i] = (x[i] - (1..width).map(|d| rows[i][d] * x[i - d]).sum::<Complex64>()) / rows[i][0];
    }
    for i in (0..rows.len()).rev() {
        let later = (1..BAND.min(rows.len() - i)).map(|d| rows[i + d][d].conj() * x[i + d]);
        x[i] = (x[i] - later.sum::<Complex64>()) / rows[i][0];
    }
    x
}

/// Adjusts the gains of the first bins, each given as its group and centre, so that they sum to 1.
pub(super) fn flatten(bins: &[(Group, f64)], gains: &mut [Complex64]) {
    let count = gains.len();
    let mut normal = vec![[Complex64::ZERO; BAND]; count];
    normal.iter_mut().for_each(|row| row[0] += RIDGE);
    let (mut target, mut row) = (vec![Complex64::ZERO; count], Vec::new());
    for (home, (group, centre)) in bins.iter().enumerate().take(count - ENDS).skip(ENDS) {
        let near = home.saturating_sub(REACH)..count.min(home + REACH + 1);
        for probe in PROBES.map(|bins| centre + bins / group.frame as f64) {
            row.clear();
            row.extend(near.clone().map(|k| gains[k] * response(&bins[k].0, bins[k].1, probe)));
            let lack = 1.0 - row.iter().sum::<Complex64>();
            for (i, k) in near.clone().enumerate() {
                target[k] += row[i].conj() * lack;
                (0..=i).for_each(|d| normal[k][d] += row[i].conj() * row[i - d]);
            }
        }
    }
    gains.iter_mut().zip(solve(normal, target)).for_each(|(gain, change)| *gain *= 1.0 + change);
}
