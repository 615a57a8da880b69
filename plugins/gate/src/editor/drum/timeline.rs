//! A whole take's level against time, before and after the gate, with a dot for each attack.

use super::dots::Dot;
use crossflux_ui::plot::Plot;
use crossflux_ui::theme::{MUTED, TEXT};
use egui::{Rect, Ui};
use shared_dsp::effects::gate::drum::{Level, Take};

const TICK_DB: f32 = 20.0;
/// Ticks are left out where they would lie closer than this, in points.
const LEAST_TICK_SPACING: f32 = 16.0;
const SECONDS_PER_TICK: usize = 2;

pub fn level_ticks(ui: &Ui, plot: &Plot) {
    let range_db = plot.y.end() - plot.y.start();
    let is_cramped = plot.rect.height() * TICK_DB / range_db < LEAST_TICK_SPACING;
    let step_db = if is_cramped { range_db } else { TICK_DB };
    for step in 0..=(range_db / step_db) as usize {
        let level_db = plot.y.end() - step_db * step as f32;
        plot.y_tick(ui, level_db, &format!("{level_db} dB").replace('-', "−"));
    }
}

/// Draws the axes and the input's level, over `duration_s`.
pub fn show_input(ui: &Ui, rect: Rect, take: &Take, levels: &[Level], duration_s: f32) -> Plot {
    let plot = Plot { rect, x: 0.0..=duration_s, y: take.level_range_db() };
    level_ticks(ui, &plot);
    for second in (0..duration_s.ceil() as usize).step_by(SECONDS_PER_TICK) {
        plot.x_tick(ui, second as f32, &format!("{second} s"));
    }
    let bottom_db = *plot.y.start();
    plot.area(ui, levels.iter().map(|level| [level.time_s, bottom_db, level.input_db]), MUTED);
    plot
}

pub fn show_output(ui: &Ui, plot: &Plot, levels: &[Level]) {
    let bottom_db = *plot.y.start();
    plot.area(ui, levels.iter().map(|level| [level.time_s, bottom_db, level.output_db]), TEXT);
}

/// The dot of one attack, at its time and level in `plot`.
pub fn dot(plot: &Plot, take: &Take, index: usize, is_kept: bool) -> Dot {
    let attack = &take.attacks()[index];
    Dot {
        at: plot.at(attack.time_s as f32, attack.fingerprint.level_db()),
        fingerprint: attack.fingerprint,
        is_kept,
        number: index,
    }
}
