//! Frequencies as the keys of a piano. Key 60 is middle C, named C4.

use crate::plot::Plot;
use crate::theme::{self, BACKGROUND, DIM, LINE, SMALL};
use egui::{Align2, Color32, Rect, Stroke, Ui, vec2};

const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const WHITE: Color32 = Color32::from_rgb(0xb4, 0xbb, 0xc6);

pub fn key_of(hz: f32) -> f32 {
    69.0 + 12.0 * (hz / 440.0).log2()
}

pub fn hz_of(key: f32) -> f32 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

pub fn name(key: i32) -> String {
    format!("{}{}", NAMES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1).replace('-', "−")
}

/// The nearest note, and the cents from it.
pub fn describe(hz: f32) -> String {
    let (exact, key) = (key_of(hz), key_of(hz).round());
    format!("{} {:+} ct", name(key as i32), (100.0 * (exact - key)).round() as i32)
        .replace('-', "−")
}

/// Draws keys `height` high under a plot whose x is in keys, and marks each C. Some are `lit`.
pub fn axis(ui: &Ui, plot: &Plot, height: f32, lit: &[(i32, Color32)]) {
    let (painter, top) = (ui.painter(), plot.rect.bottom() + 2.0);
    let span = |from: f32, to: f32, height: f32| {
        Rect::from_x_y_ranges(plot.at(from, 0.0).x..=plot.at(to, 0.0).x, top..=top + height)
    };
    let is_black = |key: i32| NAMES[key.rem_euclid(12) as usize].len() > 1;
    let colour = |key: i32, plain| lit.iter().rfind(|lit| lit.0 == key).map_or(plain, |lit| lit.1);
    let keys = plot.x.start().round() as i32..=plot.x.end().round() as i32;
    for key in keys.clone().filter(|&key| !is_black(key)) {
        let reach = |next: i32| if is_black(next) { 1.0 } else { 0.5 };
        let face = span(key as f32 - reach(key - 1), key as f32 + reach(key + 1), height);
        painter.rect_filled(face.shrink2(vec2(0.5, 0.0)), 1.0, colour(key, WHITE));
    }
    for key in keys {
        let x = key as f32;
        if is_black(key) {
            painter.rect_filled(span(x - 0.5, x + 0.5, 0.6 * height), 1.0, colour(key, BACKGROUND));
        } else if key % 12 == 0 && x + 4.0 < *plot.x.end() {
            let foot = plot.at(x, *plot.y.start());
            painter.vline(foot.x, plot.rect.y_range(), Stroke::new(1.0, LINE));
            let hz = match hz_of(x) {
                hz @ ..1000.0 => format!("{hz:.0}"),
                hz => format!("{:.1}k", hz / 1000.0),
            };
            let label = format!("{} · {hz}", name(key));
            theme::text(ui, foot + vec2(0.0, height + 5.0), Align2::CENTER_TOP, &label, SMALL, DIM);
        }
    }
}
