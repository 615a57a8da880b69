//! Features as CSV. Ids and numbers need no quoting.

use std::io::{self, Write};

/// `time`, then the columns.
pub fn write_header(
    out: &mut impl Write,
    columns: impl Iterator<Item = impl AsRef<str>>,
) -> io::Result<()> {
    write!(out, "time")?;
    for column in columns {
        write!(out, ",{}", column.as_ref())?;
    }
    writeln!(out)
}

/// The time tells samples apart at any rate, and each value reads back exactly.
pub fn write_row(
    out: &mut impl Write,
    time_s: f64,
    values: impl Iterator<Item = f32>,
) -> io::Result<()> {
    let mut digits = ryu::Buffer::new();
    out.write_all(digits.format((time_s * 1e7).round() / 1e7 + 0.0).as_bytes())?;
    for value in values {
        let text = digits.format(value + 0.0);
        out.write_all(b",")?;
        out.write_all(text.strip_suffix(".0").unwrap_or(text).as_bytes())?;
    }
    out.write_all(b"\n")
}
