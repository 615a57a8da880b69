//! The engine works on tiles of eight steps by eight bands. Filters run with a band in each lane;
//! after a transpose, each band's own delays are plain loads and sums across bands are vertical.

pub(super) use crate::primitives::vector::load;
use fearless_simd::{Simd, SimdBase, f32x8};

pub(super) const TILE: usize = 8;
/// Each stage runs over up to this many tiles before the next, keeping its state in registers.
pub(super) const PAGE_TILES: usize = 32;
pub(super) const PAGE: usize = TILE * PAGE_TILES;

pub(super) type Tile = [f32; TILE];

/// The tiles of the current page that are being computed.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub start: usize,
    pub end: usize,
    /// How many of them have all their steps. At most the last has not, and it leaves no trace in
    /// any state: it is computed again when more arrive. So blocks do not matter, at no latency.
    pub complete: usize,
}

impl Span {
    /// The tiles that cover these steps of a page.
    pub fn covering(from: usize, to: usize) -> Self {
        Self { start: from / TILE, end: to.div_ceil(TILE), complete: to / TILE - from / TILE }
    }

    #[inline(always)]
    pub fn tiles(self) -> std::ops::Range<usize> {
        self.start..self.end
    }
}

#[inline(always)]
pub(super) fn transpose<S: Simd>(rows: [f32x8<S>; 8]) -> [f32x8<S>; 8] {
    shuffle(shuffle(shuffle(rows)))
}

/// A perfect shuffle of all 64 values; three of them exchange rows and columns.
#[inline(always)]
fn shuffle<S: Simd>(rows: [f32x8<S>; 8]) -> [f32x8<S>; 8] {
    let (a, b) = rows[0].interleave(rows[4]);
    let (c, d) = rows[1].interleave(rows[5]);
    let (e, f) = rows[2].interleave(rows[6]);
    let (g, h) = rows[3].interleave(rows[7]);
    [a, b, c, d, e, f, g, h]
}

/// One band's past, written a page at a time and read as tiles at any lag.
#[derive(Default)]
pub(super) struct History {
    /// A ring that ends with a copy of its first page, so that no read wraps.
    store: Vec<f32>,
    len: usize,
    /// Where the current page starts.
    head: usize,
}

impl History {
    /// Starts from silence. It allocates only for a longer lag than it has held before.
    pub fn restart(&mut self, max_lag: usize) {
        (self.len, self.head) = (max_lag.next_multiple_of(PAGE) + PAGE, 0);
        self.store.clear();
        self.store.resize(self.len + PAGE, 0.0);
    }

    #[inline(always)]
    pub fn write(&mut self, span: Span, fill: impl FnOnce(&mut [Tile])) {
        let samples = span.start * TILE..span.end * TILE;
        fill(self.store[self.head..][samples.clone()].as_chunks_mut().0);
        if self.head == 0 {
            self.store.copy_within(samples.clone(), self.len + samples.start);
        }
    }

    #[inline(always)]
    pub fn read(&self, span: Span, lag: usize) -> &[Tile] {
        let now = self.head + span.start * TILE;
        let start = if now >= lag { now - lag } else { now + self.len - lag };
        self.store[start..][..span.tiles().len() * TILE].as_chunks().0
    }

    pub fn turn_page(&mut self) {
        self.head = if self.head + PAGE == self.len { 0 } else { self.head + PAGE };
    }
}
