//! What is kept of an attack: its levels in sixteen bands, just before it and just after it.
//!
//! Users' projects and presets hold fingerprints. So the bands, the spans and the scale in this file
//! are a stored format, and must never change. They are in hertz and seconds, so a fingerprint
//! means the same at any sample rate.

use crate::primitives::larger;
use std::array::from_fn;

/// The bands lie half an octave apart, from 50 Hz to 9 kHz.
pub(super) const PRINT_BANDS: usize = 16;
const LOWEST_BAND_HZ: f32 = 50.0;
pub(super) const BAND_Q: f32 = 2.5;
/// The bands overlap, so their powers sum to this many times the signal's: π / (Q · ln 2).
pub(super) const BAND_OVERLAP: f32 = 1.81;

/// Time is counted in cells of this length.
pub(super) const CELL_S: f32 = 0.001;
/// The span before an attack, in cells.
pub(super) const BEFORE_CELLS: usize = 16;
/// The spans after it. Each starts at the attack.
pub(super) const SPAN_CELLS: [usize; SPANS] = [2, 4, 8, 16];
pub(super) const SPANS: usize = 4;
/// The longest of them, after which a fingerprint is whole.
pub(super) const WHOLE_CELLS: usize = SPAN_CELLS[SPANS - 1];

/// A level is one byte, which counts these steps up from the lowest.
const STEP_DB: f32 = 0.5;
const LOWEST_DB: f32 = -120.0;

/// A band that did not rise may still hide a new sound of this share of its power.
const HIDDEN_SHARE: f32 = 0.1;
/// A rise out of silence counts as no more than this.
const GREATEST_RISE_DB: f32 = 30.0;

/// One number for each band, from the lowest.
pub(super) type Spectrum = [f32; PRINT_BANDS];
type Levels = [u8; PRINT_BANDS];

pub(super) fn band_hz(band: usize) -> f32 {
    LOWEST_BAND_HZ * (band as f32 / 2.0).exp2()
}

pub(super) fn power_to_db(power: f32) -> f32 {
    10.0 * larger(power, f32::MIN_POSITIVE).log10()
}

pub(super) fn db_to_power(db: f32) -> f32 {
    (db * (std::f32::consts::LN_10 / 10.0)).exp()
}

pub(super) fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len().max(1) as f32
}

/// The power that an attack has added to what was ringing before it.
pub(super) fn added_power(after: f32, before: f32) -> f32 {
    larger(after - before, HIDDEN_SHARE * after)
}

/// The levels around one attack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint {
    before: Levels,
    after: [Levels; SPANS],
}

impl Fingerprint {
    /// The length of its stored form.
    pub const BYTES: usize = PRINT_BANDS * (1 + SPANS);

    /// From the mean powers before the attack, and in each span after it.
    pub(super) fn from_powers(before: &Spectrum, after: &[Spectrum; SPANS]) -> Self {
        // The cast keeps a level within the byte's range.
        let level = |power: f32| ((power_to_db(power) - LOWEST_DB) / STEP_DB).round() as u8;
        Self { before: before.map(level), after: after.map(|span| span.map(level)) }
    }

    /// The levels before the attack, and then those of each span.
    pub fn to_bytes(&self) -> Vec<u8> {
        [&self.before, self.after.as_flattened()].concat()
    }

    pub fn from_bytes(bytes: &[u8; Self::BYTES]) -> Self {
        let levels = |row: usize| from_fn(|band| bytes[PRINT_BANDS * row + band]);
        Self { before: levels(0), after: from_fn(|span| levels(1 + span)) }
    }

    /// Each band's level in a span, which is an index into `SPAN_CELLS`.
    pub(super) fn span_db(&self, span: usize) -> Spectrum {
        self.after[span].map(level_to_db)
    }

    /// What the attack has added to each band in a span.
    pub(super) fn added_db(&self, span: usize) -> Spectrum {
        self.added_powers(span).map(power_to_db)
    }

    fn added_powers(&self, span: usize) -> Spectrum {
        let power = |level: u8| db_to_power(level_to_db(level));
        from_fn(|band| added_power(power(self.after[span][band]), power(self.before[band])))
    }

    /// How far each band has risen in a span.
    pub(super) fn rises_db(&self, span: usize) -> Spectrum {
        from_fn(|band| {
            let rise_db = level_to_db(self.after[span][band]) - level_to_db(self.before[band]);
            rise_db.clamp(0.0, GREATEST_RISE_DB)
        })
    }

    /// What the attack has added in all, as an RMS level over a span.
    pub(super) fn level_in_span_db(&self, span: usize) -> f32 {
        power_to_db(self.added_powers(span).iter().sum::<f32>() / BAND_OVERLAP)
    }

    /// What the attack has added in all, as an RMS level over its first 16 ms.
    pub fn level_db(&self) -> f32 {
        self.level_in_span_db(SPANS - 1)
    }

    /// How far the bands have risen on average in the first 8 ms. It says how clear the attack is.
    pub fn rise_db(&self) -> f32 {
        mean(&self.rises_db(SPANS - 2))
    }

    /// Whether it stands out too little to be heard as a hit. Most such attacks are ripples in the
    /// ring of an earlier one.
    pub fn is_faint(&self) -> bool {
        /// In steady noise, `rise_db` stays under this.
        const LEAST_CLEAR_RISE_DB: f32 = 4.5;
        self.rise_db() < LEAST_CLEAR_RISE_DB
    }
}

fn level_to_db(level: u8) -> f32 {
    LOWEST_DB + STEP_DB * f32::from(level)
}
