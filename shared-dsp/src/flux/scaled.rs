//! Flux whose windows and lags can be scaled while it runs, for each channel apart.
//!
//! A window of any length is the difference of two running totals, plus the whole pages between them.
//! The totals start again with each page, so that no rounding error outlives two pages.

use super::BANDS;
use super::bank::{exact_spans, scale_span};
use super::filters::{BandFilters, ENERGY_SCALE, FilterState};
use super::tile::{History, PAGE, PAGE_TILES, Span, TILE, Tile, load, transpose};
use crate::MAX_CHANNELS;
use crate::primitives::vector::eights;
use fearless_simd::{f32x8, prelude::*};

/// −120 dB, in the denominator.
const FLOOR: f32 = 1e-6;

/// A page's running totals, which go on through the next page, so that no read needs two of them.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Totals([Tile; 2 * PAGE_TILES]);

#[derive(Default)]
struct Band {
    /// N and d at a scale of 1.
    spans: [f32; 2],
    /// A ring, and each finished page's whole energy.
    totals: Vec<Totals>,
    wholes: Vec<f32>,
    page: usize,
    amplitudes: History,
}

impl Band {
    fn restart(&mut self, spans: [f32; 2]) {
        let pages = (spans[0] as usize + 2).div_ceil(PAGE) + 1;
        self.totals.clear();
        self.totals.resize(pages, Totals([[0.0; TILE]; 2 * PAGE_TILES]));
        self.wholes.clear();
        self.wholes.resize(pages, 0.0);
        self.amplitudes.restart(2 * spans[1] as usize + 3);
        (self.spans, self.page) = (spans, 0);
    }

    #[inline(always)]
    fn before(&self, page: usize) -> usize {
        page.checked_sub(1).unwrap_or(self.totals.len() - 1)
    }

    /// Takes the span's running totals.
    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, span: Span, totals: &[Tile]) {
        let last = self.before(self.page);
        for (page, start, base) in [(self.page, 0, 0.0), (last, PAGE_TILES, self.wholes[last])] {
            for (stored, totals) in
                self.totals[page].0[start..][span.tiles()].iter_mut().zip(totals)
            {
                *stored = (load(simd, totals) + base).to_array();
            }
        }
    }

    /// Eq. 1.
    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, span: Span, scale: f32) {
        let (whole, fraction) = scale_span(self.spans[0], scale);
        let (mut page, mut start, mut between) = (self.page, span.start * TILE, 0.0);
        while start <= whole {
            (page, start) = (self.before(page), start + PAGE);
            between += self.wholes[page];
        }
        let old = &self.totals[page].0.as_flattened()[start - whole - 1..]
            [..span.tiles().len() * TILE + 1];
        let ends =
            self.totals[self.page].0[span.tiles()].iter().zip(eights(&old[1..])).zip(eights(old));
        let gain = ENERGY_SCALE / (whole as i32 as f32 + fraction);
        self.amplitudes.write(
            span,
            #[inline(always)]
            |amplitudes| {
                for (amplitude, ((newest, near), far)) in amplitudes.iter_mut().zip(ends) {
                    let near = load(simd, near);
                    let energy = (near - load(simd, far))
                        .mul_add(fraction, load(simd, newest) + between - near);
                    *amplitude = (energy * gain).max(0.0).sqrt().to_array();
                }
            },
        );
    }

    /// The amplitudes `lags` times d ago.
    #[inline(always)]
    fn past<S: Simd>(
        &self,
        simd: S,
        span: Span,
        lags: f32,
        scale: f32,
    ) -> impl Iterator<Item = f32x8<S>> {
        let (whole, fraction) = scale_span(lags * self.spans[1], scale);
        let pairs =
            self.amplitudes.read(span, whole).iter().zip(self.amplitudes.read(span, whole + 1));
        pairs.map(
            #[inline(always)]
            move |(near, far)| {
                (load(simd, far) - load(simd, near)).mul_add(fraction, load(simd, near))
            },
        )
    }

    fn turn_page(&mut self) {
        self.amplitudes.turn_page();
        self.wholes[self.page] = self.totals[self.page].0[PAGE_TILES - 1][TILE - 1];
        self.page = if self.page + 1 == self.totals.len() { 0 } else { self.page + 1 };
    }
}

type Page = [Tile; PAGE_TILES];

#[repr(align(64))]
pub(crate) struct ScaledFlux {
    filters: BandFilters,
    states: [FilterState; MAX_CHANNELS],
    channels: Vec<[Band; BANDS]>,
    bands: usize,
    /// Tiles of the current page.
    filled: usize,
    /// Each channel's band energies, summed from the page's start: so far, and at each step of the frame.
    running: [Tile; MAX_CHANNELS],
    by_step: [[Tile; PAGE]; MAX_CHANNELS],
    by_band: [Page; BANDS],
    /// The numerators and denominators of eq. 2 and 3.
    sums: [[Tile; 4]; PAGE_TILES],
}

