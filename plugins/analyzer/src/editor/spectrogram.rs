//! The spectrogram's axes, and what is drawn over it.

use super::spectra::RANGE_DB;
use super::{Scene, text};
use crossflux_ui::Controls;
use crossflux_ui::plot::{Plot, legend};
use crossflux_ui::theme::{self, BACKGROUND, DIM, SMALL, TEXT};
use egui::{
    Align2, Color32, CursorIcon, FontId, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, WidgetInfo,
    pos2, vec2,
};
use shared_dsp::constant_q::LOWEST_HZ;
use shared_dsp::features::Feature;

/// Up to 20 kHz.
const OCTAVES: f32 = 9.5;
/// The pitch and onsets of the main source, and of the overlaid one.
const MARKS: [Color32; 2] =
    [Color32::from_rgb(0xff, 0xd8, 0x66), Color32::from_rgb(0xff, 0x9c, 0xee)];

fn octaves(hz: f32) -> f32 {
    (hz / LOWEST_HZ).log2()
}

pub fn show(ui: &Ui, rect: Rect, scene: &Scene, controls: &mut Controls<'_>) {
    let plot =
        Plot { rect: rect.with_min_y(rect.top() + 18.0), x: -scene.span_s..=0.0, y: 0.0..=OCTAVES };
    ui.painter().rect_filled(plot.rect, 0.0, BACKGROUND);
    // The As, since their frequencies are round.
    let every = (16.0 * OCTAVES / plot.rect.height().max(1.0)).ceil() as usize;
    for octave in (1..=OCTAVES as usize).step_by(every) {
        let hz = LOWEST_HZ * (octave as f32).exp2();
        let label = if hz < 1000.0 { hz.to_string() } else { format!("{:.1}k", hz / 1000.0) };
        plot.y_tick(ui, octave as f32, &format!("A{octave}  {label}"));
    }
    theme::text(
        ui,
        rect.left_top() + vec2(-6.0, 7.0),
        Align2::RIGHT_CENTER,
        "note  Hz",
        SMALL,
        DIM,
    );

    let mut entries = Vec::new();
    for (shown, marks) in scene.sources.iter().zip(MARKS) {
        shown
            .track
            .spectra
            .iter()
            .for_each(|spectra| spectra.paint(ui, &plot, &shown.track.recording));
        entries.extend([(shown.track.name(), shown.colour), ("its pitch, onsets", marks)]);
    }
    for (shown, colour) in scene.sources.iter().zip(MARKS).rev() {
        let frames = shown.history.timed(scene.span_s);
        for (time, _) in frames.clone().filter(|(_, frame)| frame[Feature::Onset] > 0.0) {
            let top = plot.at(time, OCTAVES);
            ui.painter().vline(
                top.x,
                plot.rect.y_range(),
                Stroke::new(1.0, colour.gamma_multiply(0.22)),
            );
            let corners = vec![top - vec2(4.0, 0.0), top + vec2(4.0, 0.0), top + vec2(0.0, 7.0)];
            ui.painter().add(Shape::convex_polygon(corners, colour, Stroke::NONE));
        }
        let points: Vec<Option<Pos2>> = frames
            .map(|(time, frame)| {
                frame.is_voiced().then(|| plot.at(time, octaves(frame[Feature::PitchHz])))
            })
            .collect();
        // A leap is a new note, and no glide.
        let joined = |a: &Option<Pos2>, b: &Option<Pos2>| {
            a.zip(*b).is_some_and(|(a, b)| (a.y - b.y).abs() < plot.rect.height() / OCTAVES / 8.0)
        };
        for run in points.chunk_by(joined).filter(|run| run.len() > 1) {
            let mut path: Vec<Pos2> = run.iter().flatten().copied().collect();
            path.dedup_by(|a, b| a.distance_sq(*b) < 2.0);
            ui.painter().add(Shape::line(path.clone(), Stroke::new(4.0, BACKGROUND)));
            ui.painter().add(Shape::line(path, Stroke::new(2.0, colour)));
        }
    }
    legend(ui, rect.left_top() + vec2(6.0, 7.0), &entries);

    if !scene.has_sound() {
        let advice = "Play the track. Then click any meter to see its history here.";
        theme::advice(ui, plot.rect.center() - vec2(0.0, 12.0), advice);
    }
    read_out(ui, &plot, scene);
    let main = scene.params.analysis.main;
    pitch_limit(ui, &plot, main.pitch_low.index, controls);
    pitch_limit(ui, &plot, main.pitch_high.index, controls);
}

