//! The flux paper's pictures. Each fills a rectangle, with its title and axes.

use crate::plot::Plot;
use crate::theme::{self, BACKGROUND, DIM, SMALL, TEXT};
use egui::{
    Align2, Color32, ColorImage, Pos2, Rect, Shape, Stroke, TextureHandle, TextureOptions, Ui,
    pos2, vec2,
};
use shared_dsp::flux::{FluxRecord, FluxWindow};

/// The phase portrait has about this many points a second.
const PORTRAIT_POINTS: f32 = 1500.0;
const BARS: usize = 40;
const SPECTRUM_HZ: [f32; 2] = [5.0, 20_000.0];

/// Titles the rectangle, and returns the part that is left within the axes' labels.
fn titled(ui: &Ui, rect: Rect, title: &str, axes: &str) -> Rect {
    let painted = theme::text(ui, rect.min + vec2(6.0, 2.0), Align2::LEFT_TOP, title, SMALL, TEXT);
    ui.painter().with_clip_rect(rect).text(
        painted.right_top() + vec2(8.0, 0.0),
        Align2::LEFT_TOP,
        axes,
        egui::FontId::proportional(SMALL),
        DIM,
    );
    Rect::from_min_max(rect.min + vec2(42.0, 26.0), rect.max - vec2(16.0, 22.0))
}

/// The least of a few round numbers that holds `most`.
pub fn round_top(most: f32) -> f32 {
    [0.1, 0.2, 0.5].into_iter().find(|&top| most <= top).unwrap_or(1.0)
}

fn recent(record: &FluxRecord, span_s: f32) -> impl ExactSizeIterator<Item = &FluxWindow> + Clone {
    let count = (span_s / record.window_s()).round() as usize;
    record.windows().range(record.windows().len().saturating_sub(count)..)
}

/// Second-order against first-order flux; the older half is fainter.
pub fn portrait(ui: &Ui, rect: Rect, record: &FluxRecord, span_s: f32, colour: Color32) {
    // A power of two divides a window, so the same samples are drawn as they scroll.
    let stride = ((record.rate() / PORTRAIT_POINTS) as usize).next_power_of_two();
    let first = record
        .samples()
        .len()
        .saturating_sub((span_s * record.rate()) as usize)
        .next_multiple_of(stride);
    let points: Vec<[f32; 2]> =
        record.samples().iter().skip(first).step_by(stride).copied().collect();
    let top = round_top(points.as_flattened().iter().copied().fold(0.0, f32::max));
    let plot = Plot {
        rect: titled(ui, rect, "Phase portrait", "flux 2 against flux"),
        x: 0.0..=top,
        y: 0.0..=top,
    };
    for tick in [0.0, top / 2.0, top] {
        plot.x_tick(ui, tick, &tick.to_string());
        plot.y_tick(ui, tick, &tick.to_string());
    }
    let (older, newer) = points.split_at(points.len() / 2);
    for (part, strength) in [(older, 0.3), (newer, 0.9)] {
        let mut path: Vec<Pos2> = part.iter().map(|&[x, y]| plot.at(x, y)).collect();
        path.dedup_by(|a, b| a.distance_sq(*b) < 1.0);
        ui.painter().add(Shape::line(path, Stroke::new(1.0, colour.gamma_multiply(strength))));
    }
}

