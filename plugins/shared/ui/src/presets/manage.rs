//! The dialogs that rename and delete a user preset.
//!
//! Both change a file, which other projects share, so neither is a step of the undo history.

use super::{NameField, Presets, dialog, loading};
use crate::Controls;
use crate::theme::WARNING;
use crate::undo::Setting;
use crossflux_params::{FullPreset, Manifest};
use egui::{Align, Key, Layout, Response, RichText, Ui};

pub(super) enum Dialog {
    Rename { preset: String, new_name: NameField },
    ConfirmDelete { preset: String },
}

impl Dialog {
    pub fn rename(preset: &str) -> Self {
        Self::Rename { preset: preset.to_owned(), new_name: NameField::focused(preset.to_owned()) }
    }
}

impl Presets {
    /// Draws the dialog under `opener`, if one is open.
    pub(super) fn manage_dialog(&mut self, opener: &Response, controls: &mut Controls<'_>) {
        let Some(mut open) = self.managing.take() else { return };
        let stays = match &mut open {
            Dialog::Rename { preset, new_name } => {
                dialog(opener, "rename", |ui| self.rename_dialog(ui, preset, new_name, controls))
            }
            Dialog::ConfirmDelete { preset } => {
                dialog(opener, "delete", |ui| self.delete_dialog(ui, preset, controls))
            }
        };
        if stays {
            // The dialog is put back, unless it has just opened another in its place.
            self.managing.get_or_insert(open);
        }
    }

    fn rename_dialog(
        &mut self,
        ui: &mut Ui,
        preset: &str,
        new_name: &mut NameField,
        controls: &mut Controls<'_>,
    ) {
        ui.label(format!("Rename \"{preset}\" to"));
        let field = new_name.show(ui, "New name", controls);
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let new_name = new_name.text.trim();
        ui.horizontal(|ui| {
            if ui.button("Rename").clicked() || entered {
                match self.library.rename(controls.manifest, preset, new_name) {
                    Ok(()) => {
                        follow_rename(preset, new_name, controls);
                        controls.notify(Ok(format!("Renamed \"{preset}\" to \"{new_name}\".")));
                        ui.close();
                    }
                    Err(error) => controls.notify(Err(error.to_string())),
                }
            }
            if ui.button("Cancel").clicked() {
                ui.close();
            }
            // This button is at the right and its confirmation at the left, so that a double-click
            // cannot hit both.
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui.button("Delete…").clicked() {
                    self.managing = Some(Dialog::ConfirmDelete { preset: preset.to_owned() });
                }
            });
        });
    }

    fn delete_dialog(&mut self, ui: &mut Ui, preset: &str, controls: &mut Controls<'_>) {
        ui.label(format!("Delete \"{preset}\"?"));
        ui.weak("Undo cannot bring it back. The settings that play now stay as they are.");
        ui.horizontal(|ui| {
            if ui.button(RichText::new("Delete").color(WARNING)).clicked() {
                match self.library.delete(controls.manifest, preset) {
                    Ok(()) => {
                        follow_rename(preset, "", controls);
                        controls.notify(Ok(format!("Deleted \"{preset}\".")));
                    }
                    Err(error) => controls.notify(Err(error.to_string())),
                }
                ui.close();
            }
            if ui.button("Keep it").clicked() {
                ui.close();
            }
        });
    }
}

/// Changes a preset's name in the header, in the other side of A/B and in the undo history, so that
/// none of them names a preset that is gone. `new` is empty for one that was deleted.
fn follow_rename(old: &str, new: &str, controls: &mut Controls<'_>) {
    let manifest = controls.manifest;
    let memory = controls.edits.memory.get();
    for mut setting in [Setting::PresetName(memory.preset), Setting::OtherSide(memory.other_side)] {
        rename_in(&mut setting, old, new, manifest);
        controls.restore(setting);
    }
    controls.edits.memory.undo_stack().rewrite(|step| {
        if step.name == loading(old) && !new.is_empty() {
            step.name = loading(new);
        }
        for change in &mut step.changes {
            rename_in(&mut change.before, old, new, manifest);
            rename_in(&mut change.after, old, new, manifest);
        }
        step.prune(&manifest.specs)
    });
}

fn rename_in(setting: &mut Setting, old: &str, new: &str, manifest: &Manifest) {
    match setting {
        Setting::PresetName(name) if name == old => new.clone_into(name),
        Setting::OtherSide(Some(text)) => {
            if let Ok(mut side) = FullPreset::parse(text, manifest)
                && side.preset.name == old
            {
                new.clone_into(&mut side.preset.name);
                *text = side.to_text(manifest);
            }
        }
        _ => {}
    }
}