impl ScaledFlux {
    /// Allocates for rates up to this one.
    pub fn new(sample_rate: f32, channels: usize) -> Box<Self> {
        let mut flux = Box::new(Self {
            filters: BandFilters::default(),
            states: Default::default(),
            channels: (0..channels).map(|_| Default::default()).collect(),
            bands: 0,
            filled: 0,
            running: Default::default(),
            by_step: [[Tile::default(); PAGE]; MAX_CHANNELS],
            by_band: Default::default(),
            sums: Default::default(),
        });
        flux.restart(sample_rate);
        flux
    }

    pub fn restart(&mut self, sample_rate: f32) {
        (self.filters, self.states) = (BandFilters::new(sample_rate), Default::default());
        (self.bands, self.filled) = (exact_spans(sample_rate).count(), 0);
        for bands in &mut self.channels {
            bands
                .iter_mut()
                .zip(exact_spans(sample_rate))
                .for_each(|(band, spans)| band.restart(spans));
        }
    }

    /// Takes a frame of each channel: the same power of two from 8 to 256 samples every time. Each
    /// equal part of it has one of `scales`, none above 1. Writes each channel's first-order flux, and
    /// if asked its second-order flux.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        input: [&[f32]; MAX_CHANNELS],
        scales: &[f32],
        second_order: bool,
        output: &mut [[[f32; PAGE]; 2]],
    ) {
        let len = input[0].len().min(PAGE);
        if self.filled == 0 {
            self.running = Default::default();
        }
        let (by_step, mut running) =
            (&mut self.by_step, [load(simd, &self.running[0]), load(simd, &self.running[1])]);
        self.filters.run(
            simd,
            &mut self.states,
            [&input[0][..len], &input[1][..len]],
            #[inline(always)]
            |i, outputs| {
                for ((total, y), steps) in running.iter_mut().zip(outputs).zip(by_step.iter_mut()) {
                    *total = y.mul_add(y, *total);
                    steps[i] = total.to_array();
                }
            },
        );
        self.running = [running[0].to_array(), running[1].to_array()];
        self.states.iter_mut().for_each(FilterState::flush);

        let (tiles, part) = (len / TILE, len / TILE / scales.len());
        let span = |tiles: std::ops::Range<usize>| {
            Span::covering((self.filled + tiles.start) * TILE, (self.filled + tiles.end) * TILE)
        };
        for ((bands, by_step), output) in self.channels.iter_mut().zip(&self.by_step).zip(output) {
            let bands = &mut bands[..self.bands];
            for (tile, steps) in by_step[..len].as_chunks::<TILE>().0.iter().enumerate() {
                let mut rows = [load(simd, &steps[0]); TILE];
                for i in 1..TILE {
                    rows[i] = load(simd, &steps[i]);
                }
                for (band, column) in self.by_band.iter_mut().zip(transpose(rows)) {
                    band[tile] = column.to_array();
                }
            }
            for (band, totals) in bands.iter_mut().zip(&self.by_band) {
                band.add(simd, span(0..tiles), &totals[..tiles]);
            }
            let sums = &mut self.sums[..tiles];
            sums.fill([[0.0; TILE], [FLOOR; TILE], [0.0; TILE], [2.0 * FLOOR; TILE]]);
            for (i, (&scale, sums)) in scales.iter().zip(sums.chunks_exact_mut(part)).enumerate() {
                let span = span(i * part..(i + 1) * part);
                for band in bands.iter_mut() {
                    band.measure(simd, span, scale);
                }
                for band in bands.iter() {
                    compare(simd, band, span, scale, second_order, sums);
                }
            }
            for (order, output) in output.iter_mut().enumerate().take(1 + usize::from(second_order))
            {
                for (flux, sums) in output.as_chunks_mut::<TILE>().0.iter_mut().zip(&*sums) {
                    *flux = (load(simd, &sums[2 * order]) / load(simd, &sums[2 * order + 1]))
                        .to_array();
                }
            }
        }
        self.filled = (self.filled + tiles) % PAGE_TILES;
        if self.filled == 0 {
            self.channels
                .iter_mut()
                .flat_map(|bands| &mut bands[..self.bands])
                .for_each(Band::turn_page);
        }
    }
}

/// Adds one band's terms of eq. 2 and 3.
#[inline(always)]
fn compare<S: Simd>(
    simd: S,
    band: &Band,
    span: Span,
    scale: f32,
    second_order: bool,
    sums: &mut [[Tile; 4]],
) {
    #[inline(always)]
    fn add<S: Simd>(sums: &mut [Tile], a: f32x8<S>, b: f32x8<S>) {
        sums[0] = (load(a.simd, &sums[0]) + (a - b).abs()).to_array();
        sums[1] = (load(a.simd, &sums[1]) + (a + b)).to_array();
    }
    let terms =
        sums.iter_mut().zip(band.amplitudes.read(span, 0)).zip(band.past(simd, span, 1.0, scale));
    if second_order {
        for (((sums, now), past), older) in terms.zip(band.past(simd, span, 2.0, scale)) {
            add(&mut sums[..2], load(simd, now), past);
            add(&mut sums[2..], load(simd, now) + older, past + past);
        }
    } else {
        for ((sums, now), past) in terms {
            add(&mut sums[..2], load(simd, now), past);
        }
    }
}
