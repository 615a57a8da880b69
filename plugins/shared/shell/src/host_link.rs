//! The editor's way to the host: its edits, and what else it has to tell or ask.

use crate::framework;
use crate::host_param::on_param;
use crate::host_params::HostParams;
use crate::telemetry::Receiver;
use crate::window::ScreenScale;
use crossflux_link::Link;
use crossflux_ui::Host;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use shared_dsp::effects::gate::drum::{Drum, Example};
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// The editor's `Host`, when it runs in a real one. `R` is the product's reading.
pub(crate) struct HostLink<R> {
    pub host_params: Arc<HostParams>,
    pub telemetry: Arc<Receiver<R>>,
    pub screen_scale: Arc<ScreenScale>,
    pub context: GuiContext,
}

impl<R: Send + 'static> Host for HostLink<R> {
    fn value(&self, index: usize) -> f32 {
        self.host_params.list[index].unmodulated()
    }

    fn begin(&self, index: usize) {
        let setter = self.context.param_setter();
        on_param!(&self.host_params.list[index], param => setter.begin_set_parameter(param));
    }

    fn set(&self, index: usize, value: f32) {
        let position = self.host_params.manifest.specs[index].to_position(value);
        let setter = self.context.param_setter();
        on_param!(&self.host_params.list[index], param => setter.set_parameter_normalized(param, position));
    }

    fn end(&self, index: usize) {
        let setter = self.context.param_setter();
        on_param!(&self.host_params.list[index], param => setter.end_set_parameter(param));
        // Ardour 7 knows only the automatable parameters, and overlooks an edit of any other.
        if !self.host_params.manifest.specs[index].is_automatable() {
            self.mark_changed();
        }
    }

    fn link(&self) -> &Arc<Link> {
        &self.host_params.link
    }

    fn drum(&self) -> Drum {
        self.host_params.drum.get()
    }

    fn set_drum(&self, examples: &[Example]) {
        self.host_params.set_drum(examples);
    }

    fn latency_s(&self) -> f32 {
        self.telemetry.latency_s.load(Ordering::Relaxed)
    }

    fn is_restart_overdue(&self) -> bool {
        self.telemetry.is_restart_overdue.load(Ordering::Relaxed)
    }

    fn blocks(&self) -> usize {
        self.telemetry.blocks.load(Ordering::Relaxed)
    }

    fn keep_moving(&self, _: &egui::Context) {
        self.host_params.repaint.request_repaint();
    }

    fn mark_changed(&self) {
        framework::mark_dirty(&self.context);
    }

    fn has_menu(&self) -> bool {
        framework::has_param_menu(&self.context)
    }

    fn open_menu(&self, index: usize, at: egui::Pos2) {
        // `at` is in the editor's points, and the host wants the screen's pixels.
        let zoomed = at * self.host_params.memory.get().zoom;
        let from_corner = LogicalSize::new(zoomed.x, zoomed.y);
        let pixels = NativeSize::<u32>::from_size(from_corner.into(), self.screen_scale.get());
        let x = pixels.width as i32;
        let y = pixels.height as i32;
        on_param!(&self.host_params.list[index], param => framework::show_param_menu(&self.context, param, x, y));
    }
}
