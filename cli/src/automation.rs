//! Time and value points for one parameter. See `docs/formats.md`.

use crate::host::Event;
use anyhow::{Context, Result, bail, ensure};
use crossflux_params::{Spec, parse_seconds, read_text};
use std::ops::Range;
use std::path::Path;

const MAX_BYTES: u64 = 16 << 20;
/// Between points, the plugin gets a new value this often, in samples, and smooths the steps.
const GRID: u64 = 32;
/// In order of precedence, since a comma may also mark decimals.
const DELIMITERS: [char; 3] = [';', '\t', ','];

/// A rough split, for telling headings from points.
fn cells(row: &str) -> impl Iterator<Item = &str> {
    row.split(DELIMITERS).map(|cell| cell.trim_matches(['"', ' ']))
}

/// One parameter's course through a render.
pub struct Lane {
    pub index: usize,
    spec: Spec,
    /// Samples and values, in order.
    points: Vec<(u64, f32)>,
    sent: Option<f32>,
}

impl Lane {
    /// `source` is a list such as `0:0.1,2:0.5`, or a file's path.
    pub fn new(index: usize, spec: &Spec, source: &str, sample_rate: u32) -> Result<Self> {
        ensure!(spec.is_automatable(), "it changes the latency, so it can only be set");
        let mut lane = Self { index, spec: spec.clone(), points: Vec::new(), sent: None };
        if Self::file(source).is_some() {
            let text = read_text(Path::new(source), MAX_BYTES).map_err(anyhow::Error::from);
            text.and_then(|text| lane.add_rows(&text, sample_rate))
                .with_context(|| source.to_owned())?;
        } else {
            for point in source.split(if source.contains(';') { ';' } else { ',' }) {
                let fields: Vec<&str> = point.split(':').collect();
                lane.add(&fields, sample_rate).with_context(|| format!("the point {point:?}"))?;
            }
        }
        ensure!(!lane.points.is_empty(), "{source} has no points");
        Ok(lane)
    }

    /// The file that `source` names, unless it is a list of points.
    pub fn file(source: &str) -> Option<&Path> {
        let listed = source.split_once(':').is_some_and(|(time, _)| parse_seconds(time).is_ok());
        (!listed).then_some(Path::new(source))
    }

    fn add_rows(&mut self, text: &str, sample_rate: u32) -> Result<()> {
        let rows = (1..).zip(text.lines()).filter(|(_, row)| !row.trim_start().starts_with('#'));
        let mut rows = rows.peekable();
        while let Some((number, header)) = rows.next_if(|(_, row)| self.is_heading(row)) {
            let column =
                cells(header).position(|cell| ["time", "seconds"].contains(&&*cell.to_lowercase()));
            ensure!(
                column.is_none_or(|i| i == 0) || !header.contains(DELIMITERS),
                "line {number}: the time must be the first column"
            );
        }
        let first = rows.peek().map_or("", |(_, row)| row.trim());
        let delimiter = DELIMITERS.into_iter().find(|&d| first.contains(d)).unwrap_or(' ');
        for (number, row) in rows {
            // Only quoted rows need a parser, which is costly to set up.
            let quoted = row.contains('"').then(|| {
                let mut builder = csv::ReaderBuilder::new();
                builder
                    .has_headers(false)
                    .delimiter(delimiter as u8)
                    .from_reader(row.as_bytes())
                    .into_records()
                    .next()
            });
            let record = quoted.flatten().transpose()?;
            let mut fields: Vec<&str> = match &record {
                Some(record) => record.iter().collect(),
                None if delimiter == ' ' => row.trim().splitn(2, ' ').collect(),
                None => row.split(delimiter).collect(),
            };
            while fields.pop_if(|field| field.trim().is_empty()).is_some() {}
            if !fields.is_empty() {
                self.add(&fields, sample_rate).with_context(|| format!("line {number}"))?;
            }
        }
        Ok(())
    }

    /// A title or header has neither a time nor a value. A row with just one of them is a mistake.
    fn is_heading(&self, row: &str) -> bool {
        let start = row.trim_start_matches(['"', ' ', '\t', '+', '-', '−', '.']);
        !start.starts_with(char::is_numeric)
            && cells(row).skip(1).all(|cell| self.spec.parse_clamped(cell).is_err())
    }

    fn add(&mut self, fields: &[&str], sample_rate: u32) -> Result<()> {
        let [time, value] = fields else {
            bail!(
                "expected a time and a value, found {} fields; with decimal commas, separate by semicolons",
                fields.len()
            );
        };
        let seconds = parse_seconds(time)?;
        ensure!(seconds >= 0.0, "the time {seconds} s is before the start");
        let sample = (seconds * f64::from(sample_rate)).round() as u64;
        ensure!(
            self.points.last().is_none_or(|last| last.0 <= sample),
            "the time {seconds} s is earlier than the one before"
        );
        self.points.push((sample, self.spec.parse(value)?));
        Ok(())
    }

    /// A straight line on the knob's own scale, as in a DAW; a stepped parameter jumps at its points.
    pub fn value_at(&self, sample: u64) -> f32 {
        let next = self.points.partition_point(|point| point.0 <= sample);
        let (from_sample, from) = self.points[next.saturating_sub(1)];
        match self.points.get(next) {
            Some(&(to_sample, to)) if next > 0 && !self.spec.is_stepped() => {
                let along =
                    ((sample - from_sample) as f64 / (to_sample - from_sample) as f64) as f32;
                let [from, to] = [from, to].map(|value| self.spec.to_position(value));
                self.spec.from_position(from + (to - from) * along)
            }
            _ => from,
        }
    }

    /// Appends the changes within `samples`, timed from its start.
    pub fn add_events(&mut self, samples: Range<u64>, events: &mut Vec<(usize, Event)>) {
        let mut sample = samples.start;
        while sample < samples.end {
            let value = self.value_at(sample);
            if self.sent.replace(value) != Some(value) {
                events.push(((sample - samples.start) as usize, Event::Value(self.index, value)));
            }
            let next_point =
                self.points.get(self.points.partition_point(|point| point.0 <= sample));
            sample = (sample + 1)
                .next_multiple_of(GRID)
                .min(next_point.map_or(u64::MAX, |point| point.0));
        }
    }
}
