//! The spectra over a keyboard, where dragging sets the pitch and the formant.

use super::ShifterView;
use super::spectra::{FLOOR_DB, KEYS, Trace};
use crossflux_params::Number;
use crossflux_ui::keyboard::{self, hz_of};
use crossflux_ui::plot::{Plot, legend};
use crossflux_ui::theme::{self, BACKGROUND, DIM, GAP, LINE, MUTED, SMALL, TEXT};
use crossflux_ui::{Controls, View, widgets};
use egui::{Align2, Color32, CursorIcon, Rect, Response, Stroke, Ui, Vec2, pos2, vec2};
use shared_dsp::effects::shifter::MAX_SEMITONES;

const ACCENT: Color32 = ShifterView::ACCENT;
const FORMANT: Color32 = Color32::from_rgb(0xff, 0xd8, 0x7a);
const KEY_HEIGHT: f32 = 26.0;
const RAIL_HEIGHT: f32 = 26.0;
/// Where the two tags stand with no shift.
const PITCH_HOME: f32 = 60.0;
const FORMANT_HOME: f32 = 84.0;

/// Lets a drag in `rect` move a parameter in semitones as far as the pointer moves along the keys.
fn grip(ui: &Ui, plot: &Plot, rect: Rect, number: Number, controls: &mut Controls<'_>) -> Response {
    let keys_per_point = (KEYS.end() - KEYS.start()) / plot.rect.width();
    let moved = |semitones: f32, step: Vec2| semitones + step.x * keys_per_point;
    widgets::handle(ui, rect, CursorIcon::ResizeHorizontal, controls, number.index, moved)
}

/// A label at `home + shift` on a level, with a bar back to `home`.
fn tag(ui: &Ui, plot: &Plot, y: f32, [home, shift]: [f32; 2], name: &str, colour: Color32) {
    let [from, to] = [home, home + shift].map(|key| pos2(plot.at(key, 0.0).x, y));
    ui.painter().line_segment([from, to], Stroke::new(2.0, colour));
    ui.painter().circle_filled(from, 3.5, colour);
    widgets::tag(
        ui,
        to,
        plot.rect.expand2(vec2(0.0, 99.0)),
        &format!("‹  {name} {:+.2} st  ›", shift + 0.0),
        colour,
    );
}

fn fill(ui: &Ui, plot: &Plot, trace: &Trace, colour: Color32) {
    plot.area(ui, trace.points().map(|[key, db]| [key, FLOOR_DB, db]), colour);
}

pub fn show(ui: &Ui, rect: Rect, view: &ShifterView, controls: &mut Controls<'_>) {
    let (min, max) =
        (rect.min + vec2(58.0, 34.0 + RAIL_HEIGHT), rect.max - vec2(GAP + 4.0, KEY_HEIGHT + 24.0));
    let plot = Plot { rect: Rect::from_min_max(min, max), x: KEYS, y: FLOOR_DB..=0.0 };
    let rail = plot.rect.with_min_y(min.y - RAIL_HEIGHT).with_max_y(min.y);
    let body = plot.rect.with_max_y(max.y + KEY_HEIGHT);
    let on_body = grip(ui, &plot, body, view.params.pitch, controls);
    let on_rail = grip(ui, &plot, rail, view.params.formant, controls);

    let settings = view.params.settings(controls.values());
    let pitch = (settings.semitones + view.played_semitones).clamp(-MAX_SEMITONES, MAX_SEMITONES);
    let carried = if settings.preserve_formants { 0.0 } else { pitch };
    let step = if plot.rect.height() < 200.0 { 24 } else { 12 };
    for db in (0..=-FLOOR_DB as usize - step).step_by(step) {
        plot.y_tick(ui, -(db as f32), &if db == 0 { "0 dB".to_owned() } else { format!("−{db}") });
    }
    let keys = [(PITCH_HOME as i32, DIM), ((PITCH_HOME + pitch).round() as i32, ACCENT)];
    keyboard::axis(ui, &plot, KEY_HEIGHT, &keys);
    let names = [("input", MUTED), ("shifted", ACCENT), ("its formant envelope", FORMANT)];
    legend(ui, pos2(min.x, rect.top() + 17.0), &names);

    let spectra = &view.spectra;
    if spectra.input.has_sound() {
        fill(ui, &plot, &spectra.input, MUTED);
        fill(ui, &plot, &spectra.output, ACCENT.gamma_multiply(0.25));
        plot.line(ui, spectra.output.points(), ACCENT);
        let moved = spectra
            .envelope
            .points()
            .map(|[key, db]| [key + carried + settings.formant_semitones, db]);
        plot.line(ui, moved.filter(|[key, _]| KEYS.contains(key)), FORMANT);
    } else {
        let advice =
            "Play the track. Drag here to set the pitch, and along the top to move the formants.";
        theme::advice(ui, plot.rect.center(), advice);
    }

    let lit = on_rail.hovered() || on_rail.dragged();
    ui.painter().rect_filled(
        rail.shrink2(vec2(0.0, 2.0)),
        4.0,
        if lit { LINE } else { BACKGROUND },
    );
    tag(
        ui,
        &plot,
        rail.center().y,
        [FORMANT_HOME + carried, settings.formant_semitones],
        "Formant",
        FORMANT,
    );
    tag(ui, &plot, max.y - 12.0, [PITCH_HOME, pitch], "Pitch", ACCENT);
    if let Some(at) = on_body.hover_pos().filter(|_| !on_body.dragged()) {
        let key = plot.read(at)[0];
        let [input, output] = [&spectra.input, &spectra.output].map(|trace| trace.level_at(key));
        let (hz, note) = (hz_of(key), keyboard::describe(hz_of(key)));
        let text =
            format!("{note}   {hz:.0} Hz   {input:.0} dB in, {output:.0} dB out").replace('-', "−");
        ui.painter().vline(at.x, plot.rect.y_range(), Stroke::new(1.0, TEXT.gamma_multiply(0.3)));
        theme::text(
            ui,
            pos2(max.x - 76.0, rect.top() + 17.0),
            Align2::RIGHT_CENTER,
            &text,
            SMALL,
            TEXT,
        );
    }
}
