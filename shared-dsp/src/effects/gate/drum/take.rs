//! Listens to some playing, and holds what is needed to learn a drum from it.
//!
//! It keeps every attack, the level of each of the gate's bands in each cell, and the lower part of
//! the waveform. That is about 4 MB a minute, at any sample rate.

use super::Fingerprint;
use super::finder::{AttackFinder, FOUND_AT_CELLS};
use super::fingerprint::{BAND_OVERLAP, WHOLE_CELLS, band_hz, db_to_power};
use crate::effects::gate::{BANDS, SPLITS_HZ};
use crate::primitives::{Svf, SvfTuning};
use crate::{InstructionSet, MAX_CHANNELS};
use fearless_simd::{dispatch, prelude::*};
use std::array::from_fn;
use std::collections::VecDeque;
use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::RangeInclusive;

/// The waveform is kept at this rate. A drum's modes lie below half of it, and above that no two of
/// its hits are alike.
pub(super) const WAVE_RATE: f32 = 5512.5;
/// The waveform is kept between these frequencies, which also takes out any offset.
const WAVE_LOW_HZ: f32 = 15.0;
const WAVE_HIGH_HZ: f32 = 2300.0;
/// The two sections of a fourth-order Butterworth filter.
const BUTTERWORTH_QS: [f32; 2] = [0.541, 1.307];

/// One attack of a take.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attack {
    /// From the take's start.
    pub time_s: f64,
    pub fingerprint: Fingerprint,
    /// The number of its first cell.
    pub(super) cell: usize,
}

/// Keeps each channel's waveform at `WAVE_RATE`.
struct WaveRecorder {
    high_pass: (SvfTuning, Svf<MAX_CHANNELS>),
    low_passes: [(SvfTuning, Svf<MAX_CHANNELS>); 2],
    /// The kept samples for each one that is heard, and how many of them are due.
    ratio: f64,
    due: f64,
    frames: Vec<[f32; MAX_CHANNELS]>,
}

impl WaveRecorder {
    fn new(sample_rate: f32) -> Self {
        let filter = |hz: f32, q: f32| {
            (SvfTuning::new(hz.min(0.45 * sample_rate), q, sample_rate), Svf::default())
        };
        Self {
            high_pass: filter(WAVE_LOW_HZ, FRAC_1_SQRT_2),
            low_passes: BUTTERWORTH_QS.map(|q| filter(WAVE_HIGH_HZ, q)),
            ratio: f64::from(WAVE_RATE / sample_rate),
            due: 0.0,
            frames: Vec::new(),
        }
    }

    fn hear(&mut self, frame: [f32; MAX_CHANNELS]) {
        let (tuning, filter) = &mut self.high_pass;
        let mut frame = filter.high_pass(tuning, frame);
        for (tuning, filter) in &mut self.low_passes {
            frame = filter.low_pass(tuning, frame);
        }
        self.due += self.ratio;
        while self.due >= 1.0 {
            self.due -= 1.0;
            self.frames.push(frame);
        }
    }
}

/// Some playing, as far as it has been heard. It allocates as it listens.
pub struct Take {
    finder: AttackFinder,
    power_gain: f32,
    pub(super) cell_s: f64,
    /// The first cells of the attacks whose fingerprints are not yet whole.
    found: VecDeque<usize>,
    attacks: Vec<Attack>,
    /// For each cell, the power in each of the gate's bands.
    pub(super) powers: Vec<[f32; BANDS]>,
    wave: WaveRecorder,
}

impl Take {
    /// `trim_db` is `GateSettings::drum_trim_db`, so that it hears the key as the gate does.
    pub fn new(sample_rate: f32, trim_db: f32) -> Self {
        let finder = AttackFinder::new(sample_rate);
        Self {
            cell_s: finder.cell_len as f64 / f64::from(sample_rate),
            finder,
            power_gain: db_to_power(trim_db),
            found: VecDeque::new(),
            attacks: Vec::new(),
            powers: Vec::new(),
            wave: WaveRecorder::new(sample_rate),
        }
    }

    /// Hears the next samples of one or two channels.
    pub fn hear(&mut self, key: &[&[f32]]) {
        let len = key.first().map_or(0, |channel| channel.len());
        for i in 0..len {
            self.wave.hear(from_fn(|channel| key.get(channel).map_or(0.0, |samples| samples[i])));
        }
        dispatch!(InstructionSet::best().0, simd => self.run_cells(simd, key, len));
    }

    #[inline(always)]
    fn run_cells<S: Simd>(&mut self, simd: S, key: &[&[f32]], len: usize) {
        let mut start = 0;
        while start < len {
            let end = len.min(start + self.finder.left_in_cell);
            self.finder.hear(simd, key, start..end);
            if self.finder.left_in_cell == 0 {
                self.end_cell();
            }
            start = end;
        }
    }

    fn end_cell(&mut self) {
        let is_found = self.finder.end_cell();
        let mut powers = [0.0; BANDS];
        for (print_band, power) in self.finder.mean_powers(0..1).into_iter().enumerate() {
            let band = SPLITS_HZ.partition_point(|&split_hz| split_hz <= band_hz(print_band));
            powers[band] += power * self.power_gain / BAND_OVERLAP;
        }
        self.powers.push(powers);

        let cells = self.powers.len();
        if is_found {
            self.found.push_back(cells.saturating_sub(FOUND_AT_CELLS));
        }
        if let Some(cell) = self.found.pop_front_if(|cell| *cell + WHOLE_CELLS == cells) {
            let fingerprint = self.finder.fingerprint(WHOLE_CELLS, self.power_gain);
            self.attacks.push(Attack { time_s: cell as f64 * self.cell_s, fingerprint, cell });
        }
    }

    pub fn duration_s(&self) -> f64 {
        self.powers.len() as f64 * self.cell_s
    }

    /// Every attack so far, spill and ripples included, in the order of time.
    pub fn attacks(&self) -> &[Attack] {
        &self.attacks
    }

    /// The levels that a picture of it should span: 60 dB, up to a round number above its hits.
    pub fn level_range_db(&self) -> RangeInclusive<f32> {
        const RANGE_DB: f32 = 60.0;
        const HEADROOM_DB: f32 = 3.0;
        let levels_db = self.attacks.iter().map(|attack| attack.fingerprint.level_db());
        let loudest_db = levels_db.fold(-RANGE_DB, f32::max);
        // Adding 0 turns −0 into 0.
        let top_db = ((loudest_db + HEADROOM_DB) / 10.0).ceil() * 10.0 + 0.0;
        top_db - RANGE_DB..=top_db
    }

    /// The waveform of the louder channel. A sum of the two could cancel.
    pub(super) fn waveform(&self) -> Vec<f32> {
        let samples = |channel: usize| self.wave.frames.iter().map(move |frame| frame[channel]);
        let energy = |channel: usize| samples(channel).map(|x| f64::from(x * x)).sum::<f64>();
        samples(if energy(1) > energy(0) { 1 } else { 0 }).collect()
    }
}
