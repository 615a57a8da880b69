//! The two pages of the main panel, and the buttons above them.

use super::choices::{self, OVERLAY, PAGE};
use super::{Scene, export, lanes, spectrogram};
use crossflux_ui::Controls;
use crossflux_ui::flux_plots::{self, Recurrence};
use crossflux_ui::plot::Plot;
use crossflux_ui::theme::{self, DIM, GAP, TEXT};
use crossflux_ui::widgets::{Button, popup};
use egui::{Grid, Pos2, Rect, Stroke, Ui, vec2};
use std::path::Path;

const LANE_GAP: f32 = 3.0;

/// From the top left corner.
pub fn toolbar(
    ui: &Ui,
    mut corner: Pos2,
    scene: &Scene,
    exports: Option<&Path>,
    controls: &mut Controls<'_>,
) {
    let mut take = |width: f32, gap: f32| {
        let rect = Rect::from_min_size(corner, vec2(width, 22.0));
        corner.x += width + gap;
        rect
    };
    for (&(page, id, name), rect) in PAGE.options.iter().zip([take(92.0, 2.0), take(76.0, 14.0)]) {
        let response = Button::new(name)
            .colour(DIM)
            .toggle(PAGE.get(controls) == page, controls.accent)
            .show(ui, rect);
        controls.hint(&response, PAGE.help);
        if response.clicked() {
            controls.remember(PAGE.key, id);
        }
    }

    let response = Button::new("View").colour(DIM).menu().show(ui, take(60.0, 4.0));
    controls.hint(
        &response,
        "The span of time, and the spectrogram's resolution, alignment and window.",
    );
    popup(&response, |ui| {
        Grid::new("view").show(ui, |ui| {
            for menu in choices::view_menus() {
                ui.weak(menu.name);
                ui.horizontal(|ui| menu.list(ui, controls));
                ui.end_row();
            }
        });
    });

    let overlaid = OVERLAY.get(controls);
    let response = Button::new(OVERLAY.name)
        .colour(DIM)
        .toggle(overlaid, controls.accent)
        .show(ui, take(64.0, 4.0));
    controls.hint(&response, OVERLAY.help);
    if response.clicked() {
        controls.remember(OVERLAY.key, OVERLAY.options[usize::from(!overlaid)].1);
    }

    let response = Button::new("Export").colour(DIM).show(ui, take(58.0, 0.0));
    controls.hint(&response, "Writes every feature over the visible span to a new CSV file.");
    if response.clicked() {
        controls.notify(export::write(scene, exports));
    }
}

/// The spectrogram over the lanes, on one time axis.
pub fn timeline(ui: &Ui, rect: Rect, mut scene: Scene, controls: &mut Controls<'_>) {
    let all = Rect::from_min_max(rect.min + vec2(64.0, 0.0), rect.max - vec2(GAP + 2.0, 22.0));
    let axis =
        Plot { rect: all.with_min_y(all.top() + 18.0), x: -scene.span_s..=0.0, y: 0.0..=1.0 };
    let pointer = ui.pointer_hover_pos().filter(|_| ui.rect_contains_pointer(axis.rect));
    scene.pointed_s = pointer.map(|at| axis.read(at)[0]);

    let pins = choices::pins(controls);
    let height = (all.height() * 0.17).min(all.height() * 0.62 / pins.len() as f32).floor();
    let top = all.bottom() - height * pins.len() as f32;
    for (i, feature) in pins.into_iter().enumerate() {
        let rows = top + height * i as f32 + LANE_GAP..=top + height * (i + 1) as f32;
        lanes::show(ui, Rect::from_x_y_ranges(all.x_range(), rows), feature, &scene, controls);
    }
    spectrogram::show(ui, all.with_max_y(top), &scene, controls);
    Plot { rect: all.with_min_y(all.bottom()), ..axis }.time_axis(ui);
    if let Some(at) = pointer {
        ui.painter().vline(at.x, axis.rect.y_range(), Stroke::new(1.0, TEXT.gamma_multiply(0.3)));
    }
}

/// The flux paper's four pictures, of the main source.
pub fn flux(ui: &Ui, rect: Rect, scene: &Scene, recurrence: &mut Recurrence) {
    if !scene.has_sound() {
        theme::advice(ui, rect.center(), "Play the track to see its flux.");
        return;
    }
    let (record, colour) = (&scene.sources[0].history.flux, scene.sources[0].colour);
    let (top, bottom) = rect.shrink2(vec2(4.0, 2.0)).split_top_bottom_at_fraction(0.55);
    let ((a, b), (c, d)) =
        (top.split_left_right_at_fraction(0.5), bottom.split_left_right_at_fraction(0.5));
    flux_plots::portrait(ui, a, record, 1.0, colour);
    recurrence.show(ui, b, record, scene.span_s, colour);
    flux_plots::distribution(ui, c, record, scene.span_s, colour);
    flux_plots::spectrum(ui, d, record, colour);
}
