//! The edits that last longer than a frame: a drag, a text that is being typed, and a value that
//! the host has yet to confirm.

use super::drag::Drag;
use super::footer::Notice;
use crate::host_menu::OpenMenu;
use crate::undo::{Change, Setting, Step};
use crate::{Host, SharedMemory};
use crossflux_features::Routes;
use crossflux_params::Spec;
use egui::{Context, Id, Key};
use std::mem::replace;
use std::sync::Arc;

/// A host reports a new value back, or echoes it, only with its next audio block. Until then the
/// editor shows the value that it asked for. If audio has run and no echo has come in this long,
/// the host has overruled the edit. A shorter wait would make knobs jump back in a slow host.
const ECHO_TIMEOUT_S: f64 = 0.4;

/// An edit that the host has not echoed yet.
#[derive(Clone, Copy)]
pub(super) struct PendingEdit {
    pub value: f32,
    pub sent_at_s: f64,
    /// How many audio blocks had been processed when it was sent.
    pub blocks_when_sent: usize,
}

/// A parameter's value, while it is being typed.
pub(crate) struct TypedValue {
    pub index: usize,
    pub text: String,
}

/// One of the link's texts, while its box has the focus.
pub(crate) struct Draft {
    pub widget: Id,
    /// The key under which the link stores the text.
    pub key: String,
    /// What the user knows it as.
    pub name: String,
    pub text: String,
}

/// What editing keeps from one frame to the next.
pub(crate) struct Edits {
    pub(super) host: Box<dyn Host>,
    pub memory: SharedMemory,
    /// The changes of this frame that are not in the undo history yet.
    pub step: Step,
    pub(super) routes: Option<Arc<Routes>>,
    pub(super) drag: Option<Drag>,
    /// One entry for each parameter.
    pub(super) pending: Vec<Option<PendingEdit>>,
    pub(super) notice: Option<Notice>,
    pub typing: Option<TypedValue>,
    pub draft: Option<Draft>,
    pub menu: Option<OpenMenu>,
}

impl Edits {
    pub fn new(
        host: Box<dyn Host>,
        parameter_count: usize,
        memory: SharedMemory,
        routes: Option<Arc<Routes>>,
    ) -> Self {
        // A run of the wheel is timed by its window's clock, so it cannot go on in a new window.
        memory.undo_stack().end_run();
        Self {
            host,
            memory,
            step: Step::default(),
            routes,
            drag: None,
            pending: vec![None; parameter_count],
            notice: None,
            typing: None,
            draft: None,
            menu: None,
        }
    }

    /// The value to show for each parameter. It is the host's, unless the parameter is being
    /// dragged or an edit of it is pending. Edits that are no longer pending are forgotten here.
    pub(super) fn values_to_show(&mut self, ctx: &Context, specs: &[Spec], now_s: f64) -> Vec<f32> {
        let mut values = Vec::new();
        for (index, (spec, pending)) in specs.iter().zip(&mut self.pending).enumerate() {
            let mut value = self.host.value(index);
            if let Some(edit) = *pending {
                let is_echoed = spec.same(edit.value, value);
                let is_overruled = now_s - edit.sent_at_s > ECHO_TIMEOUT_S
                    && self.host.blocks() != edit.blocks_when_sent;
                if is_echoed || is_overruled {
                    *pending = None;
                } else {
                    value = edit.value;
                    ctx.request_repaint_after_secs(ECHO_TIMEOUT_S as f32);
                }
            }
            values.push(value);
        }
        if let Some(drag) = &self.drag {
            values[drag.index] = specs[drag.index].from_position(drag.position);
        }
        values
    }

    /// Commits the draft once its box has lost the focus, or discards it if Escape did that. The
    /// box cannot do this itself, because it is not drawn again once its popup has closed.
    pub(super) fn end_draft_if_unfocused(&mut self, ctx: &Context) {
        let Some(draft) = &self.draft else { return };
        if ctx.memory(|memory| memory.has_focus(draft.widget)) {
            return;
        }
        if ctx.input(|input| input.key_pressed(Key::Escape)) {
            self.draft = None;
        } else {
            self.commit_draft();
        }
    }

    /// Lets the text that is being typed take effect.
    pub fn commit_draft(&mut self) {
        let Some(Draft { key, name, text, .. }) = self.draft.take() else { return };
        // The box shows the stored text trimmed, so that is what an untouched one holds.
        let is_untouched = self.host.link().text(&key, "") == text.trim();
        if is_untouched {
            return;
        }
        if let Some(change) = self.store(Setting::Text { key, text }) {
            self.memory.undo_stack().push(Step::single(&name, change));
        }
    }

    /// Writes a setting that is not a parameter. If its value is new, this tells the host and
    /// returns the change.
    pub fn store(&mut self, after: Setting) -> Option<Change> {
        let before = match after.clone() {
            Setting::Parameter { .. } => return None,
            Setting::Text { key, text } => {
                let mut texts = self.host.link().texts();
                let old = texts.remove(&key).unwrap_or_default();
                if !text.is_empty() {
                    texts.insert(key.clone(), text);
                }
                Setting::Text { key, text: old }
            }
            Setting::PresetName(name) => {
                let old = replace(&mut self.memory.lock().preset, name);
                Setting::PresetName(old)
            }
            Setting::OnB(on_b) => {
                let old = replace(&mut self.memory.lock().on_b, on_b);
                Setting::OnB(old)
            }
            Setting::OtherSide(text) => {
                let old = replace(&mut self.memory.lock().other_side, text);
                Setting::OtherSide(old)
            }
            Setting::Drum(examples) => {
                let old = self.host.drum();
                self.host.set_drum(&examples);
                Setting::Drum(old.examples().to_vec())
            }
        };
        if before == after {
            return None;
        }
        self.host.mark_changed();
        Some(Change { before, after })
    }

    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    /// Ends the host's gesture, and makes the whole drag one step of the undo history.
    pub(super) fn end_drag(&mut self) {
        let Some(drag) = self.drag.take() else { return };
        self.host.end(drag.index);
        if let Some(step) = drag.step {
            self.memory.undo_stack().push(step);
        }
    }
}

/// A window closed in mid-edit must not lose a text, or leave the host recording automation.
impl Drop for Edits {
    fn drop(&mut self) {
        self.commit_draft();
        self.end_drag();
    }
}
