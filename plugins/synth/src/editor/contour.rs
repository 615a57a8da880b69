//! The newest voice's pitch and flux over time. Dragging in the pitch plot sets C or A.

use super::{SPAN_S, SynthView};
use crossflux_ui::flux_plots::round_top;
use crossflux_ui::plot::{Plot, legend};
use crossflux_ui::theme::{self, DIM, TEXT};
use crossflux_ui::{Columns, Controls, View, widgets};
use egui::{Color32, CursorIcon, Rect, Shape, Stroke, Ui, Vec2, pos2, vec2};
use shared_dsp::effects::synth::SynthReading;

const ACCENT: Color32 = SynthView::ACCENT;
const COLUMN_S: f32 = 0.01;
/// The pitch axis is even in octaves above this, and still reaches down to 0 Hz.
const KNEE_HZ: f32 = 60.0;

fn height(hz: f32) -> f32 {
    (hz.max(0.0) / KNEE_HZ).ln_1p()
}

/// Pitch, flux and whether a voice sounded, each summed over the time of a column.
pub struct Contour(Columns<[f32; 3]>);

impl Default for Contour {
    fn default() -> Self {
        Self(Columns::new(COLUMN_S, SPAN_S))
    }
}

impl Contour {
    pub fn push(&mut self, reading: &SynthReading, duration_s: f32) {
        let values = [reading.hz, reading.flux, reading.sounding.into()];
        self.0.growing.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * duration_s);
        self.0.advance(duration_s);
    }

    /// The means of pitch and flux; `None` where no voice sounded.
    fn timed(&self) -> impl Iterator<Item = (f32, Option<[f32; 2]>)> {
        let means = |&[hz, flux, time]: &[f32; 3]| (time > 0.0).then(|| [hz / time, flux / time]);
        self.0.timed().map(move |(time, sums)| (time, means(sums)))
    }

    pub fn values(&self) -> impl Iterator<Item = [f32; 2]> {
        self.timed().filter_map(|(_, means)| means)
    }

    /// With a gap wherever no voice sounded.
    fn draw(&self, ui: &Ui, plot: &Plot, y: impl Fn([f32; 2]) -> f32, colour: Color32) {
        let timed: Vec<_> = self.timed().collect();
        for run in timed.split(|(_, column)| column.is_none()).filter(|run| run.len() > 1) {
            plot.line(
                ui,
                run.iter().filter_map(|&(time, column)| Some([time, y(column?)])),
                colour,
            );
        }
    }
}

pub fn show(ui: &Ui, rect: Rect, view: &SynthView, controls: &mut Controls<'_>) {
    let all = Rect::from_min_max(rect.min + vec2(56.0, 38.0), rect.max - vec2(12.0, 24.0));
    let (upper, lower) = all.split_top_bottom_at_fraction(0.68);
    let top = round_top(view.contour.values().map(|[_, flux]| flux).fold(0.0, f32::max));
    let pitch = Plot {
        rect: upper.with_max_y(upper.bottom() - 20.0),
        x: -SPAN_S..=0.0,
        y: 0.0..=height(8000.0),
    };
    let flux = Plot { rect: lower, x: -SPAN_S..=0.0, y: 0.0..=top };
    for (hz, label) in
        [(0.0, "0 Hz"), (100.0, "100"), (400.0, "400"), (1600.0, "1.6k"), (6400.0, "6.4k")]
    {
        pitch.y_tick(ui, height(hz), label);
    }
    [0.0, top].into_iter().for_each(|y| flux.y_tick(ui, y, &y.to_string()));
    flux.time_axis(ui);
    legend(ui, pos2(all.left(), rect.top() + 17.0), &[("pitch", ACCENT), ("flux", DIM)]);
    view.contour.draw(ui, &pitch, |[hz, _]| height(hz), ACCENT);
    view.contour.draw(ui, &flux, |[_, flux]| flux, DIM);
    if view.contour.values().next().is_none() {
        theme::advice(ui, lower.center(), "Play a note, or switch on Drone.");
    }

    // Each line has its own half of the plot, so that both can be reached when they meet.
    let (a, c) = (view.params.a.index, view.params.c.index);
    let halves = pitch.rect.split_left_right_at_fraction(0.5);
    for (index, name, half) in [(c, "C", halves.0), (a, "C + A", halves.1)] {
        let below = if index == a { controls.values()[c] } else { 0.0 };
        let moved = |hz: f32, step: Vec2| {
            let raised = height(below + hz) - step.y / pitch.rect.height() * pitch.y.end();
            KNEE_HZ * raised.exp_m1() - below
        };
        widgets::handle(ui, half, CursorIcon::ResizeVertical, controls, index, moved);
        let hz = below + controls.values()[index];
        let line = [-SPAN_S, 0.0].map(|time| pitch.at(time, height(hz)));
        ui.painter().extend(Shape::dashed_line(&line, Stroke::new(1.0, DIM), 6.0, 4.0));
        widgets::tag(ui, pos2(half.left(), line[0].y), half, &format!("{name}  {hz:.0} Hz"), TEXT);
    }
}
