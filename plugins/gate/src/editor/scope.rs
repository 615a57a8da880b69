//! The scrolling picture, and the threshold that is dragged across it.

use super::GateView;
use super::history::History;
use crate::params::GateParams;
use crossflux_ui::plot::{Plot, legend};
use crossflux_ui::theme::{self, BACKGROUND, DIM, GAP, MUTED, SMALL, TEXT};
use crossflux_ui::{Controls, HISTORY_S, View};
use egui::{Align2, CursorIcon, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};
use shared_dsp::primitives::{db_to_gain, gain_to_db};

/// Draws the waveforms over the flux, and returns the flux's plot.
pub fn show(ui: &Ui, rect: Rect, history: &History) -> Plot {
    let (accent, open) = (GateView::ACCENT, GateView::ACCENT.gamma_multiply(0.16));
    let entries = [("input", MUTED), ("output", TEXT), ("flux", accent), ("gate open", open)];
    legend(ui, rect.left_top() + vec2(12.0, 17.0), &entries);

    let inner = Rect::from_min_max(rect.min + vec2(52.0, 38.0), rect.max - vec2(GAP + 2.0, 24.0));
    let split = inner.top() + (inner.height() * 0.44).max(74.0);
    let time = -HISTORY_S..=0.0;

    // A quiet take is gated like a loud one, so it is drawn as large, in steps of 2 dB.
    let peak = history.with_sound().map(|c| c.input.union(c.output).peak()).reduce(f32::max);
    let scale_db =
        peak.map_or(0.0, |peak| ((gain_to_db(peak) / 2.0).ceil() * 2.0).max(-72.0) + 0.0);
    let scale = db_to_gain(scale_db);
    let waves = Plot { rect: inner.with_max_y(split - 16.0), x: time.clone(), y: -scale..=scale };
    waves.y_tick(ui, scale, &format!("{scale_db} dB").replace('-', "−"));
    waves.y_tick(ui, 0.0, "");
    waves.area(ui, history.timed().map(|(t, c)| [t, c.input.min, c.input.max]), MUTED);
    waves.area(ui, history.timed().map(|(t, c)| [t, c.output.min, c.output.max]), TEXT);

    let flux = Plot { rect: inner.with_min_y(split), x: time, y: 0.0..=1.0 };
    flux.time_axis(ui);
    for (value, label) in [(0.0, "0"), (0.5, "0.5"), (1.0, "1")] {
        flux.y_tick(ui, value, label);
    }
    flux.area(ui, history.timed().map(|(t, c)| [t, 0.0, c.openness]), open);
    flux.line(ui, history.timed().map(|(t, c)| [t, c.flux]), accent);

    if peak.is_none() {
        let advice = "Play the track. Then drag the dashed line to just under the flux peaks of its attacks.";
        theme::advice(ui, waves.rect.center() - vec2(0.0, 15.0), advice);
    }
    flux
}

/// The dashed line, from the flux plot on to `right`.
pub fn threshold(
    ui: &Ui,
    plot: &Plot,
    right: f32,
    params: &GateParams,
    controls: &mut Controls<'_>,
) {
    let index = params.threshold.index;
    let line_at = |value: f32| [plot.rect.left(), right].map(|x| pos2(x, plot.at(0.0, value).y));
    let [left, end] = line_at(controls.values()[index]);
    let grip = Rect::from_min_max(left - vec2(44.0, 0.0), end).expand2(vec2(0.0, 9.0));
    let response = ui.interact(grip, ui.scope_id().with("threshold line"), Sense::drag());
    let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
    controls.drag(index, &response, -response.drag_delta().y / plot.rect.height());
    controls.describe_slider(index, &response, "Threshold line");

    let settings = params.settings(controls.values());
    if settings.hysteresis > 0.0 {
        let closing = line_at(settings.threshold * (1.0 - settings.hysteresis));
        ui.painter().extend(Shape::dashed_line(&closing, Stroke::new(1.0, DIM), 2.0, 5.0));
    }
    let line = line_at(settings.threshold);
    let width = if response.hovered() || response.dragged() { 2.0 } else { 1.0 };
    ui.painter().extend(Shape::dashed_line(&line, Stroke::new(width, TEXT), 6.0, 4.0));
    let tag = Rect::from_center_size(line[0] - vec2(23.0, 0.0), vec2(42.0, 17.0));
    ui.painter().rect_filled(tag, 4.0, TEXT);
    let value = controls.spec(index).format(settings.threshold);
    theme::text(ui, tag.center(), Align2::CENTER_CENTER, &value, SMALL, BACKGROUND);
}