/// The share of the time that the flux spends at each value.
pub fn distribution(ui: &Ui, rect: Rect, record: &FluxRecord, span_s: f32, colour: Color32) {
    let mut counts = [0u32; 400];
    for window in recent(record, span_s) {
        counts.iter_mut().zip(window.counts).for_each(|(total, count)| *total += u32::from(count));
    }
    let top =
        round_top(counts.iter().rposition(|&n| n > 0).map_or(0.0, |i| (i + 1) as f32 / 400.0));
    let (total, width) = (counts.iter().sum::<u32>().max(1), (top * 400.0).round() as usize / BARS);
    let shares: Vec<f32> = counts
        .chunks(width)
        .take(BARS)
        .map(|bar| bar.iter().sum::<u32>() as f32 / total as f32)
        .collect();
    let tallest = round_top(shares.iter().copied().fold(0.0, f32::max));
    let plot = Plot {
        rect: titled(ui, rect, "Distribution", "time at each flux"),
        x: 0.0..=top,
        y: 0.0..=tallest,
    };
    for share in [0.0, 0.5, 1.0] {
        plot.x_tick(ui, share * top, &(share * top).to_string());
        plot.y_tick(ui, share * tallest, &format!("{:.0} %", 100.0 * share * tallest));
    }
    for (i, share) in shares.into_iter().enumerate() {
        let [left, right] = [0.1, 0.9].map(|part| (i as f32 + part) / BARS as f32 * top);
        ui.painter().rect_filled(
            Rect::from_two_pos(plot.at(left, 0.0), plot.at(right, share)),
            0.0,
            colour,
        );
    }
}

/// The spectrum of the flux signal.
pub fn spectrum(ui: &Ui, rect: Rect, record: &FluxRecord, colour: Color32) {
    let [low, high] = SPECTRUM_HZ.map(f32::log10);
    let plot = Plot {
        rect: titled(ui, rect, "Flux spectrum", "dB against Hz"),
        x: low..=high,
        y: -120.0..=0.0,
    };
    for (decade, label) in [(1.0, "10"), (2.0, "100"), (3.0, "1k"), (4.0, "10k")] {
        plot.x_tick(ui, decade, label);
    }
    for (db, label) in [(0.0, "0"), (-60.0, "−60"), (-120.0, "−120")] {
        plot.y_tick(ui, db, label);
    }
    plot.line(ui, plot.spectrum_points(record.spectrum(), record.rate()), colour);
}

/// How alike the flux's mean and deviation are at every two moments.
#[derive(Default)]
pub struct Recurrence {
    /// With the means that it was drawn from.
    texture: Option<(TextureHandle, Vec<f32>)>,
}

impl Recurrence {
    pub fn show(&mut self, ui: &Ui, rect: Rect, record: &FluxRecord, span_s: f32, colour: Color32) {
        let windows = recent(record, span_s);
        let (len, means) =
            (windows.len(), windows.clone().map(|window| window.mean).collect::<Vec<_>>());
        let plot = Plot {
            rect: titled(ui, rect, "Recurrence", "bright where alike"),
            x: -span_s..=0.0,
            y: -span_s..=0.0,
        };
        for ago in [0.0, span_s / 2.0, span_s] {
            let label = if ago == 0.0 { "now".to_owned() } else { format!("−{ago} s") };
            plot.x_tick(ui, -ago, &label);
            plot.y_tick(ui, -ago, &label);
        }
        if len == 0 {
            return;
        }
        if self.texture.as_ref().is_none_or(|(_, drawn)| *drawn != means) {
            let distances: Vec<f32> = windows
                .clone()
                .flat_map(|row| windows.clone().map(|column| row.distance(column)))
                .collect();
            let far = (2.0 * distances.iter().sum::<f32>() / distances.len() as f32).max(1e-6);
            let shade = |distance: &f32| {
                BACKGROUND.lerp_to_gamma(colour, (1.0 - distance / far).max(0.0).powi(3))
            };
            let image = ColorImage::new([len, len], distances.iter().map(shade).collect());
            self.texture =
                Some((ui.ctx().load_texture("recurrence", image, TextureOptions::NEAREST), means));
        }
        if let Some((texture, _)) = &self.texture {
            let oldest = -(len as f32) * record.window_s();
            let area = Rect::from_two_pos(plot.at(oldest, oldest), plot.at(0.0, 0.0));
            // The image's first row is the oldest, and goes at the bottom.
            ui.painter().image(
                texture.id(),
                area,
                Rect::from_min_max(pos2(0.0, 1.0), pos2(1.0, 0.0)),
                Color32::WHITE,
            );
        }
    }
}
