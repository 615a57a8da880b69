//! The waveforms, where dragging sets the tone, and the spectra with the two filters.

use super::DistortionView;
use crossflux_ui::flux_plots::round_top;
use crossflux_ui::plot::{Plot, legend};
use crossflux_ui::theme::{self, DIM, MUTED, TEXT};
use crossflux_ui::{Controls, Recent, View, widgets};
use egui::{Color32, CursorIcon, Rect, Shape, Stroke, Ui, Vec2, pos2, vec2};

const ACCENT: Color32 = DistortionView::ACCENT;
const SPAN_MS: f32 = 20.0;
const FLOOR_DB: f32 = -96.0;

fn inside(rect: Rect) -> Rect {
    Rect::from_min_max(rect.min + vec2(52.0, 38.0), rect.max - vec2(18.0, 24.0))
}

/// The first of `len` samples to show: after the input's highest recent crest, so that a tone stands still.
pub fn trigger(recent: &Recent, len: usize) -> usize {
    let input = &recent.samples[0];
    let latest = input.len() - len;
    (latest - len..=latest).max_by(|&a, &b| input[a].total_cmp(&input[b])).unwrap_or(latest)
}

pub fn waveforms(ui: &Ui, rect: Rect, view: &DistortionView, controls: &mut Controls<'_>) {
    let (recent, tone) = (&view.recent, view.params.tone.index);
    let len = (SPAN_MS / 1000.0 * recent.rate) as usize;
    let start = trigger(recent, len);
    let level = recent.samples.iter().flatten().fold(0.0, |most: f32, x| most.max(x.abs()));
    let decade = [0.001, 0.01, 0.1].into_iter().find(|&decade| level <= decade).unwrap_or(1.0);
    let top = round_top(level / decade) * decade;
    let plot = Plot { rect: inside(rect), x: 0.0..=SPAN_MS, y: -top..=top };
    for y in [-top, 0.0, top] {
        plot.y_tick(ui, y, &format!("{}", (y * 1e4).round() / 1e4 + 0.0).replace('-', "−"));
    }
    [0.0, 5.0, 10.0, 15.0, 20.0]
        .into_iter()
        .for_each(|ms| plot.x_tick(ui, ms, &format!("{ms} ms")));
    legend(ui, pos2(plot.rect.left(), rect.top() + 17.0), &[("input", DIM), ("output", ACCENT)]);
    if recent.has_sound() {
        for (samples, colour) in recent.samples.iter().zip([DIM, ACCENT]) {
            let points = samples.range(start..start + len).enumerate().step_by(1 + len / 1500);
            plot.line(ui, points.map(|(i, &y)| [1000.0 * i as f32 / recent.rate, y]), colour);
        }
    } else {
        let at = plot.rect.center() - vec2(0.0, 16.0);
        theme::advice(ui, at, "Play the track, and drag here to set the tone.");
    }
    let moved = |percent: f32, step: Vec2| percent + 100.0 * step.x / plot.rect.width();
    widgets::handle(ui, plot.rect, CursorIcon::ResizeHorizontal, controls, tone, moved);
    let percent = controls.values()[tone];
    let label = format!("‹  Tone {}  ›", controls.spec(tone).format(percent));
    widgets::tag(ui, plot.at(percent / 100.0 * SPAN_MS, -top), plot.rect, &label, TEXT);
}

pub fn spectra(ui: &Ui, rect: Rect, view: &DistortionView, controls: &mut Controls<'_>) {
    let [low, high] = [20f32, 20_000.0].map(f32::log10);
    let plot = Plot { rect: inside(rect), x: low..=high, y: FLOOR_DB..=0.0 };
    for (db, label) in [(0.0, "0 dB"), (-24.0, "−24"), (-48.0, "−48"), (-72.0, "−72")] {
        plot.y_tick(ui, db, label);
    }
    for (decade, label) in [(2.0, "100 Hz"), (3.0, "1k"), (4.0, "10k")] {
        plot.x_tick(ui, decade, label);
    }
    legend(ui, pos2(plot.rect.left(), rect.top() + 17.0), &[("input", MUTED), ("output", ACCENT)]);
    let (recent, [input, output]) = (&view.recent, &view.recent.powers);
    if recent.has_sound() {
        plot.area(
            ui,
            plot.spectrum_points(input, recent.rate).map(|[x, db]| [x, FLOOR_DB, db]),
            MUTED,
        );
        plot.line(ui, plot.spectrum_points(output, recent.rate), ACCENT);
    }
    for (index, row) in [(view.params.high_pass.index, 10.0), (view.params.low_pass.index, 32.0)] {
        let x_of = |controls: &Controls<'_>| plot.at(controls.values()[index].log10(), 0.0).x;
        let grip = Rect::from_x_y_ranges(
            x_of(controls) - 30.0..=x_of(controls) + 30.0,
            plot.rect.y_range(),
        );
        let moved =
            |hz: f32, step: Vec2| hz * 10f32.powf(step.x / plot.rect.width() * (high - low));
        widgets::handle(ui, grip, CursorIcon::ResizeHorizontal, controls, index, moved);
        let line = [plot.rect.top(), plot.rect.bottom()].map(|y| pos2(x_of(controls), y));
        ui.painter().extend(Shape::dashed_line(&line, Stroke::new(1.0, TEXT), 6.0, 4.0));
        widgets::tag(ui, line[0] + vec2(0.0, row), plot.rect, &controls.spec(index).name, TEXT);
    }
}
