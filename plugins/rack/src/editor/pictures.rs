//! Each module's picture, which follows its routes. Dragging across one sets the module's main parameter.

use super::RackView;
use super::live::{Live, REEL_S};
use crossflux_ui::plot::Plot;
use crossflux_ui::theme::{self, DIM, LINE, MUTED, TEXT};
use crossflux_ui::{Controls, View, keyboard, widgets};
use egui::{Align2, Color32, CursorIcon, Rect, Shape, Stroke, Ui, Vec2, vec2};
use shared_dsp::effects::rack::{
    DelaySettings, FilterSettings, Module, PanSettings, ReverbSettings,
};
use shared_dsp::effects::rack::{TimeSettings, TremoloSettings, WaveguideSettings};
use shared_dsp::primitives::gain_to_db;
use std::f32::consts::FRAC_PI_2;
use std::ops::RangeInclusive;

const ACCENT: Color32 = RackView::ACCENT;
const TYPE: f32 = 11.0;
const POINTS: u8 = 96;

/// The room between a picture's caption and its axis.
struct Canvas<'a> {
    ui: &'a Ui,
    rect: Rect,
}

impl Canvas<'_> {
    fn plot(&self, x: RangeInclusive<f32>, y: RangeInclusive<f32>, ends: [&str; 2]) -> Plot {
        let feet = [
            (self.rect.left_bottom(), Align2::LEFT_TOP),
            (self.rect.right_bottom(), Align2::RIGHT_TOP),
        ];
        for ((foot, anchor), label) in feet.into_iter().zip(ends) {
            theme::text(self.ui, foot + vec2(0.0, 2.0), anchor, label, TYPE - 1.0, DIM);
        }
        self.ui.painter().hline(self.rect.x_range(), self.rect.bottom(), Stroke::new(1.0, LINE));
        Plot { rect: self.rect, x, y }
    }

    /// Against log₁₀ of hertz.
    fn spectrum(&self, y: RangeInclusive<f32>) -> Plot {
        let plot = self.plot(20f32.log10()..=20_000f32.log10(), y, ["20 Hz", "20k"]);
        for decade in [2.0, 3.0, 4.0] {
            self.ui.painter().vline(
                plot.at(decade, 0.0).x,
                self.rect.y_range(),
                Stroke::new(1.0, LINE),
            );
        }
        plot
    }

    fn curve(&self, plot: &Plot, colour: Color32, y_at: impl Fn(f32) -> f32) {
        let along =
            (0..=POINTS).map(|i| egui::lerp(plot.x.clone(), f32::from(i) / f32::from(POINTS)));
        let points: Vec<[f32; 2]> = along.map(|x| [x, y_at(x)]).collect();
        plot.area(
            self.ui,
            points.iter().map(|&[x, y]| [x, *plot.y.start(), y]),
            colour.gamma_multiply(0.15),
        );
        plot.line(self.ui, points.into_iter(), colour);
    }

    fn stem(&self, plot: &Plot, x: f32, y: [f32; 2], colour: Color32) {
        self.ui.painter().line_segment(y.map(|y| plot.at(x, y)), Stroke::new(1.5, colour));
    }

    fn waveguide(&self, settings: &WaveguideSettings) -> String {
        let plot = self.spectrum(-2.0..=1.3);
        let mut drawn = f32::MIN;
        for [hz, ring_s] in settings.partials().take_while(|&[hz, _]| hz < 20_000.0) {
            // No closer than they can be told apart.
            let x = plot.at(hz.log10(), 0.0).x;
            if x > drawn + 2.5 {
                self.stem(&plot, hz.log10(), [-2.0, ring_s.log10().max(-1.95)], ACCENT);
                drawn = x;
            }
        }
        let ring_s = settings.partials().next().map_or(0.0, |[_, ring_s]| ring_s);
        format!("{}, {}", keyboard::describe(settings.hz), duration(ring_s))
    }

    fn filter(&self, settings: &FilterSettings) -> String {
        let (plot, cutoff) = (self.spectrum(-42.0..=18.0), settings.cutoff_hz.log10());
        self.ui.painter().hline(self.rect.x_range(), plot.at(0.0, 0.0).y, Stroke::new(1.0, LINE));
        // A point lies on the peak, so that its height does not flicker as it moves.
        let step = 3.0 / f32::from(POINTS);
        self.curve(&plot, ACCENT, |x| {
            gain_to_db(settings.gain_at(10f32.powf(cutoff + ((x - cutoff) / step).round() * step)))
        });
        format!("{:.0} Hz", settings.cutoff_hz)
    }

    fn tremolo(&self, settings: &TremoloSettings, live: &Live) -> String {
        let (bpm, plot) = (live.last.song.bpm, self.plot(0.0..=1.0, 0.0..=1.0, ["0", "1 cycle"]));
        if settings.stereo_phase != 0.0 {
            self.curve(&plot, MUTED, |phase| settings.gain_at(phase + settings.stereo_phase, bpm));
        }
        self.curve(&plot, ACCENT, |phase| settings.gain_at(phase, bpm));
        // Any faster, and the dot would only flicker.
        if let (..15.0, phase) = (settings.hz(bpm), live.last.rack.tremolo_phase) {
            self.ui.painter().circle_filled(
                plot.at(phase, settings.gain_at(phase, bpm)),
                3.0,
                TEXT,
            );
        }
        format!("{:.2} Hz", settings.hz(bpm))
    }

    /// The recent past gets most of the room.
    fn time(&self, settings: &TimeSettings, live: &Live, on: bool) -> String {
        let (plot, x_of) = (self.plot(-1.0..=0.0, -1.0..=1.0, ["−10 s", "now"]), |ago: f32| {
            -(ago / REEL_S).sqrt()
        });
        let top = live.reel.timed().map(|(_, &peak)| peak).fold(0.01, f32::max);
        let columns = live.reel.timed().map(|(time, peak)| [x_of(-time), -peak / top, peak / top]);
        plot.area(self.ui, columns, MUTED);
        let behind_s = Some(live.last.rack.time_behind_s)
            .filter(|&s| on && s > 0.0)
            .unwrap_or(settings.position_s);
        self.stem(&plot, x_of(settings.position_s), [-1.0, -0.8], TEXT);
        self.stem(&plot, x_of(behind_s), [-1.0, 1.0], ACCENT);
        format!(
            "{} {}",
            duration(behind_s),
            if settings.is_frozen() { "ago, frozen" } else { "ago" }
        )
    }

    fn delay(&self, settings: &DelaySettings, live: &Live) -> String {
        let [left, right] = settings.times_s(live.last.song.bpm);
        let span = [0.05, 0.2, 1.0, 2.0, 4.0]
            .into_iter()
            .find(|&span| span > 4.0 * left.max(right))
            .unwrap_or(8.0);
        let plot = self.plot(0.0..=span, -1.0..=1.0, ["0", &duration(span)]);
        self.ui.painter().hline(self.rect.x_range(), self.rect.center().y, Stroke::new(1.0, LINE));
        theme::text(self.ui, self.rect.right_top(), Align2::RIGHT_TOP, "L", TYPE - 1.0, DIM);
        theme::text(self.ui, self.rect.right_bottom(), Align2::RIGHT_BOTTOM, "R", TYPE - 1.0, DIM);
        // A closed send still shows what it would let in.
        let mut open = *settings;
        open.send = 1.0;
        for (settings, colour) in [(&open, MUTED), (settings, ACCENT)] {
            settings.echoes(live.last.song.bpm, 16, |time, side, gain| {
                if time < span && gain > 0.01 {
                    self.stem(&plot, time, [0.0, [gain, -gain][side]], colour);
                }
            });
        }
        format!("{} | {}", duration(left), duration(right))
    }

    fn reverb(&self, settings: &ReverbSettings) -> String {
        let total = settings.pre_delay_s + settings.decay_s;
        let span = [1.0, 3.0, 10.0].into_iter().find(|&span| span >= total).unwrap_or(30.0);
        let plot = self.plot(0.0..=span, -60.0..=0.0, ["0", &duration(span)]);
        let (start, level) = (settings.pre_delay_s, gain_to_db(settings.send).max(-60.0));
        for (decay_s, db, colour) in [
            (settings.decay_s, 0.0, MUTED),
            (settings.decay_s, level, ACCENT),
            (settings.high_decay_s(), level, TEXT),
        ] {
            let corners =
                [[start, -60.0], [start, db], [start + decay_s * (1.0 + db / 60.0), -60.0]];
            plot.area(
                self.ui,
                corners[1..].iter().map(|&[x, y]| [x, -60.0, y]),
                colour.gamma_multiply(0.12),
            );
            plot.line(self.ui, corners.into_iter(), colour);
        }
        format!("{}, highs {}", duration(settings.decay_s), duration(settings.high_decay_s()))
    }

    fn pan(&self, settings: &PanSettings) -> String {
        self.plot(-1.0..=1.0, 0.0..=1.0, ["L", "R"]);
        let (foot, radius) =
            (self.rect.center_bottom(), self.rect.height().min(self.rect.width() / 2.0));
        let toward = |position: f32| {
            foot + radius * Vec2::angled(FRAC_PI_2 * (position.clamp(-1.0, 1.0) - 1.0))
        };
        let arc = |middle: f32, half: f32| {
            (-16..=16i8).map(move |i| toward(middle + half * f32::from(i) / 16.0))
        };
        let (painter, fan) =
            (self.ui.painter(), arc(settings.position, 0.4 * settings.width).chain([foot]));
        painter.add(Shape::line(arc(0.0, 1.0).collect(), Stroke::new(1.0, MUTED)));
        painter.add(Shape::convex_polygon(fan.collect(), ACCENT.gamma_multiply(0.2), Stroke::NONE));
        painter.line_segment([foot, toward(settings.position)], Stroke::new(1.5, ACCENT));
        match (100.0 * settings.position).round() {
            0.0 => "centre".to_owned(),
            percent => {
                format!("{} % {}", percent.abs(), if percent < 0.0 { "left" } else { "right" })
            }
        }
    }
}

