//! Two sets of settings to compare, and a button that copies one to the other.

use crate::undo::Setting;
use crate::widgets::Button;
use crate::{Controls, presets};
use crossflux_params::{FullPreset, Preset};
use egui::{Rect, Ui};

pub(crate) fn show(ui: &Ui, [a, b, copy]: [Rect; 3], controls: &mut Controls<'_>) {
    let on_b = controls.edits.memory.lock().on_b;
    for (rect, name, is_b) in [(a, "A", false), (b, "B", true)] {
        let response = Button::new(name).toggle(on_b == is_b, controls.accent).show(ui, rect);
        controls.hint(&response, "Switches between two sets of settings, to compare them.");
        if response.clicked() && on_b != is_b {
            controls.as_one_step(&format!("switching to {name}"), switch_sides);
        }
    }
    let direction = if on_b { "B to A" } else { "A to B" };
    let response = Button::new("Copy").show(ui, copy);
    controls.hint(&response, &format!("Copies the settings from {direction}."));
    if response.clicked() {
        controls.as_one_step(&format!("copying {direction}"), |controls| {
            controls.change(Setting::OtherSide(Some(playing_side(controls))));
        });
        controls.notify(Ok(format!("Copied {direction}.")));
    }
}

fn switch_sides(controls: &mut Controls<'_>) {
    let memory = controls.edits.memory.get();
    let left_behind = playing_side(controls);
    // Until the other side has been stored, it is a copy of this one.
    if let Some(text) = &memory.other_side
        && let Ok(other) = FullPreset::parse(text, controls.manifest)
    {
        presets::apply(&other, controls);
    }
    controls.change(Setting::OnB(!memory.on_b));
    controls.change(Setting::OtherSide(Some(left_behind)));
}

/// The settings that play, as a preset's text.
fn playing_side(controls: &Controls<'_>) -> String {
    let name = controls.edits.memory.get().preset;
    let values = controls.values().to_vec();
    let preset = Preset { name, about: String::new(), values };
    FullPreset { preset, drum: controls.drum().examples().to_vec() }.to_text(controls.manifest)
}
