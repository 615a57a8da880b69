use anyhow::{Result, anyhow};
use plotters::prelude::*;
use plotters::style::register_font;
use std::fs::{self, File};
use std::path::Path;

const WIDTH: u32 = 1200;
const ROW_HEIGHT: u32 = 190;
const BACKGROUND: RGBColor = RGBColor(0x14, 0x17, 0x1c);
const BEFORE: RGBColor = RGBColor(0x48, 0x51, 0x60);
const AFTER: RGBColor = RGBColor(0xff, 0xb4, 0x54);
const TEXT: RGBColor = RGBColor(0xe6, 0xe9, 0xee);

/// One channel before and after processing.
pub struct Comparison {
    pub title: String,
    pub sample_rate: u32,
    pub before: Vec<f32>,
    pub after: Vec<f32>,
}

pub fn save(path: &Path, [width, height]: [u32; 2], rgb: &[u8]) -> Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    let mut encoder = png::Encoder::new(File::create(path)?, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    Ok(encoder.write_header()?.write_image_data(rgb)?)
}

/// Draws each waveform after processing over the one before.
pub fn waveforms(path: &Path, rows: &[Comparison]) -> Result<()> {
    register_font("sans-serif", FontStyle::Normal, epaint_default_fonts::UBUNTU_LIGHT)
        .map_err(|_| anyhow!("the font is damaged"))?;
    let height = ROW_HEIGHT * rows.len() as u32;
    let mut rgb = vec![0; (WIDTH * height * 3) as usize];
    {
        let page = BitMapBackend::with_buffer(&mut rgb, (WIDTH, height)).into_drawing_area();
        page.fill(&BACKGROUND)?;
        for (area, row) in page.split_evenly((rows.len(), 1)).iter().zip(rows) {
            let (font, rate) =
                (("sans-serif", 17).into_font().color(&TEXT), row.sample_rate as f32);
            let peak = shared_dsp::primitives::peak(&row.before);
            let mut chart = ChartBuilder::on(area)
                .caption(format!("{}   (grey: before, orange: after)", row.title), font.clone())
                .margin(10)
                .margin_right(24)
                .x_label_area_size(22)
                .y_label_area_size(40)
                .build_cartesian_2d(0.0..row.before.len() as f32 / rate, -peak..peak)?;
            let mut mesh = chart.configure_mesh();
            mesh.disable_mesh().y_labels(5).label_style(font).axis_style(BEFORE);
            mesh.x_label_formatter(&|s| format!("{s} s")).draw()?;
            for (samples, colour) in [(&row.before, BEFORE), (&row.after, AFTER)] {
                let len = samples.len().div_ceil(2 * WIDTH as usize);
                chart.draw_series(samples.chunks(len).enumerate().map(|(i, column)| {
                    let ends =
                        [f32::min, f32::max].map(|pick| column.iter().copied().fold(0.0, pick));
                    PathElement::new(ends.map(|y| ((i * len) as f32 / rate, y)), colour)
                }))?;
            }
        }
        page.present()?;
    }
    save(path, [WIDTH, height], &rgb)
}
