//! The picture of `crossflux learn`: the groups of like attacks, over what the gate leaves of the take.

use super::Findings;
use crate::picture::{self, MUTED, Page, TEXT};
use anyhow::Result;
use plotters::coord::types::RangedCoordf32;
use plotters::prelude::*;
use shared_dsp::effects::gate::drum::preview;
use std::ops::Range;

const SIZE: [u32; 2] = [1400, 700];
/// The Gate's accent, and the colour of dim text.
const KEPT: RGBColor = RGBColor(0xff, 0xb4, 0x54);
const REFUSED: RGBColor = RGBColor(0x8d, 0x96, 0xa5);

type Chart<'a, 'b> =
    ChartContext<'a, BitMapBackend<'b>, Cartesian2d<RangedCoordf32, RangedCoordf32>>;

/// Returns the bytes of a PNG file.
pub fn draw(findings: &Findings) -> Result<Vec<u8>> {
    let [_, height] = SIZE;
    let rgb = picture::draw(SIZE, |page| {
        let (upper, lower) = page.split_vertically(height / 2);
        draw_groups(&upper, findings)?;
        draw_take(&lower, findings)
    })?;
    picture::encode(SIZE, &rgb)
}

fn level_axis(findings: &Findings) -> Range<f32> {
    let (bottom_db, top_db) = findings.take.level_range_db().into_inner();
    bottom_db..top_db
}

/// Draws a title and axes. The x axis has labels if it shows time.
fn chart<'a, 'b>(
    area: &'a Page<'b>,
    title: &str,
    x_axis: Range<f32>,
    x_labels: usize,
    findings: &Findings,
) -> Result<Chart<'a, 'b>> {
    area.draw_text(title, &picture::font(17), (80, 6))?;
    let mut chart = ChartBuilder::on(area)
        .margin_top(52)
        .margin_right(30)
        .x_label_area_size(26)
        .y_label_area_size(76)
        .build_cartesian_2d(x_axis, level_axis(findings))?;
    chart
        .configure_mesh()
        .disable_mesh()
        .x_labels(x_labels)
        .y_labels(7)
        .label_style(picture::font(14))
        .axis_style(MUTED)
        .x_label_formatter(&|&time_s| format!("{} s", picture::tick(time_s.into())))
        .y_label_formatter(&|&level_db| format!("{} dB", picture::tick(level_db.into())))
        .draw()?;
    Ok(chart)
}

fn draw_dot(chart: &mut Chart, x: f32, index: usize, findings: &Findings) -> Result<()> {
    let fingerprint = &findings.take.attacks()[index].fingerprint;
    let at = (x, fingerprint.level_db().max(chart.y_range().start));
    let dot = if findings.is_kept[index] {
        Circle::new(at, 4, KEPT.filled())
    } else {
        Circle::new(at, if fingerprint.is_faint() { 2 } else { 4 }, REFUSED)
    };
    chart.draw_series([dot])?;
    Ok(())
}

fn draw_groups(area: &Page, findings: &Findings) -> Result<()> {
    let title = "The attacks, like ones together: filled dots are kept, and rings are refused";
    let mut chart = chart(area, title, 0.0..findings.groups.len() as f32, 0, findings)?;
    let levels_db = level_axis(findings);
    for (column, group) in findings.groups.iter().enumerate() {
        let left = column as f32;
        let heading = format!("{}: {} ({})", column + 1, findings.kind_of(group), group.len());
        let corner = (left, levels_db.end);
        chart.draw_series([
            EmptyElement::at(corner) + Text::new(heading, (8, -16), picture::font(15))
        ])?;
        chart.draw_series([PathElement::new([corner, (left, levels_db.start)], MUTED)])?;
        for &index in group {
            // Across its column, a group is spread out by time.
            let share = findings.take.attacks()[index].time_s / findings.take.duration_s();
            draw_dot(&mut chart, left + 0.1 + 0.8 * share as f32, index, findings)?;
        }
    }
    Ok(())
}

fn draw_take(area: &Page, findings: &Findings) -> Result<()> {
    let Findings { take, settings, is_kept, .. } = findings;
    let title = "The take's level in grey, and what the gate leaves of it in white";
    let mut chart = chart(area, title, 0.0..take.duration_s() as f32, 12, findings)?;
    let bottom_db = level_axis(findings).start;
    // With two stretches for each pixel, their upright lines leave no gaps.
    let [width, _] = SIZE;
    let levels = preview(take, is_kept, settings, 2 * width as usize);
    let line = |time_s: f32, level_db: f32, colour: RGBColor| {
        PathElement::new([(time_s, bottom_db), (time_s, level_db.max(bottom_db))], colour)
    };
    chart.draw_series(levels.iter().map(|level| line(level.time_s, level.input_db, MUTED)))?;
    chart.draw_series(levels.iter().map(|level| line(level.time_s, level.output_db, TEXT)))?;
    for (index, attack) in take.attacks().iter().enumerate() {
        if is_kept[index] || !attack.fingerprint.is_faint() {
            draw_dot(&mut chart, attack.time_s as f32, index, findings)?;
        }
    }
    Ok(())
}
