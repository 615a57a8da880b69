//! How often the flux takes each value (the paper's figure 7), on the flux plot's own axis.

use super::GateView;
use super::history::History;
use crossflux_ui::View;
use crossflux_ui::plot::Plot;
use crossflux_ui::theme::{self, BUTTON_HEIGHT, DIM, MUTED, SMALL, TEXT};
use egui::{Align2, Rect, Ui, pos2, vec2};

/// Draws the panel, and returns the place left for the Learn button.
pub fn show(ui: &Ui, rect: Rect, flux: &Plot, history: &History, threshold: f32) -> Rect {
    let mut counts = vec![0.0f32; (flux.rect.height() / 5.0).clamp(10.0, 50.0) as usize];
    let (bins, mut open) = (counts.len() as f32, 0.0);
    for column in history.with_sound() {
        counts[(column.flux * bins).min(bins - 1.0) as usize] += 1.0;
        open += f32::from(column.openness > 0.5);
    }
    let total: f32 = counts.iter().sum();

    // Attacks are rare, so lengths are logarithmic.
    let longest = counts.iter().copied().fold(1.0, f32::max).ln_1p();
    let left = rect.left() + 10.0;
    for (bin, count) in counts.iter().enumerate().filter(|(_, count)| **count > 0.0) {
        let [low, middle, high] = [0.0, 0.5, 1.0].map(|part| (bin as f32 + part) / bins);
        let right = left + (rect.width() - 20.0) * count.ln_1p() / longest;
        let bar =
            Rect::from_x_y_ranges(left..=right, flux.at(0.0, high).y + 1.0..=flux.at(0.0, low).y);
        ui.painter().rect_filled(
            bar,
            0.0,
            if middle > threshold { GateView::ACCENT } else { MUTED },
        );
    }

    let middle = rect.center().x;
    let centred = |y: f32, text: &str, size, colour| {
        theme::text(ui, pos2(middle, y), Align2::CENTER_CENTER, text, size, colour)
    };
    centred(rect.bottom() - 13.0, "flux distribution", SMALL, DIM);
    let share =
        if total > 0.0 { format!("{:.0} %", 100.0 * open / total) } else { "–".to_owned() };
    let top = (rect.top() + flux.rect.top()) / 2.0 - 42.0;
    centred(top + 14.0, &share, 26.0, TEXT);
    centred(top + 38.0, "of the time open", SMALL, DIM);
    Rect::from_min_size(pos2(left, (top + 54.0).round()), vec2(rect.width() - 20.0, BUTTON_HEIGHT))
}
