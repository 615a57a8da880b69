//! Drives an editor as a user would, with no window, and records what a host would receive.

use crate::{Editor, Host, SharedMemory, View};
use crossflux_features::Routes;
use crossflux_link::Link;
use crossflux_params::{Common, Manifest};
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use shared_dsp::effects::gate::drum::{Drum, Example};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};

/// What the harness adds to each side of the editor.
pub(crate) const HARNESS_MARGIN: f32 = 8.0;
/// The pause before a click, at 60 frames a second, so that it makes no double-click with the last.
const FRAMES_BETWEEN_CLICKS: usize = 40;

/// One call to the host, with the parameter's index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Begin(usize),
    Set(usize, f32),
    End(usize),
}

#[derive(Default)]
struct Record {
    values: Vec<f32>,
    drum: Drum,
    gestures: Vec<Gesture>,
    /// Edits are recorded, but leave `values` as they are.
    ignores_edits: bool,
    blocks: usize,
    has_menu: bool,
    menus: Vec<(usize, Pos2)>,
    /// How often the project was marked as changed.
    marks: usize,
    /// Requests for the next frame of a moving picture are only noted, and do not reach egui.
    paces_frames: bool,
    is_frame_wanted: bool,
}

/// A host that keeps every call.
#[derive(Clone)]
pub struct Recorder {
    record: Arc<Mutex<Record>>,
    link: Arc<Link>,
}

impl Recorder {
    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap()
    }

    /// From now on edits are not echoed, as in a host that has stopped processing.
    pub fn stop_echoing(&self) {
        self.record().ignores_edits = true;
    }

    /// From now on it has a menu of its own for parameters.
    pub fn offer_a_menu(&self) {
        self.record().has_menu = true;
    }

    /// For which parameter, and where, its menu was opened since this was last asked.
    pub fn take_menus(&self) -> Vec<(usize, Pos2)> {
        std::mem::take(&mut self.record().menus)
    }

    /// How often the project was marked as changed since this was last asked.
    #[cfg(test)]
    pub(crate) fn take_marks(&self) -> usize {
        std::mem::take(&mut self.record().marks)
    }

    /// Changes a parameter as the host's automation does.
    #[cfg(test)]
    pub(crate) fn automate(&self, index: usize, value: f32) {
        self.record().values[index] = value;
    }

    /// From now on the test decides when a moving picture gets its next frame, as a real window does.
    #[cfg(test)]
    pub(crate) fn pace_frames(&self) {
        self.record().paces_frames = true;
    }

    /// Whether a moving picture has asked for a frame since this was last asked.
    #[cfg(test)]
    pub(crate) fn take_frame_request(&self) -> bool {
        std::mem::take(&mut self.record().is_frame_wanted)
    }

    pub fn process_a_block(&self) {
        self.record().blocks += 1;
    }

    /// The calls since this was last asked.
    pub fn take(&self) -> Vec<Gesture> {
        std::mem::take(&mut self.record().gestures)
    }

    /// The values set since the last `take`. Panics unless they made exactly one gesture on `index`.
    pub fn one_gesture(&self, index: usize) -> Vec<f32> {
        let gestures = self.take();
        let mut values = Vec::new();
        for &gesture in &gestures {
            if let Gesture::Set(set_index, value) = gesture
                && set_index == index
            {
                values.push(value);
            }
        }
        assert_eq!(gestures.first(), Some(&Gesture::Begin(index)), "{gestures:?}");
        assert_eq!(gestures.last(), Some(&Gesture::End(index)), "{gestures:?}");
        assert_eq!(values.len() + 2, gestures.len(), "{gestures:?}");
        values
    }
}

impl Host for Recorder {
    fn value(&self, index: usize) -> f32 {
        self.record().values[index]
    }

    fn begin(&self, index: usize) {
        self.record().gestures.push(Gesture::Begin(index));
    }

    fn set(&self, index: usize, value: f32) {
        let mut record = self.record();
        if !record.ignores_edits {
            record.values[index] = value;
        }
        record.gestures.push(Gesture::Set(index, value));
    }

    fn end(&self, index: usize) {
        self.record().gestures.push(Gesture::End(index));
    }

    fn link(&self) -> &Arc<Link> {
        &self.link
    }

