//! The Save button and its dialog.

use super::{NameField, Presets, dialog};
use crate::Controls;
use crate::undo::Setting;
use crate::widgets::Button;
use egui::{Key, Rect, Ui};

impl Presets {
    pub fn save_button(&mut self, ui: &Ui, rect: Rect, controls: &mut Controls<'_>) {
        let response = Button::new("Save").show(ui, rect);
        controls.hint(&response, "Saves these settings as a preset of your own.");
        if response.clicked() {
            self.library.rescan(controls.manifest);
            self.saving = match self.saving {
                Some(_) => None,
                None => Some(NameField::focused(self.suggested_name(controls))),
            };
        }
        let Some(mut name) = self.saving.take() else { return };
        let stays_open = dialog(&response, "save", |ui| self.save_dialog(ui, &mut name, controls));
        if stays_open {
            self.saving = Some(name);
        }
    }

    /// A name that can be saved without typing, since some hosts keep all keystrokes for themselves.
    fn suggested_name(&self, controls: &Controls<'_>) -> String {
        let current = controls.edits.memory.get().preset;
        if self.is_user_preset(&current) {
            return current;
        }
        let mut names = (1..).map(|number| format!("My preset {number}"));
        names.find(|name| self.library.named(name).is_none()).unwrap_or_default()
    }

    fn is_user_preset(&self, name: &str) -> bool {
        self.library.named(name).is_some_and(|entry| entry.file.is_some())
    }

    fn save_dialog(&mut self, ui: &mut Ui, name: &mut NameField, controls: &mut Controls<'_>) {
        ui.label("Save these settings as");
        let field = name.show(ui, "Preset name", controls);
        if let Some(folder) = self.library.folder() {
            ui.weak(format!("Stored in {}", folder.display()));
        }
        let name = name.text.trim();
        let replaces = self.is_user_preset(name);
        // Replacing takes a click on the word, so that Enter cannot lose a preset.
        let entered =
            !replaces && field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        ui.horizontal(|ui| {
            let label = if replaces { "Replace" } else { "Save preset" };
            if ui.button(label).clicked() || entered {
                let drum = controls.drum();
                let values = controls.values();
                match self.library.save_with_drum(
                    controls.manifest,
                    name,
                    values,
                    drum.examples(),
                    replaces,
                ) {
                    Ok(()) => {
                        // Saving is not a step of the history, since Undo cannot take a file back.
                        controls.restore(Setting::PresetName(name.to_owned()));
                        controls.notify(Ok(format!("Saved \"{name}\".")));
                        ui.close();
                    }
                    Err(error) => controls.notify(Err(error.to_string())),
                }
            }
            if ui.button("Cancel").clicked() {
                ui.close();
            }
        });
    }
}
