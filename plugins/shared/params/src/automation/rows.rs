//! Finds the table in a text, below any titles, and splits its rows into cells.

use super::header::{Heading, is_unit, names_time};
use super::time::is_numeric;
use crate::Spec;
use crate::text_file::{without_comment, without_quotes};
use csv_core::ReadFieldResult;
use std::cell::RefCell;

/// Titles and a header take at most this many lines, so a file of prose is refused quickly.
const MOST_HEADING_LINES: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub enum Delimiter {
    Semicolon,
    Tab,
    Bar,
    Comma,
    Space,
}

impl Delimiter {
    /// In order of precedence, since a comma may also mark decimals, and a space come before a unit.
    const ALL: [Self; 5] = [Self::Semicolon, Self::Tab, Self::Bar, Self::Comma, Self::Space];

    pub fn character(self) -> char {
        match self {
            Self::Semicolon => ';',
            Self::Tab => '\t',
            Self::Bar => '|',
            Self::Comma => ',',
            Self::Space => ' ',
        }
    }
}

/// Splits lines by one delimiter.
pub struct Splitter {
    delimiter: Delimiter,
    /// One for all lines, since it is costly to set up.
    parser: RefCell<csv_core::Reader>,
}

impl Splitter {
    pub fn new(delimiter: Delimiter) -> Self {
        let parser = csv_core::ReaderBuilder::new().delimiter(delimiter.character() as u8).build();
        Self { delimiter, parser: parser.into() }
    }

    /// The cells, trimmed, up to the last that is not empty.
    pub fn split(&self, line: &str) -> Vec<String> {
        let cells = if line.contains('"') {
            self.split_quoted(line)
        } else {
            line.split(self.delimiter.character()).map(str::to_owned).collect()
        };
        let mut cells: Vec<String> = cells.iter().map(|cell| without_quotes(cell).into()).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if self.delimiter == Delimiter::Space { join_units(cells) } else { cells }
    }

    fn split_quoted(&self, line: &str) -> Vec<String> {
        let mut parser = self.parser.borrow_mut();
        parser.reset();
        let mut cells = Vec::new();
        let mut rest = line.as_bytes();
        let mut cell = vec![0; line.len() + 1];
        let mut len = 0;
        loop {
            let (result, read, written) = parser.read_field(rest, &mut cell[len..]);
            rest = &rest[read..];
            len += written;
            match result {
                ReadFieldResult::Field { .. } => {
                    cells.push(String::from_utf8_lossy(&cell[..len]).into_owned());
                    len = 0;
                }
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::End | ReadFieldResult::OutputFull => return cells,
            }
        }
    }
}

/// Where spaces part the cells, a unit belongs to the word before it, as in `time (ms)` or `20 %`.
fn join_units(words: Vec<String>) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for word in words.into_iter().filter(|word| !word.is_empty()) {
        match cells.last_mut() {
            Some(last) if word.starts_with(['(', '[']) || is_unit(&word) => {
                *last += " ";
                *last += &word;
            }
            _ => cells.push(word),
        }
    }
    cells
}

/// A row that is not empty.
pub struct Row {
    /// Counted from 1.
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    /// Empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

pub struct Table<'a> {
    text: &'a str,
    pub delimiter: Delimiter,
    splitter: Splitter,
    /// The lines above the first row.
    heading_lines: usize,
    pub header: Option<Row>,
    /// Tabs line the columns up, so empty cells mean nothing.
    is_aligned: bool,
}

/// Whether a cell could be a time or a value, right or wrong.
fn is_datum(cell: &str, spec: &Spec) -> bool {
    is_numeric(cell) || !cell.is_empty() && spec.parse_clamped(cell).is_ok()
}

/// Whether a line is plainly a row of the table: it has a number, and another number or a value.
fn is_point(cells: &[String], spec: &Spec) -> bool {
    let data = cells.iter().filter(|cell| is_datum(cell, spec)).count();
    data >= 2 && cells.iter().any(|cell| is_numeric(cell))
}

