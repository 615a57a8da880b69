//! Choices that change only the picture. They are stored with the editor's memory, by id.

use crate::Controls;
use crate::theme::text_width;
use crate::widgets::Button;
use crossflux_params::Options;
use egui::{Popup, Rect, ScrollArea, Ui};

/// One choice among typed options.
pub struct Preference<T: 'static> {
    pub key: &'static str,
    pub name: &'static str,
    pub help: &'static str,
    pub options: Options<T>,
    /// An index into `options`.
    pub default: usize,
}

impl<T: Copy> Preference<T> {
    pub fn get(&self, controls: &Controls<'_>) -> T {
        self.options[self.menu().chosen(controls)].0
    }

    pub fn menu(&self) -> Menu {
        let entries = self.options.iter().map(|&(_, id, name)| (id, name)).collect();
        Menu { key: self.key, name: self.name, help: self.help, entries, default: self.default }
    }
}

/// A choice as it is shown.
pub struct Menu {
    pub key: &'static str,
    pub name: &'static str,
    pub help: &'static str,
    /// Each one's id and name.
    pub entries: Vec<(&'static str, &'static str)>,
    pub default: usize,
}

impl Menu {
    pub fn chosen(&self, controls: &Controls<'_>) -> usize {
        let id = controls.recall(self.key);
        self.entries.iter().position(|entry| Some(entry.0) == id.as_deref()).unwrap_or(self.default)
    }

    pub(crate) fn width(&self, ui: &Ui) -> f32 {
        self.entries.iter().map(|(_, name)| text_width(ui, name)).fold(0.0, f32::max).ceil() + 30.0
    }

    /// As a button that opens the list.
    pub(crate) fn show(&self, ui: &Ui, rect: Rect, controls: &mut Controls<'_>) {
        let response = Button::new(self.name)
            .label(self.entries[self.chosen(controls)].1)
            .menu()
            .show(ui, rect);
        controls.hint(&response, self.help);
        Popup::menu(&response).width(rect.width()).show(|ui| {
            ScrollArea::vertical().max_height(420.0).show(ui, |ui| self.list(ui, controls));
        });
    }

    /// Every entry, in the layout of `ui`.
    pub fn list(&self, ui: &mut Ui, controls: &mut Controls<'_>) {
        let chosen = self.chosen(controls);
        for (i, (id, name)) in self.entries.iter().enumerate() {
            let response = ui.selectable_label(i == chosen, *name);
            controls.hint(&response, self.help);
            if response.clicked() {
                controls.remember(self.key, id);
            }
        }
    }
}
