//! The bank's bins, sent a few at a time and laid out along the keyboard.

use crossflux_ui::keyboard::key_of;
use shared_dsp::effects::shifter::{Band, formant_envelope};
use shared_dsp::primitives::{gain_to_db, lerp};
use std::ops::RangeInclusive;

/// From A0 to 20 kHz.
pub const KEYS: RangeInclusive<f32> = 20.5..=135.5;
pub const FLOOR_DB: f32 = -96.0;
const COLUMNS_PER_KEY: f32 = 6.0;
const COLUMNS: usize = ((*KEYS.end() - *KEYS.start()) * COLUMNS_PER_KEY) as usize + 1;
/// With a reading every half millisecond, the whole bank comes forty times a second.
const BANDS_PER_READING: usize = 16;
/// The share of the way that a trace goes in one sweep, up and down.
const RISE: f32 = 0.8;
const FALL: f32 = 0.25;

/// The next few bins, and what MIDI is doing.
#[derive(Clone, Copy, Default)]
pub struct ShifterReading {
    first: usize,
    bands: [Band; BANDS_PER_READING],
    /// From `first` to the bank's end.
    left: usize,
    pub played_semitones: f32,
}

impl ShifterReading {
    pub fn new(
        first: usize,
        rest: impl ExactSizeIterator<Item = Band>,
        played_semitones: f32,
    ) -> Self {
        let mut reading = Self { first, left: rest.len(), played_semitones, ..Self::default() };
        reading.bands.iter_mut().zip(rest).for_each(|(slot, band)| *slot = band);
        reading
    }

    /// The first bin of the reading after it.
    pub fn next(&self) -> usize {
        if self.left > BANDS_PER_READING { self.first + BANDS_PER_READING } else { 0 }
    }
}

/// A level in decibels for each column.
pub struct Trace([f32; COLUMNS]);

impl Trace {
    const SILENT: Self = Self([FLOOR_DB; COLUMNS]);

    /// Raises the columns to a line between two points, each in hertz and decibels.
    fn raise(&mut self, from: [f32; 2], to: [f32; 2]) {
        let [start, end] =
            [from, to].map(|[hz, _]| (key_of(hz.max(1.0)) - KEYS.start()) * COLUMNS_PER_KEY);
        if end < 0.0 {
            return;
        }
        let columns = self
            .0
            .iter_mut()
            .enumerate()
            .take(end.round() as usize + 1)
            .skip(start.round() as usize);
        for (column, level) in columns {
            let share = ((column as f32 - start) / (end - start).max(1e-3)).clamp(0.0, 1.0);
            let narrow = end - start < 1.0;
            *level =
                level.max(if narrow { from[1].max(to[1]) } else { lerp(from[1], to[1], share) });
        }
    }

    fn follow(&mut self, new: &Self) {
        for (level, &new) in self.0.iter_mut().zip(&new.0) {
            *level = lerp(*level, new, if new > *level { RISE } else { FALL });
        }
    }

    /// Each column's key and level.
    pub fn points(&self) -> impl Iterator<Item = [f32; 2]> {
        (0..).zip(&self.0).map(|(column, &db)| [KEYS.start() + column as f32 / COLUMNS_PER_KEY, db])
    }

    pub fn level_at(&self, key: f32) -> f32 {
        self.0[(((key - KEYS.start()) * COLUMNS_PER_KEY).round() as usize).min(COLUMNS - 1)]
    }

    pub fn has_sound(&self) -> bool {
        self.0.iter().any(|&db| db > FLOOR_DB + 1.0)
    }
}

pub struct Spectra {
    /// The bins so far, if none has been lost.
    sweep: Vec<Band>,
    pub input: Trace,
    pub output: Trace,
    /// The input's.
    pub envelope: Trace,
}

impl Spectra {
    pub const SILENT: Self = Self {
        sweep: Vec::new(),
        input: Trace::SILENT,
        output: Trace::SILENT,
        envelope: Trace::SILENT,
    };

    pub fn feed(&mut self, reading: &ShifterReading) {
        if reading.first != self.sweep.len() {
            self.sweep.clear();
        }
        if reading.first == self.sweep.len() {
            self.sweep.extend(reading.bands.iter().take(reading.left));
            if reading.next() == 0 {
                self.draw_sweep();
                self.sweep.clear();
            }
        }
    }

    fn draw_sweep(&mut self) {
        let db = |amplitude: f32| gain_to_db(amplitude).max(FLOOR_DB - 40.0);
        let (hz, mut levels): (Vec<f32>, Vec<f32>) =
            self.sweep.iter().map(|band| (band.hz, db(band.amplitude))).unzip();
        let [mut input, mut output, mut envelope] = [Trace::SILENT; 3];
        for (k, pair) in self.sweep.windows(2).enumerate() {
            input.raise([hz[k], levels[k]], [hz[k + 1], levels[k + 1]]);
            let [from, to] = [0, 1].map(|i| [pair[i].shifted_hz, db(pair[i].shifted_amplitude)]);
            // Bins of two regions have moved apart, and nothing lies between them.
            let together = (to[0] - from[0]) / (hz[k + 1] - hz[k]);
            output.raise(from, if (0.5..1.5).contains(&together) { to } else { from });
        }
        let noisiness: Vec<f32> = self.sweep.iter().map(|band| band.noisiness).collect();
        formant_envelope(&hz, &noisiness, &mut levels);
        (1..hz.len()).for_each(|k| envelope.raise([hz[k - 1], levels[k - 1]], [hz[k], levels[k]]));
        self.input.follow(&input);
        self.output.follow(&output);
        self.envelope.follow(&envelope);
    }
}
