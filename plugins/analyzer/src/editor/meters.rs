//! Every feature's value now. A click pins one.

use super::{Scene, choices, text};
use crossflux_features::feature_title;
use crossflux_ui::Controls;
use crossflux_ui::theme::{self, BACKGROUND, DIM, GAP, LINE, SMALL, TEXT};
use egui::{
    Align2, Rect, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, UiBuilder, WidgetInfo, pos2,
    vec2,
};
use shared_dsp::features::{Family, Feature};

pub const WIDTH: f32 = 336.0;
const COLUMNS: [&[(Family, &str)]; 2] = [
    &[(Family::Level, "LEVEL"), (Family::Spectrum, "SPECTRUM")],
    &[
        (Family::Filterbank, "FILTERBANK"),
        (Family::Pitch, "PITCH"),
        (Family::Triggers, "TRIGGERS"),
        (Family::Rhythm, "RHYTHM"),
    ],
];
/// A trigger's bar empties in this long.
const FLASH_S: f32 = 0.25;

fn members(family: Family) -> impl Iterator<Item = Feature> {
    Feature::ALL.iter().copied().filter(move |feature| feature.info().family == family)
}

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene, controls: &mut Controls<'_>) {
    let rows_in = |column: &[(Family, &str)]| {
        column.iter().map(|&(family, _)| 1 + members(family).count()).sum::<usize>()
    };
    let rows = COLUMNS.into_iter().map(rows_in).max().unwrap_or(1) as f32;
    let height = (rect.height() / rows).clamp(17.0, 32.0).floor();
    let pins = choices::pins(controls);
    ScrollArea::vertical().id_salt("meters").auto_shrink(false).show(
        &mut ui.new_child(UiBuilder::new().max_rect(rect)),
        |ui| {
            let (_, all) = ui.allocate_space(vec2(rect.width(), rows * height));
            let size = vec2((all.width() - GAP) / 2.0, height);
            for (column, families) in COLUMNS.into_iter().enumerate() {
                let mut row =
                    Rect::from_min_size(all.min + vec2(column as f32 * (size.x + GAP), 0.0), size);
                for &(family, title) in families {
                    theme::text(
                        ui,
                        row.left_bottom() + vec2(4.0, -2.0),
                        Align2::LEFT_BOTTOM,
                        title,
                        SMALL - 1.0,
                        DIM,
                    );
                    for feature in members(family) {
                        row = row.translate(vec2(0.0, height));
                        meter(
                            ui,
                            row.shrink2(vec2(0.0, 1.0)),
                            feature,
                            pins.contains(&feature),
                            scene,
                            controls,
                        );
                    }
                    row = row.translate(vec2(0.0, height));
                }
            }
        },
    );
}

fn meter(
    ui: &Ui,
    rect: Rect,
    feature: Feature,
    pinned: bool,
    scene: &Scene,
    controls: &mut Controls<'_>,
) {
    let (info, range) = (feature.info(), scene.params.ranges.get(feature, controls.values()));
    ui.painter().rect_filled(rect, 3.0, BACKGROUND);
    let mut reading = String::new();
    for (i, shown) in scene.sources.iter().enumerate().rev() {
        let mut firings =
            shown.history.timed(scene.span_s).filter(|(_, frame)| frame[feature] > 0.0).peekable();
        let share;
        (share, reading) = match shown.history.at(0.0) {
            Some(_) if feature.is_trigger() => {
                let flash = firings.peek().map_or(0.0, |(time, _)| (1.0 + time / FLASH_S).max(0.0));
                (flash, format!("{} in {} s", firings.count(), scene.span_s))
            }
            Some(frame) => {
                (feature.scale(frame[feature], range), text::value(feature, frame[feature]))
            }
            None => (0.0, "–".to_owned()),
        };
        let bar = rect.with_max_x(rect.left() + share * rect.width());
        match i {
            0 => ui.painter().rect_filled(bar, 3.0, shown.colour.gamma_multiply(0.25)),
            _ => ui.painter().rect_filled(bar.with_min_y(bar.bottom() - 2.0), 0.0, shown.colour),
        };
    }

    let response = ui.interact(rect, ui.scope_id().with(("meter", info.id)), Sense::click());
    response.widget_info(|| WidgetInfo {
        selected: Some(pinned),
        current_text_value: Some(reading.clone()),
        ..WidgetInfo::labeled(Role::CheckBox, true, format!("{} meter", feature_title(feature)))
    });
    let action = if pinned { "Click to remove its lane." } else { "Click to pin it as a lane." };
    controls.hint(&response, &format!("{}: {}. {action}", feature_title(feature), info.meaning));
    if response.clicked() {
        choices::toggle_pin(controls, feature);
    }
    if response.hovered() || response.has_focus() {
        ui.painter().rect_stroke(rect, 3.0, Stroke::new(1.0, DIM), StrokeKind::Inside);
    }
    let dot = pos2(rect.left() + 8.0, rect.center().y);
    ui.painter().circle_filled(
        dot,
        if pinned { 3.5 } else { 1.5 },
        if pinned { controls.accent } else { LINE.lerp_to_gamma(DIM, 0.5) },
    );
    theme::text(ui, dot + vec2(8.0, 0.0), Align2::LEFT_CENTER, info.name, SMALL, TEXT);
    theme::text(
        ui,
        rect.right_center() - vec2(5.0, 0.0),
        Align2::RIGHT_CENTER,
        &reading,
        SMALL,
        TEXT,
    );
}
