//! The frame that every editor shares. It passes the audio thread's reports on to the plugin's
//! view, and draws the header, meters, controls, modulation panel and footer around that view.

mod footer;
mod layout;

use crate::controls::Edits;
use crate::memory::MAX_SIZE;
use crate::meters::Meters;
use crate::presets::Presets;
use crate::theme::{self, BACKGROUND, DIM, GAP, MUTED};
use crate::view::SILENT_KEY_WARNING_S;
use crate::widgets::Button;
use crate::{Controls, Frame, Group, Host, MIN_SIZE, SharedMemory, Sound, View};
use crate::{group, header, host_menu, modulation};
use crossflux_features::Routes;
use crossflux_params::{Common, Duty, Library, Manifest, Source};
use egui::{CursorIcon, Pos2, Rect, Role, ScrollArea, Sense, Stroke, Ui, Vec2, ViewportCommand};
use egui::{WidgetInfo, pos2, vec2};
use footer::MoreRow;
use layout::Layout;
use std::path::PathBuf;
use std::sync::Arc;

/// A window may fall this far short of the least size before it scrolls, since its size is rounded
/// to whole pixels.
const SIZE_TOLERANCE: f32 = 2.0;
const SIDE_MARGIN: f32 = GAP + 2.0;
const PAUSE_BUTTON_SIZE: Vec2 = vec2(58.0, 22.0);
/// The side of the square in the lower right corner that resizes the window.
const RESIZE_CORNER_SIZE: f32 = 18.0;

/// An open editor: the shared frame around one plugin's view.
pub struct Editor<V: View> {
    view: V,
    manifest: Arc<Manifest>,
    common: Common,
    edits: Edits,
    presets: Presets,
    meters: Meters,
    modulation: modulation::Panel,
    warnings: modulation::Warnings,
    paused: bool,
    /// For how long the track has played while the key, which the plugin listens to, was silent.
    silent_key_s: f32,
    /// The window's size when a drag of its corner began.
    resizing_from: Vec2,
}

impl<V: View> Editor<V> {
    /// `routes` is `None` for a plugin with no modulation. With no `preset_folder`, there are only
    /// the factory presets.
    pub fn new(
        view: V,
        manifest: Arc<Manifest>,
        (common, routes): (Common, Option<Arc<Routes>>),
        host: impl Host,
        memory: SharedMemory,
        preset_folder: Option<PathBuf>,
    ) -> Self {
        Self {
            view,
            common,
            edits: Edits::new(Box::new(host), manifest.specs.len(), memory, routes),
            presets: Presets::new(Library::open(&manifest, preset_folder)),
            manifest,
            meters: Meters::default(),
            modulation: modulation::Panel::default(),
            warnings: modulation::Warnings::default(),
            paused: false,
            silent_key_s: 0.0,
            resizing_from: MIN_SIZE,
        }
    }

    #[cfg(test)]
    pub(crate) fn memory(&self) -> SharedMemory {
        self.edits.memory.clone()
    }

    /// Call once, before the first frame.
    pub fn prepare(ctx: &egui::Context) {
        theme::apply(ctx, V::ACCENT);
    }

    /// Takes the audio thread's next report.
    pub fn feed(&mut self, frame: &Frame<V::Reading>) {
        self.view.feed(frame, self.paused);
        self.meters.feed(frame);
        self.warnings.feed(frame);
        if frame.key_peak > 0.0 {
            self.silent_key_s = 0.0;
        } else if frame.key_peak == 0.0 && !frame.is_silent() {
            self.silent_key_s += frame.duration_s;
        }
    }

    /// Takes the next audio, for a view that asks for it.
    pub fn hear(&mut self, sound: &Sound<'_>) {
        self.view.hear(sound, self.paused);
    }

