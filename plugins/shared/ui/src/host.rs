//! What an editor needs from the plugin and its host.

use crossflux_link::Link;
use shared_dsp::effects::gate::drum::{Drum, Example};
use std::sync::Arc;

/// The plugin and its host, as an editor sees them. Parameters go by their index in the manifest.
///
/// Every edit is a gesture: one `begin`, any number of `set`, and one `end`. The host records
/// automation for as long as the gesture lasts.
pub trait Host: Send + 'static {
    /// A parameter's value, in its own unit. After a `set`, it may be the old value until the next
    /// audio block.
    fn value(&self, index: usize) -> f32;

    /// Starts a gesture.
    fn begin(&self, index: usize);

    /// Asks for a new value, during a gesture.
    fn set(&self, index: usize, value: f32);

    /// Ends a gesture.
    fn end(&self, index: usize);

    /// The plugin's bus, sockets and texts.
    fn link(&self) -> &Arc<Link>;

    /// What the plugin has learnt of a drum. Most plugins learn none.
    fn drum(&self) -> Drum {
        Drum::default()
    }

    /// Has the plugin learn its drum from these examples alone.
    fn set_drum(&self, _examples: &[Example]) {}

    /// The latency in force.
    fn latency_s(&self) -> f32;

    /// Whether a new latency waits for a restart that the host has ignored.
    fn is_restart_overdue(&self) -> bool {
        false
    }

    /// A count of the audio blocks processed.
    fn blocks(&self) -> usize;

    /// Asks for the next frame of a picture that moves by itself. A real window paces these frames,
    /// whereas it answers egui's own requests as fast as the screen allows.
    fn keep_moving(&self, ctx: &egui::Context) {
        ctx.request_repaint();
    }

    /// Tells the host that the project has changed in a way that it cannot see: the user has changed
    /// one of the link's texts, the drum, the stored side of A/B, or the preset's name. No lock is held.
    fn mark_changed(&self) {}

    /// Whether the host has a context menu of its own for parameters.
    fn has_menu(&self) -> bool {
        false
    }

    /// Opens that menu. `at` is in egui's points from the window's upper left corner. It is called
    /// during a frame, so a host whose menu blocks should be asked once the frame is over.
    fn open_menu(&self, _index: usize, _at: egui::Pos2) {}
}
