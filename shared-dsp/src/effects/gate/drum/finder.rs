//! Finds every attack in the key, spill included, and takes its fingerprint.
//!
//! Sixteen band-passes measure the key's power in cells of a millisecond. A cell's *jump* is how far
//! the three cells from it on lie above the sixteen before it, in decibels, averaged over the bands.
//! Falls count as no jump. An attack starts in a cell where the jump has a peak.
//!
//! The threshold is low, so that no ghost note is lost. It is the model that refuses the ripples
//! which this lets through.

use super::fingerprint::*;
use crate::MAX_CHANNELS;
use crate::primitives::vector::{fast_log2, load};
use crate::primitives::{ExpandedTuning, Integrators, Ring, SvfTuning, larger, to_samples};
use fearless_simd::{f32x8, prelude::*};
use std::array::from_fn;
use std::f32::consts::{LOG10_2, TAU};
use std::ops::Range;

const LANES: usize = 8;
const VECTORS: usize = PRINT_BANDS / LANES;
/// A band above this share of the sample rate is left silent.
const HIGHEST_BAND: f32 = 0.45;

/// The cells over which a jump is measured.
const JUMP_CELLS: usize = 3;
/// An attack is found once this many of its cells have been heard: one more shows the jump's peak.
pub(super) const FOUND_AT_CELLS: usize = JUMP_CELLS + 1;
/// Attacks lie at least this many cells apart.
pub(super) const LEAST_GAP_CELLS: usize = 4;
/// On recorded drums this finds 99 % of the hits, ghost notes included, and 8 ripples a second.
const LEAST_JUMP_DB: f32 = 2.5;
/// A power of −120 dB counts as silence.
const SILENCE: f32 = 1e-12;

/// The filters of one channel, and the energy that they have passed in the current cell.
#[derive(Clone, Copy, Default)]
struct Channel {
    filters: [Integrators<[f32; LANES]>; VECTORS],
    energies: [[f32; LANES]; VECTORS],
}

pub(super) struct AttackFinder {
    tunings: [ExpandedTuning<[f32; LANES]>; VECTORS],
    /// For each band, the factor that turns one channel's energy in a cell into its mean power.
    power_scales: Spectrum,
    channels: [Channel; MAX_CHANNELS],
    pub cell_len: usize,
    pub left_in_cell: usize,
    /// The mean power in each band, for the cells that a fingerprint spans.
    cells: Ring<Spectrum>,
    /// The newest jumps: one after a possible peak, the peak, and those before it.
    jumps_db: Ring<f32>,
    cells_since_attack: usize,
}

fn band_tuning(band: usize, sample_rate: f32) -> SvfTuning {
    let hz = band_hz(band);
    if hz > HIGHEST_BAND * sample_rate {
        return SvfTuning::default();
    }
    // Towards half the rate, a digital band gets narrower by this factor. Undoing that keeps a
    // fingerprint the same at every rate.
    let angle = TAU * hz / sample_rate;
    SvfTuning::new(hz, BAND_Q * angle.sin() / angle, sample_rate)
}

impl AttackFinder {
    pub fn new(sample_rate: f32) -> Self {
        let cell_len = to_samples(CELL_S, sample_rate).max(1);
        let tunings: [_; PRINT_BANDS] = from_fn(|band| band_tuning(band, sample_rate));
        Self {
            tunings: from_fn(|vector| ExpandedTuning::of_lanes(tunings.as_chunks().0[vector])),
            // A band-pass in the expanded form has a gain of 2Q.
            power_scales: tunings.map(|tuning| (tuning.damping / 2.0).powi(2) / cell_len as f32),
            channels: Default::default(),
            cell_len,
            left_in_cell: cell_len,
            cells: Ring::new([0.0; PRINT_BANDS], BEFORE_CELLS + WHOLE_CELLS, 0),
            jumps_db: Ring::new(0.0, LEAST_GAP_CELLS + 1, 0),
            cells_since_attack: LEAST_GAP_CELLS,
        }
    }

    pub fn reset(&mut self) {
        self.channels = Default::default();
        self.left_in_cell = self.cell_len;
        self.cells.fill([0.0; PRINT_BANDS]);
        self.jumps_db.fill(0.0);
        self.cells_since_attack = LEAST_GAP_CELLS;
    }

