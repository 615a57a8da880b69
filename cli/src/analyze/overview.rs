//! The picture of a whole file, kept in the same memory whatever its length.

use crate::picture::{self, MUTED, Page};
use anyhow::Result;
use plotters::prelude::*;
use shared_dsp::features::{Feature, Step};

const WIDTH: u32 = 1400;
const LANE_HEIGHT: u32 = 130;
const TRIGGER_HEIGHT: u32 = 70;
/// At this many columns, each pair becomes one.
const MAX_COLUMNS: usize = 4096;
const TRACE: RGBColor = RGBColor(0x5f, 0xd7, 0xa7);

/// The least and greatest value.
type Extent = [f32; 2];
const EMPTY: Extent = [f32::INFINITY, f32::NEG_INFINITY];

fn union(a: Extent, b: Extent) -> Extent {
    [a[0].min(b[0]), a[1].max(b[1])]
}

fn extent_of(values: &[f32]) -> Extent {
    values.iter().fold(EMPTY, |all, &x| union(all, [x, x]))
}

pub struct Overview {
    /// `None` is the waveform.
    lanes: Vec<(Option<Feature>, Vec<Extent>)>,
    frames_per_column: usize,
    frames: usize,
}

impl Overview {
    pub fn new(features: &[Feature]) -> Self {
        let lanes = [None].into_iter().chain(features.iter().copied().map(Some));
        Self {
            lanes: lanes.map(|lane| (lane, Vec::new())).collect(),
            frames_per_column: 1,
            frames: 0,
        }
    }

    pub fn add(&mut self, step: &Step, audio: &[&[f32]]) {
        if self.frames == MAX_COLUMNS * self.frames_per_column {
            self.frames_per_column *= 2;
            for (_, columns) in &mut self.lanes {
                *columns = columns.as_chunks().0.iter().map(|&[a, b]| union(a, b)).collect();
            }
        }
        let index = self.frames / self.frames_per_column;
        for (feature, columns) in &mut self.lanes {
            let extent = match *feature {
                None => {
                    audio.iter().map(|c| extent_of(&c[step.samples.clone()])).fold(EMPTY, union)
                }
                Some(feature) => match step.at_audio_rate(feature) {
                    Some(values) => extent_of(values),
                    None => step.frame.map_or(EMPTY, |frame| [frame[feature]; 2]),
                },
            };
            columns.resize(index + 1, EMPTY);
            columns[index] = union(columns[index], extent);
        }
        self.frames += usize::from(step.frame.is_some());
    }

    /// As a PNG file.
    pub fn draw(&self, duration_s: f64) -> Result<Vec<u8>> {
        let height = |lane: Option<Feature>| {
            if lane.is_some_and(Feature::is_trigger) { TRIGGER_HEIGHT } else { LANE_HEIGHT }
        };
        let size = [WIDTH, self.lanes.iter().map(|&(lane, _)| height(lane)).sum()];
        let rgb = picture::draw(size, |page| {
            let mut rest = page.clone();
            for (feature, columns) in &self.lanes {
                let area;
                (area, rest) = rest.split_vertically(height(*feature));
                draw_lane(&area, *feature, columns, duration_s)?;
            }
            Ok(())
        })?;
        picture::encode(size, &rgb)
    }
}

fn draw_lane(
    area: &Page,
    feature: Option<Feature>,
    columns: &[Extent],
    duration_s: f64,
) -> Result<()> {
    let is_trigger = feature.is_some_and(Feature::is_trigger);
    let [low, high] = match columns.iter().copied().fold(EMPTY, union).map(f64::from) {
        [low, high] if is_trigger || low > high => [0.0, 1.0],
        [low, high] => [-1.0, 1.0].map(|side| {
            (low + high + side * (high - low + 1e-3 * high.abs()).max(1e-3) * 1.1) / 2.0
        }),
    };
    let title = match feature.map(|feature| (feature.info().id, feature.info().unit)) {
        None => "audio".to_owned(),
        Some((id, "")) => id.to_owned(),
        Some((id, unit)) => format!("{id} ({unit})"),
    };
    area.draw_text(&title, &picture::font(17), (80, 3))?;
    let mut chart = ChartBuilder::on(area)
        .margin_top(22)
        .margin_right(30)
        .x_label_area_size(24)
        .y_label_area_size(76)
        .build_cartesian_2d(0.0..duration_s, low..high)?;
    let mut mesh = chart.configure_mesh();
    mesh.disable_mesh()
        .y_labels(if is_trigger { 0 } else { 4 })
        .label_style(picture::font(14))
        .axis_style(MUTED);
    mesh.y_label_formatter(&|&y| picture::tick(y));
    mesh.x_label_formatter(&|&s| format!("{} s", picture::tick(s))).draw()?;
    let timed = columns.iter().enumerate().filter(|(_, extent)| extent[0] <= extent[1]);
    let timed = timed.map(|(i, extent)| {
        extent.map(|y| ((i as f64 + 0.5) / columns.len() as f64 * duration_s, f64::from(y)))
    });
    if is_trigger {
        let fired = timed.filter(|[_, top]| top.1 > 0.0);
        chart.draw_series(fired.map(|[_, top]| PathElement::new([(top.0, 0.0), top], TRACE)))?;
    } else {
        let colour = if feature.is_some() { TRACE } else { MUTED };
        chart.draw_series([PathElement::new(timed.flatten().collect::<Vec<_>>(), colour)])?;
    }
    Ok(())
}
