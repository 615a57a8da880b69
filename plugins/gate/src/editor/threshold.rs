//! The lines across the picture above which the gate opens: the one that is dragged, the one that
//! routes have made of it, and the one at which hysteresis lets the gate close. Their parameter is
//! `Threshold`, or `Match` once a drum is learnt.

use crossflux_params::Spec;
use crossflux_ui::Controls;
use crossflux_ui::plot::Plot;
use crossflux_ui::theme::{self, BACKGROUND, DIM, MODULATION, SMALL, TEXT};
use crossflux_ui::widgets::tag;
use egui::{Align2, CursorIcon, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, WidgetInfo};
use egui::{pos2, vec2};

/// The lines run across the plot, and on to the x of `right`.
pub struct Lines<'a> {
    pub plot: &'a Plot,
    pub right: f32,
    /// The index of their parameter.
    pub index: usize,
    /// The height in the plot of one of the parameter's values.
    pub height_of: fn(f32) -> f32,
}

impl Lines<'_> {
    /// The left and the right end of a line at this value.
    fn at(&self, value: f32) -> [Pos2; 2] {
        let y = self.plot.at(0.0, (self.height_of)(value)).y;
        [pos2(self.plot.rect.left(), y), pos2(self.right, y)]
    }

    /// Lets the knob's own line be dragged. Returns whether the pointer is on it.
    pub fn drag(&self, ui: &Ui, controls: &mut Controls<'_>) -> bool {
        let index = self.index;
        let spec = controls.spec(index);
        let [left, end] = self.at(controls.values()[index]);
        let grip = Rect::from_min_max(left - vec2(44.0, 0.0), end).expand2(vec2(0.0, 9.0));
        let response = ui.interact(grip, ui.scope_id().with("threshold line"), Sense::drag());
        let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
        let (min, max) = spec.bounds();
        let [lowest, _] = self.at(min);
        let [highest, _] = self.at(max);
        controls.drag(index, &response, response.drag_delta().y / (highest.y - lowest.y));
        controls.describe_slider(index, &response, &format!("{} line", spec.name));
        response.hovered() || response.dragged()
    }

    /// Paints the line at which the gate closes again.
    pub fn paint_closing(&self, ui: &Ui, value: f32) {
        ui.painter().extend(Shape::dashed_line(&self.at(value), Stroke::new(1.0, DIM), 2.0, 5.0));
    }

    /// `heard` holds every parameter's value with what routes add.
    pub fn paint(&self, ui: &Ui, heard: &[f32], pointed_at: bool, controls: &Controls<'_>) {
        let spec = controls.spec(self.index);
        let knob = controls.values()[self.index];
        let line = self.at(knob);
        let [left, _] = line;
        let width = if pointed_at { 2.0 } else { 1.0 };
        ui.painter().extend(Shape::dashed_line(&line, Stroke::new(width, TEXT), 6.0, 4.0));
        let plate = Rect::from_center_size(left - vec2(23.0, 0.0), vec2(42.0, 17.0));
        ui.painter().rect_filled(plate, 4.0, TEXT);
        let value = spec.format(knob);
        theme::text(ui, plate.center(), Align2::CENTER_CENTER, &value, SMALL, BACKGROUND);

        if !spec.same(knob, heard[self.index]) {
            self.paint_routed(ui, spec, heard[self.index]);
        }
    }

    /// Paints the threshold that routes have made. The line is solid and labelled, so that colour is
    /// not all that tells it from the dashed one.
    fn paint_routed(&self, ui: &Ui, spec: &Spec, value: f32) {
        let line = self.at(value);
        let [left, _] = line;
        let label = format!("with routes {}", spec.format(value));
        ui.painter().line_segment(line, Stroke::new(1.5, MODULATION));
        tag(ui, left, self.plot.rect, &label, MODULATION);
        let id = ui.scope_id().with("routed threshold");
        let response = ui.interact(Rect::from_points(&line), id, Sense::hover());
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Label, true, format!("{} {label}", spec.name))
        });
    }
}
