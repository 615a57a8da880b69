//! The one way by which an editor reads and changes the plugin.
//!
//! [`Host`] is the plugin and its host. [`Controls`] wraps it for one frame: it turns each edit
//! into a gesture for the host, notes it for undo, and gathers the footer's sentence.

mod drag;
mod edits;
mod footer;

pub(crate) use drag::FINE_SCALE;
pub(crate) use edits::{Draft, Edits, TypedValue};

use crate::undo::{Change, Setting};
use crate::{Host, modulation};
use crossflux_features::Routes;
use crossflux_link::Link;
use crossflux_params::{Manifest, Spec};
use edits::PendingEdit;
use egui::{Color32, Response, WidgetInfo};
use shared_dsp::effects::gate::drum::{Drum, Example};
use std::sync::Arc;

/// Reads and edits parameters during one frame. Every edit is one begin, set, end gesture.
pub struct Controls<'a> {
    pub manifest: &'a Manifest,
    pub accent: Color32,
    /// Whether the picture is frozen.
    pub paused: bool,
    /// Set while a list that scrolls is drawn. The wheel then turns no knob, because it would turn
    /// each one that scrolled past under the pointer.
    pub(crate) wheel_scrolls: bool,
    pub(crate) edits: &'a mut Edits,
    /// What each parameter shows, with the edits of this frame so far.
    values: Vec<f32>,
    pub(crate) ctx: egui::Context,
    /// The seconds since the window opened.
    pub(crate) time: f64,
    // These three compete for the footer; `footer.rs` gives their order.
    hint: Option<String>,
    warning: Option<String>,
    advice: Option<&'static str>,
}

impl<'a> Controls<'a> {
    /// Starts a frame, and ends any drag or typing that the user has let go of since the last one.
    pub(crate) fn new(
        ctx: &egui::Context,
        manifest: &'a Manifest,
        accent: Color32,
        edits: &'a mut Edits,
    ) -> Self {
        let time = ctx.input(|input| input.time);
        let values = edits.values_to_show(ctx, &manifest.specs, time);
        edits.end_draft_if_unfocused(ctx);
        let ctx = ctx.clone();
        let mut controls = Self {
            manifest,
            accent,
            paused: false,
            wheel_scrolls: false,
            edits,
            values,
            ctx,
            time,
            hint: None,
            warning: None,
            advice: None,
        };
        controls.end_drag_if_released();
        controls
    }

    pub fn spec(&self, index: usize) -> &'a Spec {
        &self.manifest.specs[index]
    }

    /// Every parameter's value, for a handle's `get`.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// As `values`, with what routes add at this moment.
    pub fn routed_values(&self) -> Vec<f32> {
        let mut values = self.values.clone();
        let Some(routes) = &self.edits.routes else { return values };
        for &index in &routes.targets {
            if let Some(span) = modulation::span(self, index) {
                values[index] = self.spec(index).from_position(span.now);
            }
        }
        values
    }

    /// The plugin's bus, sockets and texts.
    pub fn link(&self) -> Arc<Link> {
        self.edits.host.link().clone()
    }

    /// What the plugin has learnt of a drum.
    pub fn drum(&self) -> Drum {
        self.host().drum()
    }

    /// Has the plugin learn its drum from these examples alone, as part of the open step of the
    /// undo history. With none, it forgets its drum.
    pub fn set_drum(&mut self, examples: &[Example]) {
        self.change(Setting::Drum(examples.to_vec()));
    }

    pub(crate) fn host(&self) -> &dyn Host {
        &*self.edits.host
    }

    /// Asks for the next frame of a picture that moves by itself.
    pub(crate) fn keep_moving(&self) {
        self.host().keep_moving(&self.ctx);
    }

    pub(crate) fn routes(&self) -> Option<Arc<Routes>> {
        self.edits.routes.clone()
    }

    /// What was last remembered under this key, in this window or in the stored state.
    pub fn recall(&self, key: &str) -> Option<String> {
        self.edits.memory.lock().view.get(key).cloned()
    }

    /// Keeps a choice that changes only the picture. The key is stored in users' projects, so it
    /// must never change.
    pub fn remember(&mut self, key: &str, text: &str) {
        self.edits.memory.lock().view.insert(key.to_owned(), text.to_owned());
        self.ctx.request_repaint();
    }

    /// Whether any audio has been processed. Until then, the routes' meters hold nothing.
    pub(crate) fn has_audio_run(&self) -> bool {
        self.edits.host.blocks() > 0
    }

    pub(crate) fn latency_s(&self) -> f32 {
        self.edits.host.latency_s()
    }

    pub(crate) fn is_restart_overdue(&self) -> bool {
        self.edits.host.is_restart_overdue()
    }

    /// Sets a parameter in one gesture. All that one frame sets is one step of the undo history.
    pub fn set(&mut self, index: usize, value: f32) {
        let before = self.values[index];
        if self.send_gesture(index, value) {
            self.edits.step.add(Change::of_parameter(index, before, self.values[index]));
        }
    }

    /// As `set`, unseen by the undo history. Returns whether the value changed. A parameter that is
    /// being dragged is left alone, because the drag's gesture is still open.
    pub(crate) fn send_gesture(&mut self, index: usize, value: f32) -> bool {
        let spec = self.spec(index);
        let value = spec.constrain(value);
        if spec.same(value, self.values[index]) || self.is_dragged(index) {
            return false;
        }
        self.edits.host.begin(index);
        self.send(index, value);
        self.edits.host.end(index);
        true
    }

    /// Sets every parameter that belongs in a preset.
    pub(crate) fn set_all(&mut self, values: &[f32]) {
        for (index, &value) in values.iter().enumerate() {
            if self.spec(index).is_in_presets() {
                self.set(index, value);
            }
        }
    }

    /// Sends a value within an open gesture, and shows it until the host has echoed it.
    fn send(&mut self, index: usize, value: f32) {
        self.edits.host.set(index, value);
        let blocks_when_sent = self.edits.host.blocks();
        self.edits.pending[index] =
            Some(PendingEdit { value, sent_at_s: self.time, blocks_when_sent });
        self.values[index] = value;
        self.ctx.request_repaint();
    }

    /// Gives a continuous control its accessible role, name and value, its line in the footer, and
    /// the host's menu.
    pub fn describe_slider(&mut self, index: usize, response: &Response, name: &str) {
        self.label_slider(index, response, name);
        self.offer_host_menu(index, response);
    }

    /// As `describe_slider`, for a control that has a right-click menu of its own.
    pub(crate) fn label_slider(&mut self, index: usize, response: &Response, name: &str) {
        let spec = self.spec(index);
        let value = self.values[index];
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(spec.format(value)),
            ..WidgetInfo::slider(true, value.into(), name)
        });
        self.explain(index, response);
    }
}
