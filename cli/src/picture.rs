//! PNG pictures in the suite's colours.

use crate::output_file::OutputFile;
use anyhow::{Result, anyhow};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::register_font;
use std::io::Write;
use std::path::Path;

pub const BACKGROUND: RGBColor = RGBColor(0x14, 0x17, 0x1c);
/// For axes, and for what lies behind the main trace.
pub const MUTED: RGBColor = RGBColor(0x48, 0x51, 0x60);
pub const TEXT: RGBColor = RGBColor(0xe6, 0xe9, 0xee);

/// A picture, or a part of one, to draw on.
pub type Page<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

/// The editors' typeface, at `size` pixels.
pub fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&TEXT)
}

/// Has `paint` draw on a blank page of this width and height. Returns the red, green and blue of
/// each pixel, row by row.
pub fn draw([width, height]: [u32; 2], paint: impl FnOnce(&Page) -> Result<()>) -> Result<Vec<u8>> {
    register_font("sans-serif", FontStyle::Normal, epaint_default_fonts::UBUNTU_LIGHT)
        .map_err(|_| anyhow!("the font is damaged"))?;
    let mut rgb = vec![0; (width * height * 3) as usize];
    let page = BitMapBackend::with_buffer(&mut rgb, (width, height)).into_drawing_area();
    page.fill(&BACKGROUND)?;
    paint(&page)?;
    page.present()?;
    drop(page);
    Ok(rgb)
}

/// The bytes of a PNG file, for pixels as `draw` gives them.
pub(crate) fn encode([width, height]: [u32; 2], rgb: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    encoder.write_header()?.write_image_data(rgb)?;
    Ok(bytes)
}

/// Writes a PNG file of pixels as [`draw`] gives them.
pub fn save(path: &Path, size: [u32; 2], rgb: &[u8]) -> Result<()> {
    let file = OutputFile::create(path)?;
    file.writer()?.write_all(&encode(size, rgb)?)?;
    file.finish()
}

/// The text of a number on an axis, rounded to six decimals to hide floating-point noise.
pub fn tick(x: f64) -> String {
    let rounded = (x * 1e6).round() / 1e6;
    // Adding zero turns −0 into 0.
    (rounded + 0.0).to_string()
}
