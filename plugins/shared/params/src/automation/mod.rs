//! A parameter's course in time, as people type it and spreadsheets save it. See `docs/formats.md`.
//!
//! `rows` splits a file into cells, `columns` finds which of them hold the times and the values, and
//! `header` reads the names and units above them. `times` reads a list of times with no values.

mod columns;
mod header;
mod rows;
mod tidy;
mod time;
mod times;

pub use times::{parse_times, read_times};

use crate::decimal_marks::{DecimalMark, SeenMarks};
use crate::manifest::excerpt;
use crate::text_file::read_text;
use crate::{Spec, TextFileError, ValueError, parse_seconds};
use columns::Columns;
use rows::{Delimiter, Row, Table};
use std::path::Path;
use tidy::tidy;

const MAX_BYTES: u64 = 16 << 20;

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
    #[error("it has no times; give one on each line, in seconds")]
    NoTimes,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PointError {
    #[error(transparent)]
    Value(#[from] ValueError),
    /// Never returned, since a header may put the time in any column.
    #[doc(hidden)]
    #[error("the time must be the first column")]
    TimeNotFirst,
    #[error(
        "expected a time and a value, found {0} fields; name the columns in a header, and with \
         decimal commas, separate by semicolons"
    )]
    Fields(usize),
    #[error("expected a time and a value, found only {0:?}")]
    Lone(String),
    #[error("the time {0} s is before the start")]
    Negative(f64),
    #[error("the time {0} s is earlier than the one before")]
    Backward(f64),
    #[error("{0:?} is not a time in seconds, mm:ss or hh:mm:ss")]
    NotATime(String),
    #[error("the unit of the column {0:?} cannot be used; give times in s, ms or min")]
    TimeUnit(String),
    #[error("the unit of the column {column:?} does not suit {parameter}, which takes {range}")]
    ValueUnit { column: String, parameter: String, range: String },
    #[error("several columns could hold the values; name exactly one of them {0:?}")]
    SeveralColumns(String),
    #[error(
        "it has several numbers; give each time a line of its own, or head their column \"time\""
    )]
    SeveralTimes,
}

/// Seconds and values, in order. There is at least one.
pub struct Automation(Vec<(f64, f32)>);

/// The decimal marks of the two columns that are read.
struct Marks {
    time: DecimalMark,
    value: DecimalMark,
}

impl Marks {
    /// A column's own numbers decide, or else those of the whole table, or else its delimiter.
    fn of(table: &Table, columns: &Columns) -> Self {
        let mut in_times = SeenMarks::default();
        let mut in_values = SeenMarks::default();
        let mut in_both = SeenMarks::default();
        for row in table.rows() {
            in_times.add(row.cell(columns.time));
            in_values.add(row.cell(columns.value));
            in_both.add(row.cell(columns.time));
            in_both.add(row.cell(columns.value));
        }
        let in_table = match in_both.settled() {
            None if table.delimiter == Delimiter::Semicolon => DecimalMark::ProbablyComma,
            // A program may have written one column with points, and a person the other.
            None | Some(DecimalMark::Point) => DecimalMark::ProbablyPoint,
            Some(mark) => mark,
        };
        Self {
            time: in_times.settled().unwrap_or(in_table),
            value: in_values.settled().unwrap_or(in_table),
        }
    }
}

impl Automation {
    pub fn points(&self) -> &[(f64, f32)] {
        &self.0
    }

    /// From a list such as `0:0.1,2:0.5`.
    pub fn parse_list(text: &str, spec: &Spec) -> Result<Self, AutomationError> {
        let mut automation = Self(Vec::new());
        for point in text.split(if text.contains(';') { ';' } else { ',' }) {
            automation
                .add_listed(point, spec)
                .map_err(|error| AutomationError::Point(excerpt(point), error))?;
        }
        Ok(automation)
    }

    pub fn read(path: &Path, spec: &Spec) -> Result<Self, AutomationError> {
        Self::parse_rows(&read_text(path, MAX_BYTES)?, spec)
    }

    /// From a file's text.
    pub fn parse_rows(text: &str, spec: &Spec) -> Result<Self, AutomationError> {
        let text = tidy(text);
        let table = Table::find(&text, spec).ok_or(AutomationError::Empty)?;
        let columns = Columns::find(&table, spec)?;
        let marks = Marks::of(&table, &columns);
        let mut automation = Self(Vec::new());
        for row in table.rows() {
            automation
                .add_row(&row, &columns, &marks, spec)
                .map_err(|error| AutomationError::Line(row.line, error))?;
        }
        if automation.0.is_empty() { Err(AutomationError::Empty) } else { Ok(automation) }
    }

    fn add_listed(&mut self, point: &str, spec: &Spec) -> Result<(), PointError> {
        let fields: Vec<&str> = point.split(':').collect();
        match fields[..] {
            [time, value] => self.add(parse_seconds(time)?, spec.parse(value)?),
            [lone] => Err(PointError::Lone(excerpt(lone))),
            _ => Err(PointError::Fields(fields.len())),
        }
    }

    fn add_row(
        &mut self,
        row: &Row,
        columns: &Columns,
        marks: &Marks,
        spec: &Spec,
    ) -> Result<(), PointError> {
        if !columns.has_point_in(row)? {
            return Ok(());
        }
        let time_in = |column| time::parse(row.cell(column), columns.time_unit_s, marks.time);
        let start = time_in(columns.time)?;
        let value = marks.value.parse_value(&columns.value_text(row), spec)?;
        self.add(start, value)?;
        if let Some(end) = columns.end.map(time_in).transpose()?
            && end != start
        {
            self.add(end, value)?;
        }
        Ok(())
    }

    fn add(&mut self, seconds: f64, value: f32) -> Result<(), PointError> {
        if seconds < 0.0 {
            return Err(PointError::Negative(seconds));
        }
        if self.0.last().is_some_and(|&(last_seconds, _)| last_seconds > seconds) {
            return Err(PointError::Backward(seconds));
        }
        self.0.push((seconds, value));
        Ok(())
    }
}
