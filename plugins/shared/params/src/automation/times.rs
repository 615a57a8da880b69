//! A list of times with no values: one on each line, or Audacity's labels. See `docs/formats.md`.
//!
//! A wrong column would still look like times, and would teach the Gate nonsense. So a row of
//! several numbers is read only if a header or the row's own form says which is the time.

use super::header::{Heading, names_time, seconds_in};
use super::rows::{Delimiter, Splitter};
use super::tidy::tidy;
use super::{AutomationError, MAX_BYTES, PointError, time};
use crate::decimal_marks::DecimalMark;
use crate::manifest::excerpt;
use crate::text_file::{read_text, without_comment};
use std::path::Path;

const SEPARATORS: [char; 4] = ['\t', ';', '|', ','];

/// A line that is not blank.
#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    text: &'a str,
}

/// Where the times stand in each row.
struct Column {
    /// `None` if no header names it.
    index: Option<usize>,
    unit_s: f64,
}

/// The times in a file, in seconds and in the file's order. There is at least one.
pub fn read_times(path: &Path) -> Result<Vec<f64>, AutomationError> {
    parse_times(&read_text(path, MAX_BYTES)?)
}

/// As [`read_times`], from a file's text.
pub fn parse_times(text: &str) -> Result<Vec<f64>, AutomationError> {
    let text = tidy(text);
    let mut header = None;
    let mut rows = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let content = without_comment(line);
        // Below a label, Audacity may give its range of frequencies.
        let has_content = content.contains(char::is_alphanumeric) && !content.starts_with('\\');
        if has_content && (!rows.is_empty() || is_row(content)) {
            rows.push(Line { number, text: content.trim_matches(' ') });
        } else if rows.is_empty() && line.contains(char::is_alphanumeric) {
            // Some programs write the header as a comment. A comment that names no time is none.
            let text = line.trim_start_matches("# ");
            if has_content || text.split(SEPARATORS).any(is_time_heading) {
                header = Some(Line { number, text });
            }
        }
    }
    if rows.is_empty() {
        return Err(AutomationError::NoTimes);
    }

    let delimiter = delimiter_of(header, &rows);
    let splitter = Splitter::new(delimiter);
    let column = time_column(header, delimiter, &splitter)?;
    let read = |row: &Line| {
        let cells = splitter.split(row.text);
        let cell = match column.index {
            Some(index) => cells.get(index).map_or("", String::as_str),
            None => first_cell(&cells, delimiter)?,
        };
        parse_time(cell, column.unit_s)
    };
    rows.iter().map(|row| read(row).map_err(|e| AutomationError::Line(row.number, e))).collect()
}

fn is_time_heading(cell: &str) -> bool {
    let heading = Heading::parse(cell.trim());
    names_time(cell.trim()) || heading.is_named("onset") || heading.is_named("onsets")
}

/// Whether a line is a row, and not a title: it or one of its cells starts as a number does.
fn is_row(text: &str) -> bool {
    let starts_as_number = |cell: &str| {
        let digits = cell.trim_start_matches([' ', '"', '\'', '“', '+', '-', '−', '.']);
        digits.starts_with(|c: char| c.is_ascii_digit())
    };
    text.split(SEPARATORS).any(starts_as_number)
}

fn delimiter_of(header: Option<Line>, rows: &[Line]) -> Delimiter {
    for delimiter in [Delimiter::Tab, Delimiter::Semicolon, Delimiter::Bar] {
        if rows.iter().any(|row| row.text.contains(delimiter.character())) {
            return delimiter;
        }
    }
    let header_has_commas = header
        .is_some_and(|line| line.text.contains(',') && line.text.split(',').any(is_time_heading));
    // Between two digits a comma marks the decimals, unless a point does that.
    let has_parting_comma = |row: &Line| {
        let first_word = row.text.split(' ').next().unwrap_or_default();
        let Some((before, after)) = first_word.split_once(',') else { return false };
        let is_between_digits =
            before.ends_with(char::is_numeric) && after.starts_with(char::is_numeric);
        first_word.contains('.') || !is_between_digits
    };
    if header_has_commas || rows.iter().any(has_parting_comma) {
        Delimiter::Comma
    } else {
        Delimiter::Space
    }
}

fn time_column(
    header: Option<Line>,
    delimiter: Delimiter,
    splitter: &Splitter,
) -> Result<Column, AutomationError> {
    let Some(header) = header else { return Ok(Column { index: None, unit_s: 1.0 }) };
    let mut cells = splitter.split(header.text);
    // One heading may have spaces in it, as in "Time in ms".
    if delimiter == Delimiter::Space && is_time_heading(header.text) {
        cells = vec![header.text.trim().to_owned()];
    }
    let index = cells.iter().position(|cell| is_time_heading(cell));
    let name = cells.get(index.unwrap_or(0)).map_or("", String::as_str);
    // Between spaces, each word of a title is a cell. So only the first can be a heading.
    let index = if delimiter == Delimiter::Space { None } else { index };
    let Some(unit) = Heading::parse(name).unit else { return Ok(Column { index, unit_s: 1.0 }) };
    let wrong_unit = AutomationError::Line(header.number, PointError::TimeUnit(excerpt(name)));
    Ok(Column { index, unit_s: seconds_in(unit).ok_or(wrong_unit)? })
}

/// The first cell of a row, if no other could as well be the time.
fn first_cell(cells: &[String], delimiter: Delimiter) -> Result<&str, PointError> {
    let has_decimals = |cell: &str| {
        let decimals = cell.split_once(['.', ',']).map_or("", |(_, decimals)| decimals);
        decimals.starts_with(|c: char| c.is_ascii_digit())
    };
    let mut filled = cells.iter().map(String::as_str).filter(|cell| !cell.is_empty());
    let first = filled.next().unwrap_or_default();
    let mut numbers: Vec<&str> = filled.take_while(|cell| time::is_numeric(cell)).collect();
    // In Audacity's labels, the start is followed by the end. A spreadsheet may have replaced the
    // tabs, and then a label of no length still shows by its two equal times.
    let is_label = delimiter == Delimiter::Tab || numbers.first() == Some(&first);
    if is_label && has_decimals(first) && !numbers.is_empty() {
        numbers.remove(0);
    }
    // Whole numbers after a time with decimals are velocities, notes or the like.
    let is_plain = has_decimals(first) && !numbers.iter().any(|number| has_decimals(number));
    if numbers.is_empty() || is_plain { Ok(first) } else { Err(PointError::SeveralTimes) }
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
