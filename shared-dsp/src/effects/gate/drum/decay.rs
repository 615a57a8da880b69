//! Sets the hold and release of each band from the drum's own decay.
//!
//! A band is worth keeping open while the drum still rings in it. That ends when the ring has
//! fallen far below the hit. The band holds until then, and its
//! release is a fixed share of its hold.

use super::detector::{LEAD_CELLS, OPEN_CELLS};
use super::fingerprint::{CELL_S, db_to_power};
use super::{Drum, Take};
use crate::effects::gate::{BANDS, GateSettings};
use std::array::from_fn;

/// The ring is measured in windows of this many cells, which span a cycle of a kick drum.
const WINDOW_CELLS: usize = 16;
/// A band has stopped ringing once it is this far below the whole hit's first window.
const RING_RANGE_DB: f32 = 30.0;
/// The longest hold of each band. With its release, the lowest is 20 dB down within 0.3 s, before
/// the next beat of most music. The upper ones are short, since it is there that cymbals wash in.
const LONGEST_HOLDS_S: [f32; BANDS] = [0.16, 0.14, 0.06, 0.032, 0.025];
/// The shortest hold, which with the decision's own time passes a hit's first 30 ms.
const SHORTEST_HOLD_S: f32 = 0.022;
const RELEASE_PER_HOLD: f32 = 0.3;

/// The gate's times for a drum.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decay {
    pub hold_s: f32,
    pub release_s: f32,
    /// For `GateSettings::lengths`.
    pub lengths: [f32; BANDS],
}

/// One hit of the drum in a take.
struct Stroke {
    /// Its first cell, and the first of the next hit.
    start: usize,
    end: usize,
    level_db: f32,
}

impl Decay {
    /// Measures the hits of `take` that `drum` keeps. `None` if there are none.
    pub fn measure(take: &Take, drum: &Drum) -> Option<Self> {
        let mut strokes = strokes(take, drum);
        // The louder half are the accents, whose ring matters most.
        strokes.sort_by(|a, b| b.level_db.total_cmp(&a.level_db));
        strokes.truncate(strokes.len().div_ceil(2));
        let first_window = ring_powers(take, &strokes, 0)?;
        let faintest = first_window.iter().sum::<f32>() * db_to_power(-RING_RANGE_DB);

        let holds_s: [f32; BANDS] = from_fn(|band| {
            let ring_s = ring_s(take, &strokes, band, faintest);
            let hold_s = ring_s - (OPEN_CELLS - LEAD_CELLS) as f32 * CELL_S;
            hold_s.clamp(SHORTEST_HOLD_S, LONGEST_HOLDS_S[band])
        });
        // The knobs get the geometric mean of the extremes, which centres the curve.
        let longest_s = holds_s.into_iter().fold(0.0, f32::max);
        let shortest_s = holds_s.into_iter().fold(f32::MAX, f32::min);
        let hold_s = (longest_s * shortest_s).sqrt();
        let lengths = holds_s.map(|band_hold_s| band_hold_s / hold_s);
        Some(Self { hold_s, release_s: RELEASE_PER_HOLD * hold_s, lengths })
    }

    pub fn apply_to(&self, settings: &mut GateSettings) {
        settings.hold_s = self.hold_s;
        settings.release_s = self.release_s;
        settings.lengths = self.lengths;
    }
}

fn strokes(take: &Take, drum: &Drum) -> Vec<Stroke> {
    let mut strokes: Vec<Stroke> = Vec::new();
    for (attack, is_kept) in take.attacks().iter().zip(drum.keeps(take, &GateSettings::default())) {
        if !is_kept {
            continue;
        }
        if let Some(last) = strokes.last_mut() {
            // A snare's wires may make a second attack within one hit.
            if attack.cell < last.start + WINDOW_CELLS {
                continue;
            }
            last.end = attack.cell;
        }
        let level_db = attack.fingerprint.level_db();
        strokes.push(Stroke { start: attack.cell, end: take.powers.len(), level_db });
    }
    strokes
}

fn mean_powers(cells: &[[f32; BANDS]]) -> [f32; BANDS] {
    from_fn(|band| cells.iter().map(|cell| cell[band]).sum::<f32>() / cells.len() as f32)
}

/// Each band's power in a window after a hit, as the median over the strokes that last that long.
fn ring_powers(take: &Take, strokes: &[Stroke], window: usize) -> Option<[f32; BANDS]> {
    let mut windows = Vec::new();
    for stroke in strokes {
        let start = stroke.start + window * WINDOW_CELLS;
        if start + WINDOW_CELLS <= stroke.end {
            windows.push(mean_powers(&take.powers[start..start + WINDOW_CELLS]));
        }
    }
    if windows.is_empty() {
        return None;
    }
    Some(from_fn(|band| {
        windows.sort_by(|a, b| a[band].total_cmp(&b[band]));
        windows[windows.len() / 2][band]
    }))
}

/// The end of the last window in which a band rings above `least_power`, within its longest hold.
fn ring_s(take: &Take, strokes: &[Stroke], band: usize, least_power: f32) -> f32 {
    let window_s = WINDOW_CELLS as f32 * CELL_S;
    let windows = (LONGEST_HOLDS_S[band] / window_s) as usize + 2;
    let rings_in = |window: usize| {
        ring_powers(take, strokes, window).is_some_and(|powers| powers[band] > least_power)
    };
    let last = (0..windows).rfind(|&window| rings_in(window)).unwrap_or(0);
    (last + 1) as f32 * window_s
}