impl<'a> Table<'a> {
    /// `None` if no line looks like a row.
    pub fn find(text: &'a str, spec: &Spec) -> Option<Self> {
        let splitters = Delimiter::ALL.map(Splitter::new);
        let lines = text.lines().zip(0..).map(|(line, index)| (index, without_comment(line)));
        let lines = lines.filter(|(_, line)| !line.trim().is_empty()).take(MOST_HEADING_LINES);
        let lines: Vec<(usize, &str)> = lines.collect();

        // The first plain row tells the delimiter. With none, the first line with a number is
        // taken for a row, so that its fault can be named.
        let by_point = lines.iter().find_map(|&(index, line)| {
            let splitter = splitters.iter().find(|s| is_row_under(s, line, spec))?;
            Some((index, splitter.delimiter))
        });
        let (first_point, delimiter) = by_point.or_else(|| {
            let starts_as_number = |line: &str| line.trim().starts_with(char::is_numeric);
            let &(index, line) = lines.iter().find(|(_, line)| starts_as_number(line))?;
            let delimiter = Delimiter::ALL.into_iter().find(|d| line.contains(d.character()));
            Some((index, delimiter.unwrap_or(Delimiter::Space)))
        })?;

        let mut table = Self {
            text,
            delimiter,
            splitter: Splitter::new(delimiter),
            heading_lines: first_point,
            header: None,
            is_aligned: false,
        };
        table.read_heading(spec);
        table.find_alignment();
        Some(table)
    }

    /// Looks upwards from the first plain row, for faulty rows and then for the header.
    fn read_heading(&mut self, spec: &Spec) {
        let above: Vec<&str> = self.text.lines().take(self.heading_lines).collect();
        let width = self.rows().next().map_or(0, |row| row.filled());
        let mut units: Option<Row> = None;
        for (index, line) in above.into_iter().enumerate().rev() {
            let content = without_comment(line);
            let mut row = Row { line: index + 1, cells: self.splitter.split(content) };
            if row.cells.is_empty() {
                // NumPy and gnuplot write the header as a comment.
                row.cells = self.splitter.split(line.trim_start_matches(['#', '/', ' ']));
                let names_columns =
                    row.filled() == width && row.cells.iter().any(|c| names_time(c));
                if !names_columns || self.header.is_some() {
                    continue;
                }
            }
            if self.is_faulty_row(&row, spec) && self.header.is_none() {
                self.heading_lines = index;
            } else if row.cells.iter().all(|cell| cell.is_empty() || is_unit(cell))
                && units.is_none()
            {
                // A row of units may have a row of names above it.
                self.header = Some(Row { line: row.line, cells: row.cells.clone() });
                units = Some(row);
            } else if row.filled() >= 2 {
                if self.could_be_header(&row, width) {
                    self.header = Some(Heading::with_units(row, units));
                }
                return;
            }
        }
    }

    /// A row with just one of a time and a value is a mistake, and must not pass for a title.
    fn is_faulty_row(&self, row: &Row, spec: &Spec) -> bool {
        let is_header = row.cells.iter().any(|cell| names_time(cell));
        let data = row.cells.iter().filter(|cell| is_datum(cell, spec)).count();
        // Between spaces, each word of a title is a cell.
        let is_title = self.delimiter == Delimiter::Space && row.cells.len() > 2;
        data > 0 && !is_header && !is_title
    }

    fn could_be_header(&self, row: &Row, width: usize) -> bool {
        let has_time = row.cells.iter().any(|cell| names_time(cell));
        match self.delimiter {
            Delimiter::Space => has_time && row.filled() <= width,
            _ => has_time || row.filled() >= width,
        }
    }

    fn find_alignment(&mut self) {
        if self.delimiter != Delimiter::Tab {
            return;
        }
        let width = self.header.as_ref().map(Row::filled);
        let is_full = |row: Row| width.is_none_or(|width| width <= 2 || row.filled() >= width);
        if !self.rows().all(is_full) {
            return;
        }
        self.is_aligned = true;
        if let Some(header) = &mut self.header {
            header.cells.retain(|cell| !cell.is_empty());
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let lines = self.text.lines().zip(1..).skip(self.heading_lines);
        lines.filter_map(|(text, line)| {
            let mut cells = self.splitter.split(without_comment(text));
            if self.is_aligned {
                cells.retain(|cell| !cell.is_empty());
            }
            let width = self.header.as_ref().map_or(2, |header| header.cells.len().max(2));
            if self.delimiter == Delimiter::Space && cells.len() > width {
                // A list's entry may have spaces in its name.
                let last = cells.split_off(width - 1).join(" ");
                cells.push(last);
            }
            // Below a label, Audacity may give its range of frequencies.
            let is_range = cells.first().is_some_and(|cell| cell == "\\");
            (!cells.is_empty() && !is_range).then_some(Row { line, cells })
        })
    }
}

fn is_row_under(splitter: &Splitter, line: &str, spec: &Spec) -> bool {
    let cells = splitter.split(line);
    if splitter.delimiter != Delimiter::Space {
        return is_point(&cells, spec);
    }
    // A title may have two numbers among its words, but a row starts with one.
    let Some((first, rest)) = cells.split_first() else { return false };
    let is_value = is_datum(&rest.join(" "), spec);
    is_value && is_numeric(first) || cells.len() >= 2 && cells.iter().all(|c| is_datum(c, spec))
}
