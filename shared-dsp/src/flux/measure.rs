use super::BANDS;
use super::band::Band;
use super::tile::{PAGE_TILES, Span, Tile, load};
use fearless_simd::{f32x8, prelude::*};

/// In `Novelty`, a band counts half at this share of the whole, so that leakage counts little.
const FAINT_BAND: f32 = 0.003;
/// `Novelty` takes a fall of up to 6 dB for a dip. What falls further has decayed, and must not
/// mask a soft hit that follows a loud one.
const DEEPEST_DIP: f32 = 2.0;

/// A way to turn band amplitudes into one value from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// Eq. 2.
    FirstOrder,
    /// Eq. 3, right-aligned.
    SecondOrder,
    /// Eq. 3 as printed, delayed by `Flux::latency` to make it causal.
    SymmetricSecondOrder,
    /// Eq. 2 counting rises only, so that the end of a note reads 0.
    Rise,
    /// `Rise` refined for finding attacks. Each band is compared with its fading maximum up to 12 ms
    /// ago, so swells, beating and reverberation count little. Each is also measured against its own
    /// level, so a loud bass does not hide a hit in another band.
    Novelty,
}

/// What a measure works with beyond the bands.
pub(super) struct Workspace {
    pub floors: [Tile; PAGE_TILES],
    /// What is left of `Band::memory` after one tile.
    pub retention: f32,
    /// The measure last evaluated.
    pub values: [Tile; PAGE_TILES],
    totals: [Tile; PAGE_TILES],
    recalled: [[Tile; PAGE_TILES]; BANDS],
}

impl Workspace {
    pub fn new() -> Self {
        let page = [Tile::default(); PAGE_TILES];
        Self { floors: page, retention: 0.0, values: page, totals: page, recalled: [page; BANDS] }
    }
}

impl Measure {
    /// How far back it reads a band with this lag, if the lowest band's is `longest_lag`.
    pub(super) fn history(self, lag: usize, longest_lag: usize) -> usize {
        match self {
            Self::FirstOrder | Self::Rise | Self::Novelty => lag,
            Self::SecondOrder => 2 * lag,
            Self::SymmetricSecondOrder => longest_lag + lag,
        }
    }

    /// Fills the span of `work.values`.
    #[inline(always)]
    pub(super) fn evaluate<S: Simd>(
        self,
        simd: S,
        span: Span,
        bands: &mut [Band],
        work: &mut Workspace,
    ) {
        work.values[span.tiles()].fill(Tile::default());
        if self == Self::Novelty {
            return novelty(simd, span, bands, work);
        }
        let (changes, totals) = (&mut work.values[span.tiles()], &mut work.totals[span.tiles()]);
        totals.copy_from_slice(&work.floors[span.tiles()]);
        for band in bands.iter() {
            let at = |lag: usize| band.amplitudes.read(span, lag).iter();
            let sums = changes.iter_mut().zip(totals.iter_mut());
            if let Self::FirstOrder | Self::Rise = self {
                let fall_weight = if self == Self::Rise { 0.0 } else { -1.0 };
                for ((change, total), (now, past)) in sums.zip(at(0).zip(at(band.lag))) {
                    let (now, past) = (load(simd, now), load(simd, past));
                    add(change, (now - past).max((now - past) * fall_weight));
                    add(total, now + past);
                }
            } else {
                let centre = if self == Self::SecondOrder { band.lag } else { bands[0].lag };
                let frames = at(centre - band.lag).zip(at(centre)).zip(at(centre + band.lag));
                for ((change, total), ((new, middle), old)) in sums.zip(frames) {
                    let (outer, inner) =
                        (load(simd, new) + load(simd, old), load(simd, middle) * 2.0);
                    add(change, (outer - inner).abs());
                    add(total, outer + inner);
                }
            }
        }
        for (change, total) in changes.iter_mut().zip(totals) {
            *change = (load(simd, change) / load(simd, total)).to_array();
        }
    }
}

#[inline(always)]
fn add<S: Simd>(sum: &mut Tile, term: f32x8<S>) {
    *sum = (load(term.simd, sum) + term).to_array();
}

#[inline(always)]
fn novelty<S: Simd>(simd: S, span: Span, bands: &mut [Band], work: &mut Workspace) {
    let (squares, totals) = (&mut work.values[span.tiles()], &mut work.totals[span.tiles()]);
    totals.fill(Tile::default());
    for (band, recalled) in bands.iter_mut().zip(&mut work.recalled) {
        // Amplitudes are smooth, so each lane can keep the maximum of every eighth step.
        let mut memory = load(simd, &band.memory);
        let mut before_last = memory;
        let at = |lag: usize| band.amplitudes.read(span, lag).iter();
        let frames = at(0).zip(at(band.recent[0]).zip(at(band.recent[1])));
        for ((recalled, total), (now, (near, far))) in
            recalled.iter_mut().zip(totals.iter_mut()).zip(frames)
        {
            let past = load(simd, near).max(load(simd, far));
            (before_last, memory) = (memory, past.max(memory * work.retention));
            let reference = memory.min(past * DEEPEST_DIP);
            add(total, load(simd, now) + reference);
            *recalled = reference.to_array();
        }
        band.memory = if span.complete == totals.len() { memory } else { before_last }.to_array();
    }
    for (total, floor) in totals.iter_mut().zip(&work.floors[span.tiles()]) {
        let share = load(simd, floor) * (1.0 / BANDS as f32);
        *total = load(simd, total).mul_add(FAINT_BAND, share).to_array();
    }
    for (band, recalled) in bands.iter().zip(&work.recalled) {
        let frames = band.amplitudes.read(span, 0).iter().zip(recalled);
        for ((square, floor), (now, past)) in squares.iter_mut().zip(totals.iter()).zip(frames) {
            let (now, past) = (load(simd, now), load(simd, past));
            let rise = (now - past).max(0.0) / (now + past + load(simd, floor));
            *square = rise.mul_add(rise, load(simd, square)).to_array();
        }
    }
    for square in squares {
        // The RMS r over bands, bent by 3r / (1 + 2r) so that `Rise`'s thresholds suit it too.
        let rms = (load(simd, square) * (1.0 / bands.len() as f32)).sqrt();
        *square = (rms * 3.0 / rms.mul_add(2.0, 1.0)).to_array();
    }
}
