//! The list of presets, which has a search field once it is long.

use super::{Dialog, Presets};
use crate::Controls;
use crate::theme::{DIM, WARNING};
use crate::widgets::Button;
use crossflux_params::Entry;
use egui::{Label, Popup, PopupCloseBehavior, Response, RichText, ScrollArea, Ui};
use egui::{UiBuilder, vec2};

/// A list of more presets than this is no longer taken in at a glance.
const LONGEST_WITHOUT_SEARCH: usize = 15;
const MAX_HEIGHT: f32 = 440.0;
/// The right end of a user preset's row: its button, and room for the scroll bar.
const BUTTON_WIDTH: f32 = 26.0;
const SCROLL_BAR_WIDTH: f32 = 10.0;

impl Presets {
    pub(super) fn list_popup(
        &mut self,
        button: &Response,
        current: &str,
        controls: &mut Controls<'_>,
    ) {
        let width = button.rect.width();
        let popup = Popup::menu(button).width(width);
        popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
            ui.set_max_width(width);
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
            if self.library.entries().len() > LONGEST_WITHOUT_SEARCH {
                self.search.show(ui, "Search", controls);
            }
            // With no least height, a list that a search has shortened would never grow again.
            let height = MAX_HEIGHT - self.search.pad_height();
            let area = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
            area.show(ui, |ui| self.rows(ui, current, controls));
        });
    }

    fn rows(&mut self, ui: &mut Ui, current: &str, controls: &mut Controls<'_>) {
        let query = &self.search.text;
        let shows_default = matches("Default", query);
        if shows_default && ui.selectable_label(current.is_empty(), "Default").clicked() {
            self.load(None, controls);
            ui.close();
        }
        let entries = self.library.entries().iter();
        let found: Vec<&Entry> = entries.filter(|e| matches(&e.preset.name, query)).collect();
        // The factory presets, which have no file, form one section, and the user's form another.
        for section in found.chunk_by(|a, b| a.file.is_some() == b.file.is_some()) {
            ui.separator();
            for entry in section {
                if entry.file.is_none() {
                    self.name_row(ui, entry, current, controls);
                } else if self.user_row(ui, entry, current, controls) {
                    self.managing = Some(Dialog::rename(&entry.preset.name));
                    ui.close();
                }
            }
        }
        if found.is_empty() && !shows_default {
            ui.weak("No preset has that in its name.");
        }
        for problem in self.library.problems() {
            ui.add(Label::new(RichText::new(problem).color(WARNING)).wrap());
        }
    }

    /// A preset's name, which loads it.
    fn name_row(&self, ui: &mut Ui, entry: &Entry, current: &str, controls: &mut Controls<'_>) {
        let preset = &entry.preset;
        let response = ui.selectable_label(preset.name == current, &preset.name);
        controls.hint(&response, &preset.about);
        if response.clicked() {
            self.load(Some(entry), controls);
            ui.close();
        }
    }

    /// A name, with a button for renaming or deleting. Returns whether that was clicked.
    fn user_row(
        &self,
        ui: &mut Ui,
        entry: &Entry,
        current: &str,
        controls: &mut Controls<'_>,
    ) -> bool {
        let preset = &entry.preset;
        let (_, row) = ui.allocate_space(vec2(ui.available_width(), ui.spacing().interact_size.y));
        let row = row.with_max_x(row.right() - SCROLL_BAR_WIDTH);
        let (name_rect, button_rect) = row.split_left_right_at_x(row.right() - BUTTON_WIDTH);
        let name_rect = name_rect.with_max_x(name_rect.right() - 4.0);
        let mut name_ui = ui.new_child(UiBuilder::new().id_salt(&preset.name).max_rect(name_rect));
        self.name_row(&mut name_ui, entry, current, controls);

        let button_name = format!("Rename or delete {}", preset.name);
        let response = Button::new(&button_name).label("…").colour(DIM).show(ui, button_rect);
        controls.hint(&response, &format!("Renames or deletes \"{}\".", preset.name));
        response.clicked()
    }
}

/// Whether `name` holds every word of `query`, in any order and letter case.
fn matches(name: &str, query: &str) -> bool {
    let name = name.to_lowercase();
    query.to_lowercase().split_whitespace().all(|word| name.contains(word))
}
