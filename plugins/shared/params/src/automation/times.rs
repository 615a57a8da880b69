//! A list of times with no values: one on each line, or Audacity's labels. See `docs/formats.md`.

use super::header::{Heading, names_time, seconds_in};
use super::rows::{Delimiter, Splitter};
use super::tidy::tidy;
use super::{AutomationError, MAX_BYTES, PointError, time};
use crate::decimal_marks::DecimalMark;
use crate::manifest::excerpt;
use crate::text_file::{read_text, without_comment};
use std::path::Path;

/// A line that is neither blank nor a comment.
struct Line<'a> {
    number: usize,
    text: &'a str,
}

/// Where the times stand in each row.
struct Column {
    index: usize,
    unit_s: f64,
}

/// The times in a file, in seconds and in the file's order. There is at least one.
pub fn read_times(path: &Path) -> Result<Vec<f64>, AutomationError> {
    parse_times(&read_text(path, MAX_BYTES)?)
}

/// As [`read_times`], from a file's text.
pub fn parse_times(text: &str) -> Result<Vec<f64>, AutomationError> {
    let text = tidy(text);
    let mut lines = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let text = without_comment(line).trim();
        // Below a label, Audacity may give its range of frequencies.
        if text.contains(char::is_alphanumeric) && !text.starts_with('\\') {
            lines.push(Line { number, text });
        }
    }
    let first_row = lines.iter().position(has_time_cell).ok_or(AutomationError::NoTimes)?;
    let (titles, rows) = lines.split_at(first_row);
    let delimiter = delimiter_of(rows);
    let splitter = Splitter::new(delimiter);
    let column = time_column(titles.last(), &splitter)?;

    // Audacity's labels have tabs. Other rows of numbers need a header or a like width to be a table.
    if titles.is_empty() && delimiter != Delimiter::Tab {
        refuse_running_list(rows, &splitter)?;
    }

    let mut times = Vec::new();
    for row in rows {
        let cells = splitter.split(row.text);
        let cell = cells.get(column.index).map_or("", String::as_str);
        let seconds = parse_time(cell, column.unit_s);
        times.push(seconds.map_err(|error| AutomationError::Line(row.number, error))?);
    }
    Ok(times)
}

/// Whether a line is a row, and not a title: it or one of its cells starts as a number does.
fn has_time_cell(line: &Line) -> bool {
    let starts_as_number = |cell: &str| {
        let digits = cell.trim_start_matches(['"', '\'', '“', '+', '-', '−', '.']);
        digits.starts_with(|c: char| c.is_ascii_digit())
    };
    line.text.split(['\t', ';', '|', ',']).any(starts_as_number)
}

fn delimiter_of(rows: &[Line]) -> Delimiter {
    for delimiter in [Delimiter::Tab, Delimiter::Semicolon, Delimiter::Bar] {
        if rows.iter().any(|row| row.text.contains(delimiter.character())) {
            return delimiter;
        }
    }
    // Between two digits a comma marks the decimals, unless a point does that.
    let has_parting_comma = |row: &Line| {
        let first_word = row.text.split(' ').next().unwrap_or_default();
        let Some((before, after)) = first_word.split_once(',') else { return false };
        let is_between_digits =
            before.ends_with(char::is_numeric) && after.starts_with(char::is_numeric);
        first_word.contains('.') || !is_between_digits
    };
    if rows.iter().any(has_parting_comma) { Delimiter::Comma } else { Delimiter::Space }
}

/// Refuses times that run on along their lines, of which all but the first would be lost.
fn refuse_running_list(rows: &[Line], splitter: &Splitter) -> Result<(), AutomationError> {
    let numbers_in = |row: &Line| {
        splitter.split(row.text).iter().take_while(|cell| time::is_numeric(cell)).count()
    };
    let Some(full_row) = rows.iter().find(|row| numbers_in(row) > 1) else { return Ok(()) };
    let width = numbers_in(full_row);
    let is_table = rows.len() > 1 && rows.iter().all(|row| numbers_in(row) == width);
    if is_table {
        Ok(())
    } else {
        Err(AutomationError::Line(full_row.number, PointError::SeveralTimes))
    }
}

/// The column that the header names as the time, or else the first.
fn time_column(header: Option<&Line>, splitter: &Splitter) -> Result<Column, AutomationError> {
    let first = Column { index: 0, unit_s: 1.0 };
    let Some(header) = header else { return Ok(first) };
    let cells = splitter.split(header.text);
    let index = cells.iter().position(|cell| names_time(cell)).unwrap_or(0);
    let name = cells.get(index).map_or("", String::as_str);
    let Some(unit) = Heading::parse(name).unit else { return Ok(Column { index, ..first }) };
    let wrong_unit = AutomationError::Line(header.number, PointError::TimeUnit(excerpt(name)));
    Ok(Column { index, unit_s: seconds_in(unit).ok_or(wrong_unit)? })
}

fn parse_time(cell: &str, unit_s: f64) -> Result<f64, PointError> {
    // Seconds that time a hit have decimals, and never a mark for thousands. Milliseconds may.
    let is_in_seconds = unit_s == 1.0 && !cell.ends_with("ms");
    let mark = if !is_in_seconds {
        DecimalMark::ProbablyPoint
    } else if cell.contains('.') {
        DecimalMark::Point
    } else {
        DecimalMark::Comma
    };
    let seconds = time::parse(cell, unit_s, mark)?;
    if seconds < 0.0 { Err(PointError::Negative(seconds)) } else { Ok(seconds) }
}