fn duration(seconds: f32) -> String {
    if seconds < 0.9995 {
        format!("{:.0} ms", 1000.0 * seconds)
    } else {
        format!("{} s", (10.0 * seconds).round() / 10.0)
    }
}

pub fn show(ui: &Ui, rect: Rect, module: Module, view: &RackView, controls: &mut Controls<'_>) {
    let RackView { params, heard, live, .. } = view;
    let canvas = Canvas {
        ui,
        rect: Rect::from_min_max(rect.min + vec2(5.0, 21.0), rect.max - vec2(5.0, 16.0)),
    };
    // With which way its knob turns for a drag to the right.
    let (caption, knob, sense) = match module {
        Module::Waveguide => (canvas.waveguide(&heard.waveguide), params.waveguide.frequency, 1.0),
        Module::Filter => (canvas.filter(&heard.filter), params.filter.cutoff, 1.0),
        Module::Tremolo => (canvas.tremolo(&heard.tremolo, live), params.tremolo.skew, -1.0),
        Module::Time => {
            (canvas.time(&heard.time, live, heard[module].on), params.time.position, -1.0)
        }
        Module::Delay => (canvas.delay(&heard.delay, live), params.delay.time, 1.0),
        Module::Reverb => (canvas.reverb(&heard.reverb), params.reverb.decay, 1.0),
        Module::Pan => (canvas.pan(&heard.pan), params.pan.position, 1.0),
        _ => return,
    };
    theme::squeezed_text(
        ui,
        rect.center_top() + vec2(0.0, 10.0),
        rect.width() - 4.0,
        &caption,
        TYPE,
        TEXT,
    );
    let spec = controls.spec(knob.index);
    let moved = |value, step: Vec2| {
        spec.from_position(spec.to_position(value) + sense * step.x / canvas.rect.width())
    };
    widgets::handle(ui, rect, CursorIcon::ResizeHorizontal, controls, knob.index, moved);
}