    /// Hears `span` of the key, which must fit in the current cell. If that leaves none of the cell,
    /// call `end_cell` next.
    #[inline(always)]
    pub fn hear<S: Simd>(&mut self, simd: S, key: &[&[f32]], span: Range<usize>) {
        self.left_in_cell -= span.len();
        let [low_tuning, high_tuning] = &self.tunings;
        let tunings = [low_tuning.load(simd), high_tuning.load(simd)];
        for (channel, samples) in self.channels.iter_mut().zip(key) {
            // Local copies stay in registers.
            let mut filters = [channel.filters[0].load(simd), channel.filters[1].load(simd)];
            let mut energies = [load(simd, &channel.energies[0]), load(simd, &channel.energies[1])];
            for &sample in &samples[span.clone()] {
                let x = f32x8::splat(simd, sample);
                for vector in 0..VECTORS {
                    let y = filters[vector].expanded_band_pass(tunings[vector], x);
                    energies[vector] = y.mul_add(y, energies[vector]);
                }
            }
            for vector in 0..VECTORS {
                channel.filters[vector].store(filters[vector]);
                channel.energies[vector] = energies[vector].to_array();
            }
        }
    }

    /// Starts the next cell. Returns whether an attack began `FOUND_AT_CELLS` ago.
    #[inline(always)]
    pub fn end_cell(&mut self) -> bool {
        let powers = self.take_powers();
        self.cells.push_one(powers);
        self.left_in_cell = self.cell_len;
        let jump_db = self.newest_jump_db();
        self.jumps_db.push_one(jump_db);

        self.cells_since_attack = self.cells_since_attack.saturating_add(1);
        let peak_db = *self.jumps_db.ago(1);
        let is_attack = peak_db > LEAST_JUMP_DB
            && peak_db >= jump_db
            && (2..=LEAST_GAP_CELLS).all(|age| peak_db > *self.jumps_db.ago(age))
            && self.cells_since_attack >= LEAST_GAP_CELLS;
        if is_attack {
            self.cells_since_attack = 0;
        }
        is_attack
    }

    /// The cell's powers, averaged over the channels that carry signal. So a mono track, the same on
    /// two channels, and the same on one side all give one fingerprint.
    #[inline(always)]
    fn take_powers(&mut self) -> Spectrum {
        let mut sums = [0.0; PRINT_BANDS];
        let mut carrying: f32 = 0.0;
        for channel in &mut self.channels {
            let energies = std::mem::take(&mut channel.energies);
            for (sum, energy) in sums.iter_mut().zip(energies.as_flattened()) {
                *sum += energy;
            }
            if energies.as_flattened().iter().any(|&energy| energy > SILENCE) {
                carrying += 1.0;
            }
            for filters in &mut channel.filters {
                filters.flush();
            }
        }
        let share = 1.0 / carrying.max(1.0);
        for (sum, scale) in sums.iter_mut().zip(self.power_scales) {
            *sum *= scale * share;
        }
        sums
    }

    #[inline(always)]
    fn newest_jump_db(&self) -> f32 {
        let after = self.mean_powers(0..JUMP_CELLS);
        let before = self.mean_powers(JUMP_CELLS..JUMP_CELLS + BEFORE_CELLS);
        let mut doublings = [0.0; PRINT_BANDS];
        for band in 0..PRINT_BANDS {
            let ratio = (after[band] + SILENCE) / (before[band] + SILENCE);
            doublings[band] = larger(fast_log2(ratio), 0.0);
        }
        10.0 * LOG10_2 * mean(&doublings)
    }

    /// The mean over the cells of these ages. The newest has the age 0.
    #[inline(always)]
    pub fn mean_powers(&self, ages: Range<usize>) -> Spectrum {
        let scale = 1.0 / ages.len() as f32;
        let mut means = [0.0; PRINT_BANDS];
        for age in ages {
            for (mean, power) in means.iter_mut().zip(self.cells.ago(age)) {
                *mean += power * scale;
            }
        }
        means
    }

    /// The fingerprint of the attack of which `heard` cells have passed, at most `WHOLE_CELLS`. Spans
    /// that are longer than that are silent. Every power is multiplied by `power_gain`.
    pub fn fingerprint(&self, heard: usize, power_gain: f32) -> Fingerprint {
        let powers = |ages: Range<usize>| self.mean_powers(ages).map(|power| power * power_gain);
        let before = powers(heard..heard + BEFORE_CELLS);
        let after = SPAN_CELLS
            .map(|cells| if cells <= heard { powers(heard - cells..heard) } else { [0.0; _] });
        Fingerprint::from_powers(&before, &after)
    }
}
