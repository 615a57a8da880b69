//! The side panel: how often the flux takes each value, and for how much of the time the gate is open.
//!
//! The histogram is figure 7 of the flux paper, turned on its side. It shares the flux plot's axis, so
//! the threshold's line runs through both.

use super::GateView;
use super::history::History;
use crossflux_ui::View;
use crossflux_ui::plot::Plot;
use crossflux_ui::theme::{self, BUTTON_HEIGHT, DIM, MUTED, SMALL, TEXT};
use egui::{Align2, Rect, Ui, pos2, vec2};

/// The room that is left free at each side of the panel.
const MARGIN: f32 = 10.0;

/// Draws the top of the panel, beside the waveforms. Returns the place that is left for a button.
pub fn show_share_open(ui: &Ui, rect: Rect, flux: &Plot, history: &History) -> Rect {
    let centred = |y: f32, text: &str, size, colour| {
        theme::text(ui, pos2(rect.center().x, y), Align2::CENTER_CENTER, text, size, colour)
    };
    // The figure, its caption and the button stand in the middle of the room above the histogram.
    let top = (rect.top() + flux.rect.top()) / 2.0 - 42.0;
    centred(top + 14.0, &share_open(history), 26.0, TEXT);
    centred(top + 38.0, "of the time open", SMALL, DIM);
    let corner = pos2(rect.left() + MARGIN, (top + 54.0).round());
    Rect::from_min_size(corner, vec2(rect.width() - 2.0 * MARGIN, BUTTON_HEIGHT))
}

/// The bars of the values that open the gate get the accent colour.
pub fn paint_histogram(ui: &Ui, rect: Rect, flux: &Plot, history: &History, threshold: f32) {
    let caption_at = rect.center_bottom() - vec2(0.0, 13.0);
    theme::text(ui, caption_at, Align2::CENTER_CENTER, "flux distribution", SMALL, DIM);

    // A bar is about five points high.
    let mut counts = vec![0.0f32; (flux.rect.height() / 5.0).clamp(10.0, 50.0) as usize];
    let bins = counts.len() as f32;
    for column in history.with_sound() {
        let bin = (column.flux * bins).min(bins - 1.0) as usize;
        counts[bin] += 1.0;
    }

    // Attacks are rare, and would not show on a linear scale. So the bars' lengths are logarithmic.
    let longest = counts.iter().copied().fold(1.0, f32::max).ln_1p();
    let left = rect.left() + MARGIN;
    for (bin, count) in counts.into_iter().enumerate() {
        if count == 0.0 {
            continue;
        }
        let right = left + (rect.width() - 2.0 * MARGIN) * count.ln_1p() / longest;
        let top = flux.at(0.0, (bin as f32 + 1.0) / bins).y + 1.0;
        let bottom = flux.at(0.0, bin as f32 / bins).y;
        let middle_flux = (bin as f32 + 0.5) / bins;
        let colour = if middle_flux > threshold { GateView::ACCENT } else { MUTED };
        ui.painter().rect_filled(Rect::from_x_y_ranges(left..=right, top..=bottom), 0.0, colour);
    }
}

/// The percentage of the time with sound for which the gate was more than half open.
fn share_open(history: &History) -> String {
    let total = history.with_sound().count();
    if total == 0 {
        return "–".to_owned();
    }
    let open = history.with_sound().filter(|column| column.openness > 0.5).count();
    format!("{:.0} %", 100.0 * open as f32 / total as f32)
}
