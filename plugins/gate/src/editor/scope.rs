//! The scrolling picture: the waveforms over the flux, or over the learnt drum's hits.

use super::drum::dots;
use super::history::History;
use super::{GateView, floor};
use crossflux_ui::plot::{Plot, legend};
use crossflux_ui::theme::{self, GAP, MUTED, TEXT};
use crossflux_ui::{HISTORY_S, View};
use egui::{Color32, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};
use shared_dsp::primitives::{db_to_gain, gain_to_db};

/// What the picture says of `Floor`.
pub struct FloorMark {
    /// The peak level from which a typical hit opens the gate.
    pub level_db: f32,
    /// The waveforms are the input's, so a level of the sidechain has no place among them.
    pub applies_to_input: bool,
}

/// The waveforms' scale follows the peak in steps of this size, so that it does not change with every hit.
const SCALE_STEP_DB: f32 = 2.0;
/// The scale follows the peak no lower than this, so that faint noise does not fill the picture.
const LEAST_SCALE_DB: f32 = -72.0;

/// A likeness may pass ±1 a little, and the bottom of `Match` lies below that.
const LIKENESS_SCALE: f32 = 1.3;
/// Where a legend starts, from its panel's upper left corner.
pub const LEGEND_OFFSET: Vec2 = vec2(12.0, 17.0);

/// The colour that shades the time for which the gate was open.
fn open_colour() -> Color32 {
    GateView::ACCENT.gamma_multiply(0.16)
}

/// What lies under the waveforms.
pub enum Lower {
    Flux(Option<FloorMark>),
    /// An empty plot for the learnt drum's hits, whose height is their likeness to the drum.
    Hits,
}

/// Draws the picture, and returns its lower plot.
pub fn show(ui: &Ui, rect: Rect, history: &History, lower: Lower) -> Plot {
    let inner = Rect::from_min_max(rect.min + vec2(52.0, 38.0), rect.max - vec2(GAP + 2.0, 24.0));
    let lower_top = inner.top() + (inner.height() * 0.44).max(74.0);
    let lower_rect = inner.with_min_y(lower_top);

    let peaks = history.with_sound().map(|column| column.input.union(column.output).peak());
    let peak = peaks.reduce(f32::max);
    let waves = plot_waveforms(ui, inner.with_max_y(lower_top - 16.0), history, scale_db(peak));
    let plot;
    let advice;
    match lower {
        Lower::Flux(mark) => {
            show_flux_legend(ui, rect, mark.as_ref());
            if let Some(FloorMark { level_db, applies_to_input: true }) = mark {
                floor::shade(ui, &waves, level_db);
            }
            plot = plot_flux(ui, lower_rect, history);
            advice = "Play the track. Then drag the dashed line to just under the flux peaks of its attacks.";
        }
        Lower::Hits => {
            let entries = [("input", MUTED), ("output", TEXT), ("gate open", open_colour())];
            dots::legend(ui, rect.left_top() + LEGEND_OFFSET, &entries);
            plot =
                Plot { rect: lower_rect, x: -HISTORY_S..=0.0, y: -LIKENESS_SCALE..=LIKENESS_SCALE };
            shade_openness(ui, &plot, history, &[(-1.0, "spill"), (1.0, "drum")]);
            advice = "Play the track. If a hit is judged wrongly, click its dot.";
        }
    }
    if peak.is_none() {
        theme::advice(ui, waves.rect.center() - vec2(0.0, 15.0), advice);
    }
    plot
}

fn show_flux_legend(ui: &Ui, rect: Rect, mark: Option<&FloorMark>) {
    let mut entries = vec![
        ("input", MUTED),
        ("output", TEXT),
        ("flux", GateView::ACCENT),
        ("gate open", open_colour()),
    ];
    let caption = mark.map(|mark| floor::caption(mark.level_db));
    if let Some(caption) = &caption {
        entries.push((caption, floor::COLOUR));
        // The legend is only painted, so a screen reader needs a widget to find this text.
        let row = rect.with_max_y(rect.top() + 30.0);
        let response = ui.interact(row, ui.scope_id().with("floor caption"), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, caption));
    }
    legend(ui, rect.left_top() + LEGEND_OFFSET, &entries);
}

/// The level at the top of the waveforms. A quiet take is gated like a loud one, so it is drawn as large.
fn scale_db(peak: Option<f32>) -> f32 {
    let Some(peak) = peak else { return 0.0 };
    let stepped_db = (gain_to_db(peak) / SCALE_STEP_DB).ceil() * SCALE_STEP_DB;
    // Adding 0 turns −0 into 0.
    stepped_db.max(LEAST_SCALE_DB) + 0.0
}

fn plot_waveforms(ui: &Ui, rect: Rect, history: &History, scale_db: f32) -> Plot {
    let scale = db_to_gain(scale_db);
    let plot = Plot { rect, x: -HISTORY_S..=0.0, y: -scale..=scale };
    plot.y_tick(ui, scale, &format!("{scale_db} dB").replace('-', "−"));
    plot.y_tick(ui, 0.0, "");
    let input = history.timed().map(|(time, column)| [time, column.input.min, column.input.max]);
    let output = history.timed().map(|(time, column)| [time, column.output.min, column.output.max]);
    plot.area(ui, input, MUTED);
    plot.area(ui, output, TEXT);
    plot
}

fn plot_flux(ui: &Ui, rect: Rect, history: &History) -> Plot {
    let plot = Plot { rect, x: -HISTORY_S..=0.0, y: 0.0..=1.0 };
    shade_openness(ui, &plot, history, &[(0.0, "0"), (0.5, "0.5"), (1.0, "1")]);
    plot.line(ui, history.timed().map(|(time, column)| [time, column.flux]), GateView::ACCENT);
    plot
}

/// Draws the lower plot's axes, and shades it as far as the gate was open.
fn shade_openness(ui: &Ui, plot: &Plot, history: &History, ticks: &[(f32, &str)]) {
    plot.time_axis(ui);
    for &(value, label) in ticks {
        plot.y_tick(ui, value, label);
    }
    let shares = Plot { rect: plot.rect, x: plot.x.clone(), y: 0.0..=1.0 };
    let spans = history.timed().map(|(time, column)| [time, 0.0, column.openness]);
    shares.area(ui, spans, open_colour());
}