    fn drum(&self) -> Drum {
        self.record().drum.clone()
    }

    fn set_drum(&self, examples: &[Example]) {
        self.record().drum = Drum::new(examples);
    }

    fn latency_s(&self) -> f32 {
        0.0
    }

    fn blocks(&self) -> usize {
        self.record().blocks
    }

    fn keep_moving(&self, ctx: &egui::Context) {
        let mut record = self.record();
        record.is_frame_wanted = true;
        if !record.paces_frames {
            ctx.request_repaint();
        }
    }

    fn mark_changed(&self) {
        self.record().marks += 1;
    }

    fn has_menu(&self) -> bool {
        self.record().has_menu
    }

    fn open_menu(&self, index: usize, at: Pos2) {
        self.record().menus.push((index, at));
    }
}

/// An editor, its host, and a pointer and keyboard. Controls go by their accessible names.
pub struct Rig<V: View> {
    pub harness: Harness<'static, Editor<V>>,
    pub host: Recorder,
}

impl<V: View> Rig<V> {
    /// The bus file lies beside the presets.
    pub fn new(
        view: V,
        manifest: Manifest,
        common: Common,
        routes: Option<Routes>,
        preset_folder: &Path,
    ) -> Self {
        let record = Record { values: manifest.defaults(), ..Record::default() };
        let link = Link::new(Some(preset_folder.join("bus")));
        let host = Recorder { record: Arc::new(Mutex::new(record)), link };
        let editor = Editor::new(
            view,
            Arc::new(manifest),
            (common, routes.map(Arc::new)),
            host.clone(),
            SharedMemory::new(V::SIZE),
            Some(preset_folder.to_owned()),
        );
        let harness = Harness::builder()
            .with_size(Vec2::from(V::SIZE) + Vec2::splat(2.0 * HARNESS_MARGIN))
            .with_step_dt(1.0 / 60.0)
            .with_context_setup(Editor::<V>::prepare)
            .build_ui_state(|ui, editor: &mut Editor<V>| editor.show(ui), editor);
        Self { harness, host }
    }

    pub fn centre(&self, name: &str) -> Pos2 {
        self.harness.get_by_label(name).rect().center()
    }

    /// Whether any control's name, or the footer, contains `text`.
    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// Draws one frame with this event.
    pub fn send(&mut self, event: Event) {
        self.harness.event(event);
        self.harness.step();
    }

    /// Holds these modifier keys down from now on.
    pub fn hold(&mut self, modifiers: Modifiers) {
        self.send(Event::ModifiersChanged(modifiers));
    }

    /// Moves the pointer to `pos`, and presses or releases its primary button there.
    pub fn button(&mut self, pos: Pos2, pressed: bool) {
        let modifiers = self.harness.ctx.input(|input| input.modifiers);
        self.send(Event::PointerMoved(pos));
        self.send(Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers });
    }

    /// Clicks `count` times in quick succession, long after any earlier click.
    pub fn clicks(&mut self, name: &str, count: usize) {
        self.harness.run_steps(FRAMES_BETWEEN_CLICKS);
        let pos = self.centre(name);
        for _ in 0..count {
            self.button(pos, true);
            self.button(pos, false);
        }
        self.harness.run_steps(3);
    }

    pub fn click(&mut self, name: &str) {
        self.clicks(name, 1);
    }

    pub fn right_click(&mut self, name: &str) {
        let pos = self.centre(name);
        let button = PointerButton::Secondary;
        let modifiers = Modifiers::NONE;
        self.send(Event::PointerMoved(pos));
        for pressed in [true, false] {
            self.send(Event::PointerButton { pos, button, pressed, modifiers });
        }
        self.harness.run_steps(3);
    }

    /// Drags in four even moves.
    pub fn drag(&mut self, name: &str, by: Vec2) {
        let from = self.centre(name);
        self.button(from, true);
        for quarter in 1..=4 {
            self.send(Event::PointerMoved(from + by * quarter as f32 / 4.0));
        }
        self.button(from + by, false);
        self.harness.step();
    }

    /// Replaces the focused field's text, then presses a key.
    pub fn type_text(&mut self, text: &str, then: Key) {
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.send(Event::Text(text.to_owned()));
        self.harness.key_press(then);
        self.harness.run_steps(3);
    }
}
