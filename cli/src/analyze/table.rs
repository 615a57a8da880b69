//! The CSV table of features.
//!
//! The analysis completes its frames on a grid of its own, and the table has a row at the last
//! sample of every `hop` samples. A row holds what was known by that sample: the latest frame, and
//! any trigger that has fired since the row before, so that a long hop loses none.

use crate::sink::Sink;
use anyhow::Result;
use crossflux_features::csv;
use shared_dsp::features::{Feature, Frame, Step};

pub struct Table<'a> {
    sink: Sink,
    columns: &'a [Feature],
    /// The samples from one row to the next.
    hop: u64,
    sample_rate: f64,
    /// The latest frame, with every trigger that has fired since the last row.
    pending: Frame,
    has_header: bool,
}

impl<'a> Table<'a> {
    pub fn new(sink: Sink, columns: &'a [Feature], hop: u64, sample_rate: f64) -> Self {
        Self { sink, columns, hop, sample_rate, pending: Frame::default(), has_header: false }
    }

    /// Whether the program that was reading the table has gone.
    pub fn is_closed(&self) -> bool {
        self.sink.is_closed()
    }

    /// Writes the rows that fall within `step`. `first` is the index in the file of its first sample.
    pub fn add(&mut self, step: &Step, first: u64) -> Result<()> {
        // The header waits for audio, so that a file with none prints nothing but its error.
        if !self.has_header {
            self.has_header = true;
            let ids = self.columns.iter().map(|column| column.info().id);
            self.sink.write(|out| csv::write_header(out, ids))?;
        }
        let len = step.samples.len() as u64;
        let last = len.saturating_sub(1);
        // Where the next row falls, counted from the step's first sample.
        let mut offset = self.hop - 1 - first % self.hop;
        while offset < last {
            self.write_row(step, first, offset)?;
            offset = offset.saturating_add(self.hop);
        }
        // The step's last sample completes its frame, so only a row on that sample may show it.
        if let Some(frame) = step.frame {
            self.take_frame(frame);
        }
        if offset < len {
            self.write_row(step, first, offset)?;
        }
        Ok(())
    }

    fn triggers(&self) -> impl Iterator<Item = Feature> + use<'a> {
        self.columns.iter().copied().filter(|column| column.is_trigger())
    }

    /// Makes `frame` the latest, but keeps the triggers that no row has shown yet.
    fn take_frame(&mut self, frame: &Frame) {
        let previous = self.pending;
        self.pending = *frame;
        for trigger in self.triggers() {
            self.pending[trigger] = frame[trigger].max(previous[trigger]);
        }
    }

    fn write_row(&mut self, step: &Step, first: u64, offset: u64) -> Result<()> {
        let values = self.columns.iter().map(|&column| match step.at_audio_rate(column) {
            Some(per_sample) => per_sample[offset as usize],
            None => self.pending[column],
        });
        let time_s = (first + offset) as f64 / self.sample_rate;
        self.sink.write(|out| csv::write_row(out, time_s, values))?;
        for trigger in self.triggers() {
            self.pending[trigger] = 0.0;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        self.sink.finish()
    }
}
