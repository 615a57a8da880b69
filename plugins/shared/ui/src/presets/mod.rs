//! The header's presets: stepping through them, their list, and saving, renaming and deleting.

mod list;
mod manage;
mod name_field;
mod save;

use crate::Controls;
use crate::undo::Setting;
use crate::widgets::{Button, Icon};
use crossflux_params::{Entry, FullPreset, Library, Preset};
use egui::{Popup, PopupCloseBehavior, Rect, Response, Ui};
use manage::Dialog;
use name_field::NameField;

const DIALOG_WIDTH: f32 = 260.0;

pub(crate) struct Presets {
    library: Library,
    search: NameField,
    /// The name in the save dialog, while that is open.
    saving: Option<NameField>,
    /// The dialog that renames or deletes a preset, while it is open.
    managing: Option<Dialog>,
}

/// The way in which an arrow beside the list steps through the presets.
#[derive(Clone, Copy)]
enum Arrow {
    Previous,
    Next,
}

impl Presets {
    pub fn new(library: Library) -> Self {
        Self { library, search: NameField::default(), saving: None, managing: None }
    }

    /// Draws the button that opens the list of presets, and an arrow on each side of it.
    pub fn browser(
        &mut self,
        ui: &Ui,
        [previous, list, next]: [Rect; 3],
        controls: &mut Controls<'_>,
    ) {
        let name = controls.edits.memory.get().preset;
        self.arrow_button(ui, previous, Arrow::Previous, &name, controls);
        self.arrow_button(ui, next, Arrow::Next, &name, controls);

        let title = self.title(&name, controls);
        let response = Button::new("Preset").label(&title).menu().show(ui, list);
        controls.hint(&response, "The preset in use. A star means that it has been changed.");
        if response.clicked() {
            self.library.rescan(controls.manifest);
            self.search = NameField::default();
            self.managing = None;
        }
        self.list_popup(&response, &name, controls);
        self.manage_dialog(&response, controls);
    }

    fn arrow_button(
        &self,
        ui: &Ui,
        rect: Rect,
        arrow: Arrow,
        current: &str,
        controls: &mut Controls<'_>,
    ) {
        let (name, icon) = match arrow {
            Arrow::Previous => ("Previous preset", Icon::Left),
            Arrow::Next => ("Next preset", Icon::Right),
        };
        let response = Button::new(name).label("").icon(icon).show(ui, rect);
        controls.hint(&response, &format!("Loads the {}.", name.to_lowercase()));
        if response.clicked() && !self.library.entries().is_empty() {
            self.load(self.neighbour(current, arrow), controls);
        }
    }

    /// The preset before or after `current`. The default settings, given as `None`, lie between
    /// the last preset and the first.
    fn neighbour(&self, current: &str, arrow: Arrow) -> Option<&Entry> {
        let entries = self.library.entries();
        let place = entries.iter().position(|entry| entry.preset.name == current);
        match (arrow, place) {
            (Arrow::Next, None) => entries.first(),
            (Arrow::Next, Some(place)) => entries.get(place + 1),
            (Arrow::Previous, None) => entries.last(),
            (Arrow::Previous, Some(place)) => entries[..place].last(),
        }
    }

    /// The preset's name, with a star if the settings differ from those that it stores.
    fn title(&self, name: &str, controls: &Controls<'_>) -> String {
        let defaults = controls.manifest.defaults();
        let entry = self.library.named(name);
        let stored = entry.map_or(&defaults, |entry| &entry.preset.values);
        let stored_drum = entry.map(|entry| self.library.drum(entry)).unwrap_or_default();
        let has_other_values = controls.manifest.specs.iter().enumerate().any(|(index, spec)| {
            spec.is_in_presets() && !spec.same(stored[index], controls.values()[index])
        });
        let is_changed = has_other_values || controls.drum().examples() != stored_drum;
        let name = if name.is_empty() { "Default" } else { name };
        let star = if is_changed { " *" } else { "" };
        format!("{name}{star}")
    }

    /// Loads a preset as one step of the undo history; `None` stands for the default settings.
    fn load(&self, entry: Option<&Entry>, controls: &mut Controls<'_>) {
        let full = match entry {
            Some(entry) => self.library.full(entry),
            None => {
                let values = controls.manifest.defaults();
                Preset { name: String::new(), about: String::new(), values }.into()
            }
        };
        let loses_drum = controls.drum().is_learnt() && full.drum.is_empty();
        controls.as_one_step(&loading(&full.preset.name), |controls| apply(&full, controls));
        if loses_drum {
            controls.notify(Ok("This preset has no learnt drum. Undo brings yours back.".into()));
        }
    }
}

/// The name of the step that loads a preset.
fn loading(name: &str) -> String {
    if name.is_empty() {
        "loading the default settings".to_owned()
    } else {
        format!("loading \"{name}\"")
    }
}

/// Sets a preset's values, its drum and its name, as part of the open step.
pub(crate) fn apply(full: &FullPreset, controls: &mut Controls<'_>) {
    let FullPreset { preset, drum } = full;
    controls.set_drum(drum);
    controls.set_all(&preset.values);
    controls.change(Setting::PresetName(preset.name.clone()));
}

/// A dialog under `opener`. `name` tells it from the others there. Returns whether it stays open.
fn dialog(opener: &Response, name: &str, contents: impl FnOnce(&mut Ui)) -> bool {
    let mut open = true;
    Popup::from_response(opener)
        .id(opener.id.with(name))
        .gap(4.0)
        .open_bool(&mut open)
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .show(|ui| {
            ui.set_width(DIALOG_WIDTH);
            contents(ui);
        });
    open
}
