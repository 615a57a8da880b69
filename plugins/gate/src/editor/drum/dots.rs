//! An attack as a dot: filled if the gate keeps it, and a ring if not.

use crate::editor::GateView;
use crossflux_ui::plot::legend as patch_legend;
use crossflux_ui::theme::{self, DIM, SMALL, TEXT};
use crossflux_ui::{Controls, View};
use egui::{Align2, Color32, CursorIcon, Pos2, Rect, Role, Sense, Stroke, Ui, Vec2};
use egui::{WidgetInfo, vec2};
use shared_dsp::effects::gate::drum::Fingerprint;

const RADIUS: f32 = 4.0;
/// A faint attack is mostly a ripple in a ring, and there are many. They must not hide the hits.
const FAINT_RADIUS: f32 = 2.0;
/// A dot takes clicks this far beyond its edge.
const REACH: f32 = 2.0;

pub struct Dot {
    pub at: Pos2,
    pub fingerprint: Fingerprint,
    pub is_kept: bool,
    /// It stays the same from frame to frame.
    pub number: usize,
}

impl Dot {
    fn is_small(&self) -> bool {
        !self.is_kept && self.fingerprint.is_faint()
    }

    fn radius(&self) -> f32 {
        if self.is_small() { FAINT_RADIUS } else { RADIUS }
    }

    pub fn paint(&self, ui: &Ui) {
        paint(ui, self.at, self.radius(), self.is_kept);
    }
}

fn paint(ui: &Ui, at: Pos2, radius: f32, is_kept: bool) {
    if is_kept {
        ui.painter().circle_filled(at, radius, GateView::ACCENT);
    } else {
        ui.painter().circle_stroke(at, radius - 0.5, Stroke::new(1.0, DIM));
    }
}

/// Draws dots that can be clicked, and returns the one that was. `name` starts their accessible
/// names, and differs from plot to plot.
pub fn show(ui: &Ui, name: &str, mut dots: Vec<Dot>, controls: &mut Controls<'_>) -> Option<Dot> {
    // Where dots overlap, the last one takes the click.
    dots.sort_by_key(|dot| !dot.is_small());
    let mut clicked = None;
    for dot in dots {
        let rect = Rect::from_center_size(dot.at, Vec2::splat(2.0 * (dot.radius() + REACH)));
        let response = ui.interact(rect, ui.scope_id().with((name, dot.number)), Sense::CLICK);
        response.widget_info(|| {
            let label = format!("{name} {}", dot.number + 1);
            WidgetInfo::selected(Role::CheckBox, true, dot.is_kept, label)
        });
        dot.paint(ui);
        if response.hovered() {
            ui.set_cursor_icon(CursorIcon::PointingHand);
            ui.painter().circle_stroke(dot.at, RADIUS + 3.0, Stroke::new(1.0, TEXT));
            controls.hint(&response, &hint(&dot));
        }
        if response.clicked() {
            clicked = Some(dot);
        }
    }
    clicked
}

fn hint(dot: &Dot) -> String {
    let level = format!("{:.0} dB", dot.fingerprint.level_db()).replace('-', "−");
    if dot.is_kept {
        format!("A hit at {level}, which is kept. If it is spill, click it.")
    } else {
        format!("An attack at {level}, which is refused. If it is the drum, click it.")
    }
}

/// Names the two kinds of dot, and then the plot's other `entries`, in a row from `left`.
pub fn legend(ui: &Ui, mut left: Pos2, entries: &[(&str, Color32)]) {
    for (name, is_kept) in [("kept", true), ("refused", false)] {
        paint(ui, left + vec2(5.0, 0.0), RADIUS, is_kept);
        let label = theme::text(ui, left + vec2(15.0, 0.0), Align2::LEFT_CENTER, name, SMALL, DIM);
        left.x = label.right() + 14.0;
    }
    patch_legend(ui, left, entries);
}
