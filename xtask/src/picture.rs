use anyhow::Result;
use crossflux_cli::picture::{MUTED as BEFORE, draw, font, save, tick};
use plotters::prelude::*;
use std::path::Path;

const WIDTH: u32 = 1200;
const ROW_HEIGHT: u32 = 190;
const AFTER: RGBColor = RGBColor(0xff, 0xb4, 0x54);

/// One channel before and after processing.
pub struct Comparison {
    pub title: String,
    pub sample_rate: u32,
    pub before: Vec<f32>,
    pub after: Vec<f32>,
}

/// Draws each waveform after processing over the one before.
pub fn waveforms(path: &Path, rows: &[Comparison]) -> Result<()> {
    let size = [WIDTH, ROW_HEIGHT * rows.len() as u32];
    let rgb = draw(size, |page| {
        for (area, row) in page.split_evenly((rows.len(), 1)).iter().zip(rows) {
            let (font, rate) = (font(17), row.sample_rate as f32);
            let peak = shared_dsp::primitives::peak(&row.before)
                .max(shared_dsp::primitives::peak(&row.after));
            let mut chart = ChartBuilder::on(area)
                .caption(format!("{}   (grey: before, orange: after)", row.title), font.clone())
                .margin(10)
                .margin_right(24)
                .x_label_area_size(22)
                .y_label_area_size(40)
                .build_cartesian_2d(0.0..row.before.len() as f32 / rate, -peak..peak)?;
            let mut mesh = chart.configure_mesh();
            mesh.disable_mesh().y_labels(5).label_style(font).axis_style(BEFORE);
            mesh.y_label_formatter(&|&y| tick(y.into()));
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
        Ok(())
    })?;
    save(path, size, &rgb)
}
