use super::sink::Sink;
use anyhow::Result;
use crossflux_features::csv;
use shared_dsp::features::{Feature, Frame, Step};

/// The CSV: a row every `hop` samples, with what was known by then.
pub struct Table<'a> {
    sink: Sink,
    columns: &'a [Feature],
    hop: u64,
    sample_rate: f64,
    /// The latest frame, with every trigger that has fired since the last row.
    pending: Frame,
    started: bool,
}

impl<'a> Table<'a> {
    pub fn new(sink: Sink, columns: &'a [Feature], hop: u64, sample_rate: f64) -> Self {
        Self { sink, columns, hop, sample_rate, pending: Frame::default(), started: false }
    }

    pub fn is_closed(&self) -> bool {
        self.sink.is_closed()
    }

    /// `first` is the index in the file of the step's first sample.
    pub fn add(&mut self, step: &Step, first: u64) -> Result<()> {
        // Not before there is audio, so that a file with none prints nothing but its error.
        if !std::mem::replace(&mut self.started, true) {
            self.sink
                .write(|out| csv::write_header(out, self.columns.iter().map(|c| c.info().id)))?;
        }
        let triggers = self.columns.iter().copied().filter(|column| column.is_trigger());
        let (len, mut due) = (step.samples.len() as u64, self.hop - 1 - first % self.hop);
        let mut frame = step.frame;
        loop {
            if let Some(new) = frame.take_if(|_| due >= len - 1) {
                let old = std::mem::replace(&mut self.pending, *new);
                triggers
                    .clone()
                    .for_each(|trigger| self.pending[trigger] = new[trigger].max(old[trigger]));
            }
            if due >= len {
                return Ok(());
            }
            let value = |&column| {
                step.at_audio_rate(column).map_or(self.pending[column], |all| all[due as usize])
            };
            let time_s = (first + due) as f64 / self.sample_rate;
            self.sink.write(|out| csv::write_row(out, time_s, self.columns.iter().map(value)))?;
            triggers.clone().for_each(|trigger| self.pending[trigger] = 0.0);
            due = due.saturating_add(self.hop);
        }
    }

    pub fn finish(self) -> Result<()> {
        self.sink.finish()
    }
}