/// A dashed line that drags one end of the pitch range.
fn pitch_limit(ui: &Ui, plot: &Plot, index: usize, controls: &mut Controls<'_>) {
    let (spec, hz) = (controls.spec(index), controls.values()[index]);
    let line = [*plot.x.start(), 0.0].map(|time| plot.at(time, octaves(hz)));
    let tag = Rect::from_center_size(line[0] + vec2(27.0, 0.0), vec2(50.0, 15.0));
    let response = ui.interact(tag, ui.scope_id().with(("limit", index)), Sense::drag());
    let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
    let moved = hz * (-response.drag_delta().y / plot.rect.height() * OCTAVES).exp2();
    controls.drag(index, &response, spec.to_position(moved) - spec.to_position(hz));
    controls.describe_slider(index, &response, &format!("{} line", spec.name));
    let colour = if response.hovered() || response.dragged() { TEXT } else { DIM };
    ui.painter().extend(Shape::dashed_line(
        &line,
        Stroke::new(1.0, colour.gamma_multiply(0.6)),
        4.0,
        6.0,
    ));
    ui.painter().rect_filled(tag, 4.0, colour);
    theme::text(ui, tag.center(), Align2::CENTER_CENTER, &spec.label, SMALL, BACKGROUND);
}

fn read_out(ui: &Ui, plot: &Plot, scene: &Scene) {
    let response = ui.interact(plot.rect, ui.scope_id().with("spectrogram"), Sense::hover());
    let pointed = response.hover_pos().map(|pointer| {
        let [time, octaves] = plot.read(pointer);
        let hz = LOWEST_HZ * octaves.exp2();
        let mut parts = vec![
            crossflux_ui::keyboard::describe(hz),
            format!("{} Hz", text::number(hz)),
            format!("−{:.2} s", time.abs()),
        ];
        for shown in &scene.sources {
            let level = shown
                .track
                .spectra
                .as_ref()
                .and_then(|s| s.level_db(&shown.track.recording, time, octaves));
            let name = if scene.sources.len() > 1 { shown.track.name() } else { "" };
            let under = if level == Some(RANGE_DB[0]) {
                "under "
            } else if level == Some(RANGE_DB[1]) {
                "over "
            } else {
                ""
            };
            parts.extend(level.map(|db| {
                format!("{name} {under}{:.0} dB", db.round() + 0.0).trim().replace('-', "−")
            }));
        }
        (pointer, parts.join("   "))
    });
    let label = pointed.as_ref().map_or("Constant-Q spectrogram", |(_, text)| text);
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, label));
    let Some((pointer, text)) = pointed else { return };
    ui.painter().hline(plot.rect.x_range(), pointer.y, Stroke::new(1.0, TEXT.gamma_multiply(0.3)));
    let galley = ui.painter().layout_no_wrap(text, FontId::proportional(SMALL), TEXT);
    let (size, above) = (galley.size() + vec2(12.0, 6.0), pointer.y - plot.rect.top() > 34.0);
    let corner = pos2(
        (pointer.x + 10.0).min(plot.rect.right() - size.x),
        pointer.y + if above { -size.y - 6.0 } else { 18.0 },
    );
    ui.painter().rect_filled(Rect::from_min_size(corner, size), 4.0, theme::LINE);
    ui.painter().galley(corner + vec2(6.0, 3.0), galley, TEXT);
}
