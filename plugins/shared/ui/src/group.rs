//! The rows of controls under the display. Each row is made of titled panels, called groups.

use crate::theme::{self, BUTTON_HEIGHT, DIM, GAP, SMALL};
use crate::widgets::{choice, choice_width, knob};
use crate::{Controls, Menu, View};
use egui::{Align2, Rect, Ui, pos2, vec2};

pub(crate) const ROW_HEIGHT: f32 = 134.0;
/// In a wide group, a knob reacts to the pointer over no more than this width.
const MAX_KNOB_WIDTH: f32 = 90.0;

/// A titled panel of parameters, given by index.
pub struct Group {
    pub title: &'static str,
    /// Its share of the row, in knobs.
    pub width: f32,
    /// Lists and switches, beside the title.
    pub choices: Vec<usize>,
    /// A menu beside the title that picks which knobs the group shows.
    pub menu: Option<Menu>,
    /// With none, the view draws a picture in their place.
    pub knobs: Vec<usize>,
}

/// Draws the groups side by side, each with its share of the width.
pub(crate) fn row(
    ui: &mut Ui,
    rect: Rect,
    controls: &mut Controls<'_>,
    groups: &[Group],
    view: &mut impl View,
) {
    let total: f32 = groups.iter().map(|group| group.width).sum();
    let mut left = rect.left();
    for group in groups {
        let width = (rect.width() + GAP) * group.width / total - GAP;
        let panel = Rect::from_x_y_ranges(left.round()..=(left + width).round(), rect.y_range());
        group.show(ui, panel, controls);
        if group.knobs.is_empty() {
            view.group_picture(ui, panel, controls);
        }
        left += width + GAP;
    }
}

impl Group {
    pub fn new(title: &'static str, width: f32, choices: &[usize], knobs: &[usize]) -> Self {
        Self { title, width, choices: choices.to_vec(), menu: None, knobs: knobs.to_vec() }
    }

    fn show(&self, ui: &mut Ui, rect: Rect, controls: &mut Controls<'_>) {
        theme::panel(ui, rect);
        let top = rect.top() + GAP;
        let title_at = pos2(rect.left() + 12.0, top + BUTTON_HEIGHT / 2.0);
        theme::text(ui, title_at, Align2::LEFT_CENTER, &self.title.to_uppercase(), SMALL, DIM);

        self.show_choices(ui, rect, top, controls);
        self.show_knobs(ui, rect, top + BUTTON_HEIGHT + GAP, controls);
    }

    /// Draws the menu, lists and switches in a line that ends at the panel's right edge.
    fn show_choices(&self, ui: &Ui, rect: Rect, top: f32, controls: &mut Controls<'_>) {
        let widths: Vec<f32> =
            self.choices.iter().map(|&i| choice_width(ui, controls.spec(i))).collect();
        let mut left = rect.right() - widths.iter().map(|width| width + GAP).sum::<f32>();
        if let Some(menu) = &self.menu {
            let size = vec2(menu.width(ui), BUTTON_HEIGHT);
            menu.show(ui, Rect::from_min_size(pos2(left - size.x - GAP, top), size), controls);
        }
        for (&index, width) in self.choices.iter().zip(widths) {
            let cell = Rect::from_min_size(pos2(left, top), vec2(width, BUTTON_HEIGHT));
            choice(ui, cell, controls, index);
            left += width + GAP;
        }
    }

    /// Spreads the knobs evenly across the panel, from `top` down.
    fn show_knobs(&self, ui: &mut Ui, rect: Rect, top: f32, controls: &mut Controls<'_>) {
        let spacing = (rect.width() - GAP) / self.knobs.len() as f32;
        let half_width = spacing.min(MAX_KNOB_WIDTH) / 2.0;
        let bottom = rect.bottom() - GAP;
        for (place, &index) in self.knobs.iter().enumerate() {
            let middle = rect.left() + GAP / 2.0 + spacing * (place as f32 + 0.5);
            let cell =
                Rect::from_x_y_ranges(middle - half_width..=middle + half_width, top..=bottom);
            knob(ui, cell, controls, index);
        }
    }
}
