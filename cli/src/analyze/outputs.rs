//! All that one file's analysis is written to: the table, and the labels and the plot if they were
//! asked for.

use super::Analyze;
use super::labels::Labels;
use super::overview::Overview;
use super::table::Table;
use crate::sink::Sink;
use anyhow::Result;
use shared_dsp::features::{Feature, FeatureSet, Step};
use std::io::Write;

pub struct Outputs<'a> {
    columns: &'a [Feature],
    table: Table<'a>,
    labels: Option<Labels>,
    plot: Option<Plot>,
}

/// The picture so far, and the file that it goes to at the end.
struct Plot {
    overview: Overview,
    sink: Sink,
}

impl<'a> Outputs<'a> {
    /// Opens the files that `options` names, so that one that cannot be written fails at once.
    pub fn open(
        options: &Analyze,
        columns: &'a [Feature],
        hop: u64,
        sample_rate: f64,
    ) -> Result<Self> {
        let table_sink = match &options.output {
            Some(path) => Sink::file(path)?,
            None => Sink::stdout(),
        };
        let table = Table::new(table_sink, columns, hop, sample_rate);
        let labels = match &options.labels {
            Some(path) => Some(Labels::new(Sink::file(path)?, sample_rate)),
            None => None,
        };
        let plot = match &options.plot {
            Some(path) => Some(Plot { overview: Overview::new(columns), sink: Sink::file(path)? }),
            None => None,
        };
        Ok(Self { columns, table, labels, plot })
    }

    /// The features that the analysis must compute for these outputs.
    pub fn features(&self) -> FeatureSet {
        let mut features = self.columns.to_vec();
        if self.labels.is_some() {
            features.push(Feature::Onset);
        }
        FeatureSet::of(&features)
    }

    /// Takes one step of the analysis of `block`, which starts at `block_start` in the file.
    pub fn add(&mut self, step: &Step, block: &[&[f32]], block_start: u64) -> Result<()> {
        if let Some(plot) = &mut self.plot {
            plot.overview.add(step, block);
        }
        let first = block_start + step.samples.start as u64;
        self.table.add(step, first)?;
        if let Some(labels) = &mut self.labels {
            labels.add(step, first)?;
        }
        Ok(())
    }

    /// Whether the table was the only output and its reader has gone, so that the work can stop.
    pub fn are_closed(&self) -> bool {
        self.table.is_closed() && self.labels.is_none() && self.plot.is_none()
    }

    /// Draws the plot, and completes every file.
    pub fn finish(self, duration_s: f64) -> Result<()> {
        if let Some(Plot { overview, mut sink }) = self.plot {
            let png = overview.draw(duration_s)?;
            sink.write(|out| out.write_all(&png))?;
            sink.finish()?;
        }
        if let Some(labels) = self.labels {
            labels.finish()?;
        }
        self.table.finish()
    }
}
