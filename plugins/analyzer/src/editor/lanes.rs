//! The history of one pinned feature.

use super::track::History;
use super::{Scene, text};
use crossflux_features::feature_title;
use crossflux_ui::Controls;
use crossflux_ui::plot::Plot;
use crossflux_ui::theme::{self, BACKGROUND, DIM, SMALL, TEXT};
use egui::{Align2, Color32, CursorIcon, FontId, Rect, Sense, Shape, Stroke, Ui, vec2};
use shared_dsp::features::{FRAME_RATE, Feature, Frame, Trace};

/// Draws a line through each point's least and greatest value, with gaps where there is none.
fn trace(
    ui: &Ui,
    plot: &Plot,
    history: &History,
    stroke: Stroke,
    value: impl Fn(&Frame) -> Option<f32>,
) {
    let span_s = -plot.x.start();
    let per_point = (span_s * FRAME_RATE / plot.rect.width().max(1.0)).ceil() as usize;
    let values: Vec<(f32, Option<f32>)> =
        history.timed(span_s).map(|(time, frame)| (time, value(frame))).collect();
    // Frames stay in the same group as they scroll, so the line keeps its shape.
    let (newest, rest) = values.split_at((history.count % per_point).min(values.len()));
    let mut path = Vec::new();
    for group in [newest].into_iter().chain(rest.chunks(per_point)).chain([&[][..]]) {
        let known = group.iter().filter_map(|&(time, value)| Some(plot.at(time, value?)));
        let ends = known
            .clone()
            .min_by(|a, b| a.y.total_cmp(&b.y))
            .zip(known.max_by(|a, b| a.y.total_cmp(&b.y)));
        match ends {
            Some((a, b)) if b.y - a.y < 1.0 => path.push(a),
            Some((a, b)) => path.extend(if a.x > b.x { [a, b] } else { [b, a] }),
            None if path.is_empty() => {}
            None => _ = ui.painter().add(Shape::line(std::mem::take(&mut path), stroke)),
        }
    }
}

pub fn show(ui: &Ui, rect: Rect, feature: Feature, scene: &Scene, controls: &mut Controls<'_>) {
    ui.painter().rect_filled(rect, 0.0, BACKGROUND);
    let mut plot =
        Plot { rect: rect.shrink2(vec2(0.0, 2.0)), x: -scene.span_s..=0.0, y: 0.0..=1.0 };
    // The pointer's time, from anywhere on the shared axis.
    let time = scene.pointed_s.unwrap_or(0.0);
    let mut caption = vec![(feature_title(feature), TEXT)];
    let ends = if feature.is_trigger() {
        let (ends, unit) = trigger_axis(feature, scene);
        plot.y = ends[0]..=ends[1];
        trigger(ui, &plot, feature, scene, controls);
        let signal = scene.sources[0].history.at(time).and_then(|frame| frame.trace(feature));
        caption.push((
            format!("{}{unit}", signal.map_or("no signal".to_owned(), |t| text::number(t.signal))),
            scene.sources[0].colour,
        ));
        caption.extend([("fires".to_owned(), TEXT), ("re-arms".to_owned(), REARM)]);
        ends
    } else {
        let range = scene.params.ranges.get(feature, controls.values());
        for shown in scene.sources.iter().rev() {
            trace(ui, &plot, shown.history, Stroke::new(1.2, shown.colour), |frame| {
                Some(feature.scale(frame[feature], range))
            });
        }
        let values = scene.sources.iter().filter_map(|shown| {
            Some((text::value(feature, shown.history.at(time)?[feature]), shown.colour))
        });
        caption.extend(values);
        range
    };
    theme::text(
        ui,
        rect.left_top() - vec2(6.0, 0.0),
        Align2::RIGHT_TOP,
        &text::tick(ends[1]),
        SMALL,
        DIM,
    );
    if rect.height() > 30.0 {
        theme::text(
            ui,
            rect.left_bottom() - vec2(6.0, 0.0),
            Align2::RIGHT_BOTTOM,
            &text::tick(ends[0]),
            SMALL,
            DIM,
        );
    }
    let mut corner = rect.left_top() + vec2(4.0, 1.0);
    for (words, colour) in caption {
        let galley = ui.painter().layout_no_wrap(words, FontId::proportional(SMALL), colour);
        let area = Rect::from_min_size(corner, galley.size()).expand2(vec2(4.0, 0.0));
        ui.painter().rect_filled(area, 0.0, BACKGROUND.gamma_multiply(0.85));
        ui.painter().galley(corner, galley, colour);
        corner.x += area.width();
    }
}

const REARM: Color32 = Color32::from_rgb(0x6f, 0x8f, 0xd0);

/// The ends of a trigger's axis, in round steps around what is on screen, and its unit.
fn trigger_axis(feature: Feature, scene: &Scene) -> ([f32; 2], &'static str) {
    let (step, unit) = match feature {
        Feature::AmpTransient => (10.0, " dB"),
        Feature::CentroidTransient => (1.0, " oct"),
        Feature::PitchUp | Feature::PitchDown => (6.0, " st"),
        _ => (2.0, ""),
    };
    let traces =
        scene.sources[0].history.timed(scene.span_s).filter_map(|(_, frame)| frame.trace(feature));
    // An onset's peak can be twenty times its threshold, which is what matters here.
    let values = traces.flat_map(|t| {
        if feature == Feature::Onset { [0.0, t.fires_at] } else { [t.signal, t.fires_at] }
    });
    let [low, high] =
        values.map(|x| [x, x]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([0.0; 2]);
    ([(low / step).floor() * step, (high / step).floor() * step + step], unit)
}

fn trigger(ui: &Ui, plot: &Plot, feature: Feature, scene: &Scene, controls: &mut Controls<'_>) {
    let main = &scene.sources[0];
    let line = |stroke: Stroke, value: fn(Trace) -> Option<f32>| {
        trace(ui, plot, main.history, stroke, |frame| frame.trace(feature).and_then(value));
    };
    line(Stroke::new(1.0, REARM), |t| (!t.armed).then_some(t.rearms_at));
    line(Stroke::new(1.0, TEXT.gamma_multiply(0.7)), |t| t.armed.then_some(t.fires_at));
    line(Stroke::new(1.2, main.colour), |t| Some(t.signal));
    for (row, shown) in scene.sources.iter().enumerate() {
        for (time, _) in shown.history.timed(scene.span_s).filter(|(_, frame)| frame[feature] > 0.0)
        {
            let foot = plot.at(time, *plot.y.start()) - vec2(0.0, 2.0 + 8.0 * row as f32);
            ui.painter().circle(foot, 3.5, shown.colour, Stroke::new(1.0, BACKGROUND));
        }
    }

    let analysis = scene.params.analysis;
    let index = analysis
        .transient(feature)
        .map_or(analysis.main.onset_threshold, |params| params.attack)
        .index;
    let response = ui.interact(plot.rect, ui.scope_id().with(feature.info().id), Sense::drag());
    let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
    let direction = if feature == Feature::PitchDown { 1.0 } else { -1.0 };
    controls.drag(index, &response, direction * response.drag_delta().y / 200.0);
    controls.describe_slider(index, &response, &format!("{} lane", feature_title(feature)));
    let spec = controls.spec(index);
    let now = spec.format(controls.values()[index]);
    controls.hint(&response, &format!("Drag up or down to set {}, now {now}. Pause, and the picture shows at once what would have fired.", spec.name));
}
