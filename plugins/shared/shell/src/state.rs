//! What a host stores of a plugin: the framework's values by id, and the suite's own text fields.
//!
//! A stored state may come from another version, from another plugin, or from a damaged file, so it
//! is checked and completed before the framework loads it. `docs/formats.md` describes the format.

use crate::host_param::host_scale;
use crossflux_params::{Kind, Manifest, Spec, drum_text};
use crossflux_ui::Memory;
use nice_plug::plugin::{ParamValue, PluginState};
use shared_dsp::effects::gate::drum::Example;
use std::collections::BTreeMap;

/// The format of a state with no learnt drum. Use a new number when stored values change their
/// meaning, and have `prepare` migrate the older ones.
const FORMAT: &str = "1";

const FORMAT_FIELD: &str = "format";
const PLUGIN_FIELD: &str = "plugin";
const EDITOR_FIELD: &str = "editor";
/// It comes before the key of each name or address that the user has typed.
const TEXT_PREFIX: &str = "text.";
/// No name or address is longer, so a longer text in a state is cut.
const MAX_TEXT_CHARS: usize = 256;

type Fields = BTreeMap<String, String>;

/// The name of the field that holds the id of a list's entry.
fn choice_field(spec: &Spec) -> String {
    format!("choice.{}", spec.id)
}

/// The fields to store along with the framework's values.
pub(crate) fn fields(
    manifest: &Manifest,
    values: &[f32],
    memory: &Memory,
    texts: &BTreeMap<String, String>,
) -> Fields {
    let mut fields = Fields::new();
    fields.insert(FORMAT_FIELD.to_owned(), FORMAT.to_owned());
    fields.insert(PLUGIN_FIELD.to_owned(), manifest.id.clone());
    insert_memory(&mut fields, memory);
    for (key, text) in texts {
        fields.insert(format!("{TEXT_PREFIX}{key}"), text.clone());
    }
    for (spec, &value) in manifest.specs.iter().zip(values) {
        insert_choice(&mut fields, spec, value);
    }
    fields
}

fn insert_memory(fields: &mut Fields, memory: &Memory) {
    fields.insert(EDITOR_FIELD.to_owned(), serde_json::to_string(memory).unwrap_or_default());
}

/// Stores a list's entry by its id, so that lists can grow. Other kinds of parameter need no field.
fn insert_choice(fields: &mut Fields, spec: &Spec, value: f32) {
    if let Kind::Choice(list) = &spec.kind {
        let entry = &list[spec.constrain(value) as usize];
        fields.insert(choice_field(spec), entry.id.clone());
    }
}

/// Stores a learnt drum, or the lack of one, and the format that goes with that.
pub(crate) fn set_drum(fields: &mut Fields, examples: &[Example]) {
    let format = if examples.is_empty() {
        fields.remove(drum_text::STATE_FIELD);
        FORMAT
    } else {
        fields.insert(drum_text::STATE_FIELD.to_owned(), drum_text::to_text(examples));
        drum_text::STATE_FORMAT
    };
    fields.insert(FORMAT_FIELD.to_owned(), format.to_owned());
}

/// The examples of the learnt drum. `None` if they are damaged, or if the format is unknown.
pub(crate) fn drum(fields: &Fields) -> Option<Vec<Example>> {
    match fields.get(FORMAT_FIELD)?.as_str() {
        FORMAT => Some(Vec::new()),
        drum_text::STATE_FORMAT => drum_text::parse(fields.get(drum_text::STATE_FIELD)?).ok(),
        _ => None,
    }
}

/// What the editor remembered, or the defaults if that cannot be read.
pub(crate) fn memory(fields: &Fields) -> Memory {
    let json = fields.get(EDITOR_FIELD);
    let stored = json.and_then(|json| serde_json::from_str::<Memory>(json).ok());
    stored.unwrap_or_default().constrained()
}

/// The user's names and addresses, by key.
pub(crate) fn texts(fields: &Fields) -> BTreeMap<String, String> {
    let mut texts = BTreeMap::new();
    for (field, text) in fields {
        if let Some(key) = field.strip_prefix(TEXT_PREFIX) {
            texts.insert(key.to_owned(), text.chars().take(MAX_TEXT_CHARS).collect());
        }
    }
    texts
}

/// Makes a stored state safe to load: every parameter is present, of its type and in its range.
/// A state that is not this plugin's to read is emptied, and `Shell::accepts_state` then refuses it.
pub(crate) fn prepare(state: &mut PluginState, manifest: &Manifest) {
    let stored = std::mem::take(&mut state.params);
    let is_known_format =
        drum(&state.fields).is_some_and(|examples| examples.is_empty() || manifest.learns_drum());
    let is_this_plugin = state.fields.get(PLUGIN_FIELD) == Some(&manifest.id);
    if !is_known_format || !is_this_plugin || stored.is_empty() {
        return;
    }
    for spec in &manifest.specs {
        let scale = host_scale(spec);
        let (min, max) = spec.bounds();
        let value = stored_value(spec, stored.get(&spec.id), &state.fields)
            .unwrap_or(spec.default / scale)
            .clamp(min / scale, max / scale);
        state.params.insert(spec.id.clone(), typed(spec, value));
    }
}

/// A parameter's value in the host's scale, if the state has one that makes sense.
fn stored_value(spec: &Spec, stored: Option<&ParamValue>, fields: &Fields) -> Option<f32> {
    if let Kind::Choice(list) = &spec.kind {
        // The stored index is ignored, since the list may have changed.
        let id = fields.get(&choice_field(spec))?;
        let index = list.iter().position(|entry| entry.id == *id)?;
        return Some(index as f32);
    }
    match *stored? {
        ParamValue::F32(value) => Some(value),
        ParamValue::I32(value) => Some(value as f32),
        ParamValue::Bool(is_on) => Some(f32::from(is_on)),
        _ => None,
    }
}

/// A value in the host's scale, with the type that the framework expects for its parameter.
fn typed(spec: &Spec, value: f32) -> ParamValue {
    match spec.kind {
        Kind::Switch => ParamValue::Bool(value >= 0.5),
        _ if spec.is_stepped() => ParamValue::I32(value as i32),
        _ => ParamValue::F32(value),
    }
}

/// Changes one parameter in a state that is about to be loaded.
#[cfg(patched)]
pub(crate) fn set_value(state: &mut PluginState, spec: &Spec, value: f32) {
    state.params.insert(spec.id.clone(), typed(spec, value / host_scale(spec)));
    insert_choice(&mut state.fields, spec, value);
}

/// Changes the name that the editor shows for the preset.
#[cfg(patched)]
pub(crate) fn set_preset_name(state: &mut PluginState, name: &str) {
    let memory = memory(&state.fields).with_preset(name);
    insert_memory(&mut state.fields, &memory);
}
