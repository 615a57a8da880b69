//! A parameter's course in time, as people write it. See `docs/formats.md`.

use crate::manifest::excerpt;
use crate::text_file::read_text;
use crate::{Spec, TextFileError, ValueError, parse_seconds};
use csv_core::ReadFieldResult;
use std::path::Path;

const MAX_BYTES: u64 = 16 << 20;
/// In order of precedence, since a comma may also mark decimals.
const DELIMITERS: [char; 3] = [';', '\t', ','];

/// Why a text is not a list of points.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AutomationError {
    #[error(transparent)]
    File(#[from] TextFileError),
    #[error("line {0}: {1}")]
    Line(usize, PointError),
    #[error("the point {0:?}: {1}")]
    Point(String, PointError),
    #[error("it has no points")]
    Empty,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PointError {
    #[error(transparent)]
    Value(#[from] ValueError),
    #[error("the time must be the first column")]
    TimeNotFirst,
    #[error(
        "expected a time and a value, found {0} fields; with decimal commas, separate by semicolons"
    )]
    Fields(usize),
    #[error("expected a time and a value, found only {0:?}")]
    Lone(String),
    #[error("the time {0} s is before the start")]
    Negative(f64),
    #[error("the time {0} s is earlier than the one before")]
    Backward(f64),
}

/// Seconds and values, in order. There is at least one.
pub struct Automation(Vec<(f64, f32)>);

/// A rough split, for telling headings from points.
fn cells(row: &str) -> impl Iterator<Item = &str> {
    row.split(DELIMITERS).map(|cell| cell.trim_matches(['"', ' ']))
}

/// A spreadsheet's errors start with # too, and their rows must not go missing.
fn is_comment(row: &str) -> bool {
    let errors = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    let row = row.trim_start();
    row.starts_with('#') && !errors.iter().any(|error| row.starts_with(error))
}

/// A title or header has neither a time nor a value. A row with just one of them is a mistake.
fn is_heading(row: &str, spec: &Spec) -> bool {
    let start = row.trim_start_matches(['"', ' ', '\t', '+', '-', '−', '.']);
    !start.starts_with(char::is_numeric)
        && cells(row).skip(1).all(|cell| spec.parse_clamped(cell).is_err())
}

impl Automation {
    pub fn points(&self) -> &[(f64, f32)] {
        &self.0
    }

    /// From a list such as `0:0.1,2:0.5`.
    pub fn parse_list(text: &str, spec: &Spec) -> Result<Self, AutomationError> {
        let mut automation = Self(Vec::new());
        for point in text.split(if text.contains(';') { ';' } else { ',' }) {
            let fields: Vec<&str> = point.split(':').collect();
            automation
                .add(&fields, spec)
                .map_err(|error| AutomationError::Point(excerpt(point), error))?;
        }
        Ok(automation)
    }

    pub fn read(path: &Path, spec: &Spec) -> Result<Self, AutomationError> {
        Self::parse_rows(&read_text(path, MAX_BYTES)?, spec)
    }

    /// From a file's text.
    pub fn parse_rows(text: &str, spec: &Spec) -> Result<Self, AutomationError> {
        let rows = (1..).zip(text.lines()).filter(|(_, row)| !is_comment(row));
        let (mut rows, mut automation) = (rows.peekable(), Self(Vec::new()));
        while let Some((number, header)) = rows.next_if(|(_, row)| is_heading(row, spec)) {
            let column =
                cells(header).position(|cell| ["time", "seconds"].contains(&&*cell.to_lowercase()));
            if column.is_some_and(|column| column > 0) {
                return Err(AutomationError::Line(number, PointError::TimeNotFirst));
            }
        }
        let first = rows.peek().ok_or(AutomationError::Empty)?.1.trim();
        let delimiter = DELIMITERS.into_iter().find(|&d| first.contains(d)).unwrap_or(' ');
        // One parser for all rows, since it is costly to set up.
        let mut parser = csv_core::ReaderBuilder::new().delimiter(delimiter as u8).build();
        for (number, row) in rows {
            let unquoted = row.contains('"').then(|| unquote(&mut parser, row));
            let mut fields: Vec<&str> = match &unquoted {
                Some(fields) => fields.iter().map(String::as_str).collect(),
                None if delimiter == ' ' => row.trim().splitn(2, ' ').collect(),
                None => row.split(delimiter).collect(),
            };
            while fields.pop_if(|field| field.trim().is_empty()).is_some() {}
            if !fields.is_empty() {
                automation
                    .add(&fields, spec)
                    .map_err(|error| AutomationError::Line(number, error))?;
            }
        }
        if automation.0.is_empty() { Err(AutomationError::Empty) } else { Ok(automation) }
    }

    fn add(&mut self, fields: &[&str], spec: &Spec) -> Result<(), PointError> {
        let (time, value) = match fields {
            [time, value] => (time, value),
            [lone] => return Err(PointError::Lone(excerpt(lone))),
            _ => return Err(PointError::Fields(fields.len())),
        };
        match parse_seconds(time)? {
            seconds @ ..0.0 => return Err(PointError::Negative(seconds)),
            seconds if self.0.last().is_some_and(|last| last.0 > seconds) => {
                return Err(PointError::Backward(seconds));
            }
            seconds => self.0.push((seconds, spec.parse(value)?)),
        }
        Ok(())
    }
}

fn unquote(parser: &mut csv_core::Reader, row: &str) -> Vec<String> {
    parser.reset();
    let (mut fields, mut rest, mut field, mut len) =
        (Vec::new(), row.as_bytes(), vec![0; row.len() + 1], 0);
    loop {
        let (result, read, written) = parser.read_field(rest, &mut field[len..]);
        (rest, len) = (&rest[read..], len + written);
        match result {
            ReadFieldResult::Field { .. } => fields
                .push(String::from_utf8_lossy(&field[..std::mem::take(&mut len)]).into_owned()),
            ReadFieldResult::InputEmpty => {}
            ReadFieldResult::End | ReadFieldResult::OutputFull => return fields,
        }
    }
}
