use super::bank::Layout;
use super::filters::ENERGY_SCALE;
use super::tile::{History, PAGE_TILES, Span, TILE, Tile, load};
use crate::primitives::{SlidingSum, flush};
use fearless_simd::prelude::*;

/// One band's sliding RMS (eq. 1) and its history.
///
/// A window is the start of the current tile, some whole tiles, and the end of an old tile. All
/// three are plain sums, so the result is as exact after a loud passage as before it.
pub(super) struct Band {
    /// d of eq. 2.
    pub lag: usize,
    pub recent: [usize; 2],
    pub amplitudes: History,
    /// The fading maximum of past amplitudes, for `Measure::Novelty`.
    pub memory: Tile,
    /// From a window's newest step to its oldest.
    reach: usize,
    scale: f32,
    /// Each step's energy summed to the end of its tile.
    suffixes: History,
    whole_tiles: SlidingSum,
    whole_sum: f32,
    /// 1 in the lanes whose window spans one more whole tile than `whole_sum` does.
    spans_more: Tile,
}

impl Band {
    /// Allocates for windows and histories up to these.
    pub fn new(layout: Layout, history: usize) -> Self {
        let mut band = Self {
            lag: 0,
            recent: [0; 2],
            amplitudes: History::default(),
            memory: [0.0; TILE],
            reach: 0,
            scale: 0.0,
            suffixes: History::default(),
            whole_tiles: SlidingSum::new(layout.window / TILE),
            whole_sum: 0.0,
            spans_more: [0.0; TILE],
        };
        band.restart(layout, history, 1);
        band
    }

    pub fn restart(&mut self, layout: Layout, history: usize, step_len: usize) {
        (self.lag, self.recent, self.reach) = (layout.lag, layout.recent, layout.window - 1);
        self.scale = ENERGY_SCALE / (layout.window * step_len) as f32;
        self.amplitudes.restart(history);
        self.suffixes.restart(self.reach);
        self.whole_tiles.restart(self.reach / TILE - 1);
        (self.whole_sum, self.memory) = (0.0, [0.0; TILE]);
        self.spans_more = std::array::from_fn(|lane| f32::from(lane < self.reach % TILE));
    }

    /// Computes the span's amplitudes from its energies, summed from each tile's start and to its end.
    #[inline(always)]
    pub fn measure<S: Simd>(&mut self, simd: S, span: Span, prefixes: &[Tile], suffixes: &[Tile]) {
        self.suffixes.write(span, |tiles| tiles.copy_from_slice(suffixes));
        // Each tile's window holds the whole tiles up to the one before it.
        let mut wholes = [0.0; PAGE_TILES + 1];
        wholes[0] = self.whole_sum;
        let totals = &mut wholes[1..=span.complete];
        totals.iter_mut().zip(suffixes).for_each(|(total, suffix)| *total = suffix[0]);
        self.whole_tiles.process(totals);
        self.whole_sum = wholes[span.complete];

        let oldest = self.suffixes.read(span, self.reach);
        let one_more = self.suffixes.read(span, self.reach / TILE * TILE);
        let (spans_more, scale) = (load(simd, &self.spans_more), self.scale);
        self.amplitudes.write(
            span,
            #[inline(always)]
            |amplitudes| {
                let parts = prefixes.iter().zip(&wholes).zip(one_more).zip(oldest);
                for (amplitude, (((prefix, &whole), one_more), oldest)) in
                    amplitudes.iter_mut().zip(parts)
                {
                    let ends = load(simd, prefix) + load(simd, oldest);
                    let energy = spans_more.mul_add(one_more[0], whole) + ends;
                    *amplitude = (energy * scale).sqrt().to_array();
                }
            },
        );
    }

    pub fn turn_page(&mut self) {
        self.suffixes.turn_page();
        self.amplitudes.turn_page();
        self.memory = self.memory.map(flush);
    }
}