    /// Draws the whole editor, and acts on the user's input.
    pub fn show(&mut self, ui: &mut Ui) {
        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0.0, BACKGROUND);
        // A host may ignore the least size; scrolling keeps every control in reach.
        let size = window.size() + Vec2::splat(SIZE_TOLERANCE);
        let scrolls = size.x < MIN_SIZE.x || size.y < MIN_SIZE.y;
        ScrollArea::new(scrolls).auto_shrink(false).show(ui, |ui| {
            let (_, rect) = ui.allocate_space(window.size().max(MIN_SIZE));
            self.show_contents(ui, rect.shrink2(vec2(SIDE_MARGIN, 0.0)));
        });
        self.resize_corner(ui, window);
    }

    fn show_contents(&mut self, ui: &mut Ui, rect: Rect) {
        let controls = &mut Controls::new(ui.ctx(), &self.manifest, V::ACCENT, &mut self.edits);
        controls.paused = self.paused;
        let (rows, more_row) = rows_of_controls(&self.view, controls);
        let layout = Layout::new(rect, rows.len(), V::LEAST_DISPLAY, controls);

        let bypass = self.common.bypass.index;
        let history_requests =
            header::show(ui, layout.header, V::NAME, bypass, &mut self.presets, controls);
        let pause_corner = self.view.display(ui, layout.display, controls);
        pause_button(ui, pause_corner, &mut self.paused, controls);
        self.meters.show(ui, layout.meters, controls);
        for (groups, &row_rect) in rows.iter().zip(&layout.rows) {
            group::row(ui, row_rect, controls, groups, &mut self.view);
        }
        if let Some(panel_rect) = layout.modulation {
            self.modulation.show(ui, panel_rect, controls);
        }
        let sentence_rect = footer::buttons(ui, &layout, more_row, controls);
        host_menu::show(ui, controls);

        // Every control has now had its turn, so this frame's edits are complete.
        controls.close_step();
        for direction in history_requests {
            controls.walk_history(direction);
        }

        // The last warning is the one shown, so the plugin's own comes after those of the routes.
        self.warnings.show(controls);
        if let Some(warning) = plugin_warning(&self.common, self.silent_key_s, controls) {
            controls.warn(warning);
        }
        footer::sentence(ui, sentence_rect, controls);
    }

    /// The grip in the lower right corner, by which the user drags the window to a new size.
    fn resize_corner(&mut self, ui: &Ui, window: Rect) {
        let rect = Rect::from_min_max(window.max - Vec2::splat(RESIZE_CORNER_SIZE), window.max);
        let response = ui.interact(rect, ui.scope_id().with("corner"), Sense::drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize"));
        if response.drag_started() {
            self.resizing_from = window.size();
        }
        if let Some(moved) = response.total_drag_delta() {
            let size = (self.resizing_from + moved).round().clamp(MIN_SIZE, MAX_SIZE);
            ui.send_viewport_cmd(ViewportCommand::InnerSize(size));
        }
        response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);

        // The grip is drawn as three diagonal lines.
        let corner = window.max - Vec2::splat(3.0);
        for reach in [4.0, 8.0, 12.0] {
            let ends = [pos2(corner.x - reach, corner.y), pos2(corner.x, corner.y - reach)];
            ui.painter().line_segment(ends, Stroke::new(1.0, MUTED));
        }
    }
}

/// The rows of controls to draw, from the top, and the state of the one behind More.
fn rows_of_controls(view: &impl View, controls: &Controls<'_>) -> (Vec<Vec<Group>>, MoreRow) {
    let is_more_open = controls.edits.memory.lock().more;
    let mut rows = Vec::new();
    let main_groups = view.groups(controls);
    if !main_groups.is_empty() {
        rows.push(main_groups);
    }
    let more_groups = view.more_groups(controls);
    let more_row = if more_groups.is_empty() {
        MoreRow::Absent
    } else if is_more_open {
        rows.push(more_groups);
        MoreRow::Shown
    } else {
        MoreRow::Hidden
    };
    (rows, more_row)
}

fn pause_button(ui: &Ui, upper_right: Pos2, paused: &mut bool, controls: &mut Controls<'_>) {
    let rect = Rect::from_min_size(upper_right - vec2(PAUSE_BUTTON_SIZE.x, 0.0), PAUSE_BUTTON_SIZE);
    let response = Button::new("Pause").colour(DIM).toggle(*paused, controls.accent).show(ui, rect);
    controls.hint(&response, "Freezes the picture. The sound goes on.");
    if response.clicked() {
        *paused = !*paused;
    }
}

/// The most important reason why the plugin may not be doing what the user expects.
fn plugin_warning(
    common: &Common,
    silent_key_s: f32,
    controls: &Controls<'_>,
) -> Option<&'static str> {
    if common.bypass.get(controls.values()) {
        return match controls.manifest.duty {
            Duty::Instrument => Some("Bypassed: it is muted."),
            _ => Some("Bypassed: the input passes unchanged."),
        };
    }
    if controls.is_restart_overdue() {
        return Some(
            "The new latency needs a restart, which the host has ignored. Switch the plugin off and on there.",
        );
    }
    let listens_to_sidechain = common.source(controls.values()) == Source::Sidechain;
    if listens_to_sidechain && silent_key_s > SILENT_KEY_WARNING_S {
        return Some(
            "The sidechain is silent. Route a track to it in the host, or set Source to Input.",
        );
    }
    None
}
