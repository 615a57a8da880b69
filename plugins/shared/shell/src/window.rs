//! Puts the editor in the host's window.
//!
//! A [`Window`] lasts as long as the plugin, and answers the host's questions about size. Each time
//! the host opens it, it makes an `App`, which feeds the editor and draws it until it is closed.

use crate::host_link::HostLink;
use crate::host_params::HostParams;
use crate::product::Reading;
use crate::telemetry::Receiver;
use crate::{Product, framework};
use crossflux_features::Routes;
use crossflux_params::{Common, Library};
use crossflux_ui::{Editor, MIN_SIZE, View, ZOOMS};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug::prelude::AtomicF32;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// How often the window looks for news from the audio thread, and moves its pictures on. The user's
/// input is drawn without this wait. An editor's cost is nearly proportional to its frames, and this
/// is every third refresh of a 60 Hz screen. `cargo xtask bench editors` measures that cost.
const LIVE_FRAME_INTERVAL: Duration = Duration::from_millis(50);

/// The screen's pixels per point, which the editor's size in pixels depends on.
pub(crate) struct ScreenScale {
    factor: AtomicF32,
    /// Whether an open window has reported it. That outranks what the host has announced.
    is_measured: AtomicBool,
}

impl Default for ScreenScale {
    fn default() -> Self {
        Self { factor: AtomicF32::new(1.0), is_measured: AtomicBool::new(false) }
    }
}

impl ScreenScale {
    pub fn get(&self) -> f64 {
        self.factor.load(Ordering::Relaxed).into()
    }

    fn measure(&self, factor: f64) {
        self.factor.store(factor as f32, Ordering::Relaxed);
        self.is_measured.store(true, Ordering::Relaxed);
    }
}

/// Opens editors at the remembered size and zoom.
pub struct Window<P: Product> {
    pub(crate) host_params: Arc<HostParams>,
    pub(crate) telemetry: Arc<Receiver<Reading<P>>>,
    pub(crate) params: P::Params,
    pub(crate) common: Common,
    pub(crate) routes: Option<Arc<Routes>>,
    pub(crate) screen_scale: Arc<ScreenScale>,
}

impl<P: Product> nice_plug::editor::Editor for Window<P> {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn std::error::Error>> {
        // The adapter's size cannot be set later, so each window gets a new adapter.
        let memory = self.host_params.memory.get();
        let state = EguiEditorState::from_size(LogicalSize::<f32>::from(memory.size), memory.zoom);
        let settings = EguiNiceSettings::new()
            .with_tile(P::NAME)
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(LIVE_FRAME_INTERVAL);
        let app = App::<P>::new(self, context.clone(), memory.zoom);
        nice_plug_egui::create_egui_editor(state, self.host_params.repaint.clone(), settings, app)
            .ok_or("the editor could not be made")?
            .spawn(parent, wait_for_parent, fallback_scale_factor, context, host)
    }

    fn size(&self) -> NativeSize<u32> {
        let memory = self.host_params.memory.get();
        let size = LogicalSize::<f32>::from(memory.size.map(|side| side * memory.zoom));
        NativeSize::from_size(size.into(), self.screen_scale.get())
    }

    #[cfg(patched)]
    fn expect_scale_factor(&self, factor: f64) {
        if !self.screen_scale.is_measured.load(Ordering::Relaxed) {
            self.screen_scale.factor.store(factor as f32, Ordering::Relaxed);
        }
    }

    fn track_info_updated(&self, info: nice_plug::plugin::TrackInfo) {
        info.name().clone_into(&mut self.host_params.link.track_name());
    }

    fn resize_hint(&self) -> ResizeHint {
        let least_zoom_percent = f32::from(ZOOMS[0]);
        let least = MIN_SIZE * least_zoom_percent / 100.0;
        ResizeHint::resizable().with_min_logical_size(LogicalSize::new(least.x, least.y))
    }
}

/// One open window.
struct App<P: Product> {
    editor: Editor<P::View>,
    host_params: Arc<HostParams>,
    telemetry: Arc<Receiver<Reading<P>>>,
    screen_scale: Arc<ScreenScale>,
    zoom: f32,
}

impl<P: Product> App<P> {
    fn new(window: &Window<P>, context: GuiContext, zoom: f32) -> Self {
        let host_params = window.host_params.clone();
        let telemetry = window.telemetry.clone();
        telemetry.open(P::View::HEARS_S > 0.0);
        let editor = Editor::new(
            P::View::new(window.params, window.common),
            host_params.manifest.clone(),
            (window.common, window.routes.clone()),
            HostLink {
                host_params: host_params.clone(),
                telemetry: telemetry.clone(),
                screen_scale: window.screen_scale.clone(),
                context,
            },
            host_params.memory.clone(),
            Library::user_folder(&host_params.manifest),
        );
        Self { editor, host_params, telemetry, screen_scale: window.screen_scale.clone(), zoom }
    }
}

impl<P: Product> Drop for App<P> {
    fn drop(&mut self) {
        self.telemetry.open_editors.fetch_sub(1, Ordering::Relaxed);
        self.screen_scale.is_measured.store(false, Ordering::Relaxed);
    }
}

impl<P: Product> NiceEguiApp for App<P> {
    fn build(
        &mut self,
        ctx: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        Editor::<P::View>::prepare(&ctx);
        framework::leave_keys_to_the_host(frame);
        self.screen_scale.measure(frame.baseview_window().scale_factor());
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        if self.telemetry.is_stale() {
            self.telemetry.discard();
        }
        for frame in self.telemetry.take_frames() {
            self.editor.feed(&frame);
        }
        if let Ok(mut tap) = self.telemetry.tap.lock()
            && let Some(sound) = tap.receive()
        {
            self.editor.hear(&sound);
        }
        self.editor.show(ui);
    }

    fn resized(&mut self, size: WindowSize) {
        // The adapter's scale includes the zoom, and its logical size leaves it out.
        self.screen_scale.measure(size.scale_factor / f64::from(self.zoom));
        self.host_params.memory.update(|memory| {
            memory.size = size.logical.cast::<f32>().into();
            memory.zoom = self.zoom;
        });
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.zoom = zoom;
        self.host_params.memory.update(|memory| memory.zoom = zoom);
    }
}
