//! The curve of hold and release against frequency, with a handle for each band.
//!
//! A handle's height is the position of its parameter's knob, so a flat line through the middle
//! means that every band has the times of `Hold` and `Release`.

use crate::params::GateParams;
use crossflux_params::Number;
use crossflux_ui::plot::Plot;
use crossflux_ui::theme::{self, DIM, LINE, MODULATION, SMALL, TEXT};
use crossflux_ui::widgets::{handle, tag};
use crossflux_ui::{Controls, Group};
use egui::{Align2, CursorIcon, Rect, Stroke, Ui, Vec2, pos2, vec2};
use shared_dsp::effects::gate::{BANDS, SPLITS_HZ};
use std::f32::consts::PI;

/// The curve has this many points from one handle to the next.
const POINTS_PER_BAND: usize = 12;
const HANDLE_RADIUS: f32 = 5.0;

/// The panel in which `show` draws.
pub fn group(width: f32) -> Group {
    Group::new("Band length", width, &[], &[])
}

pub fn show(ui: &Ui, panel: Rect, params: &GateParams, controls: &mut Controls<'_>) {
    let rect = Rect::from_min_max(panel.min + vec2(12.0, 36.0), panel.max - vec2(12.0, 22.0));
    // Each band has the same width, and its handle is at its middle.
    let plot = Plot { rect, x: -0.5..=BANDS as f32 - 0.5, y: 0.0..=1.0 };
    for (band, hz) in SPLITS_HZ.into_iter().enumerate() {
        let label = if hz < 1000.0 { format!("{hz}") } else { format!("{}k", hz / 1000.0) };
        plot.x_tick(ui, band as f32 + 0.5, &label);
    }
    theme::text(ui, rect.right_bottom() + vec2(0.0, 4.0), Align2::RIGHT_TOP, "Hz", SMALL, DIM);
    ui.painter().hline(rect.x_range(), rect.center().y, Stroke::new(1.0, LINE));

    let lengths = params.lengths();
    let mut pointed_at = None;
    for (band, length) in lengths.into_iter().enumerate() {
        if drag(ui, &plot, band, length, controls) {
            pointed_at = Some(band);
        }
    }

    let heights = |values: &[f32]| {
        lengths.map(|length| controls.spec(length.index).to_position(values[length.index]))
    };
    let knobs = heights(controls.values());
    let routed = heights(&controls.routed_values());
    plot.area(ui, curve(knobs).map(|[x, y]| [x, 0.0, y]), controls.accent.gamma_multiply(0.16));
    if routed != knobs {
        plot.line(ui, curve(routed), MODULATION);
    }
    plot.line(ui, curve(knobs), controls.accent);
    for (band, height) in knobs.into_iter().enumerate() {
        let colour = if pointed_at == Some(band) { TEXT } else { controls.accent };
        ui.painter().circle_filled(plot.at(band as f32, height), HANDLE_RADIUS, colour);
    }
    label(ui, panel, &plot, pointed_at, params, controls);
}

/// Lets a drag anywhere in a band move its handle. Returns whether the pointer is on it.
fn drag(ui: &Ui, plot: &Plot, band: usize, length: Number, controls: &mut Controls<'_>) -> bool {
    let corners = [plot.at(band as f32 - 0.5, 0.0), plot.at(band as f32 + 0.5, 1.0)];
    let column = Rect::from_points(&corners).expand2(vec2(0.0, HANDLE_RADIUS));
    let spec = controls.spec(length.index);
    let moved = |value: f32, by: Vec2| {
        spec.from_position(spec.to_position(value) - by.y / plot.rect.height())
    };
    let response = handle(ui, column, CursorIcon::ResizeVertical, controls, length.index, moved);
    response.hovered() || response.dragged()
}

/// A smooth line through the handles, which stays level beyond the outer ones.
fn curve(heights: [f32; BANDS]) -> impl Iterator<Item = [f32; 2]> {
    (0..=BANDS * POINTS_PER_BAND).map(move |point| {
        let x = point as f32 / POINTS_PER_BAND as f32 - 0.5;
        let along = x.clamp(0.0, (BANDS - 1) as f32);
        let left = (along as usize).min(BANDS - 2);
        let share = (1.0 - (PI * (along - left as f32)).cos()) / 2.0;
        [x, egui::lerp(heights[left]..=heights[left + 1], share)]
    })
}

/// Says for how long the band under the pointer stays open, or else the range over all bands.
fn label(
    ui: &Ui,
    panel: Rect,
    plot: &Plot,
    pointed_at: Option<usize>,
    params: &GateParams,
    controls: &Controls<'_>,
) {
    let settings = params.settings(controls.values());
    let times_ms = settings.times_to_shut_s().map(|time_s| 1000.0 * time_s);
    let shortest_ms = times_ms.into_iter().fold(f32::MAX, f32::min).round();
    let longest_ms = times_ms.into_iter().fold(0.0, f32::max).round();
    let range = if shortest_ms == longest_ms {
        format!("{longest_ms} ms")
    } else {
        format!("{shortest_ms}–{longest_ms} ms")
    };
    let corner = pos2(plot.rect.right(), panel.top() + 21.0);
    theme::text(ui, corner, Align2::RIGHT_CENTER, &range, SMALL, DIM);

    let Some(band) = pointed_at else { return };
    let index = params.lengths()[band].index;
    let spec = controls.spec(index);
    let value = controls.values()[index];
    let text = format!("{}, {:.0} ms", spec.format(value), times_ms[band]);
    let above_handle = plot.at(band as f32, spec.to_position(value)) - vec2(0.0, 18.0);
    tag(ui, above_handle, panel, &text, controls.accent);
}
