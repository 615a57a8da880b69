//! The onsets as an Audacity label file.
//!
//! Each line has a start time, an end time and a name, with tabs between them. An onset is a point
//! in time, so its two times are the same.

use crate::sink::Sink;
use anyhow::Result;
use shared_dsp::features::{Feature, Step};
use std::io::Write;

pub struct Labels {
    sink: Sink,
    sample_rate: f64,
    /// The onsets so far, by which the labels are numbered.
    count: u64,
}

impl Labels {
    pub fn new(sink: Sink, sample_rate: f64) -> Self {
        Self { sink, sample_rate, count: 0 }
    }

    /// Writes a label if `step` ends in an onset. `first` is the index in the file of its first
    /// sample.
    pub fn add(&mut self, step: &Step, first: u64) -> Result<()> {
        let is_onset = step.frame.is_some_and(|frame| frame[Feature::Onset] > 0.0);
        if !is_onset {
            return Ok(());
        }
        self.count += 1;
        let last = first + step.samples.len() as u64 - 1;
        let time_s = last as f64 / self.sample_rate;
        self.sink.write(|out| writeln!(out, "{time_s:.6}\t{time_s:.6}\tonset {}", self.count))
    }

    pub fn finish(self) -> Result<()> {
        self.sink.finish()
    }
}
