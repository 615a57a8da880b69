//! The live picture's dots: each attack at its likeness to the drum. A click on one corrects it.

use super::correct;
use super::dots::{self, Dot};
use crate::editor::GateReading;
use crate::editor::history::History;
use crossflux_ui::plot::Plot;
use crossflux_ui::{Controls, Frame};
use egui::Ui;
use shared_dsp::effects::gate::GateSettings;

/// A dot that scrolls is hard to hit. So the picture waits while the pointer moves over it, and for
/// this long after. A pointer that is only left there does not stop it.
const WAIT_S: f32 = 1.5;

#[derive(Default)]
pub struct LiveHits {
    /// For how much more audio the picture waits.
    wait_s: f32,
}

impl LiveHits {
    pub fn holds_picture(&self) -> bool {
        self.wait_s > 0.0
    }

    pub fn feed(&mut self, frame: &Frame<GateReading>) {
        self.wait_s = (self.wait_s - frame.duration_s).max(0.0);
    }

    pub fn show(
        &mut self,
        ui: &Ui,
        plot: &Plot,
        history: &mut History,
        settings: &GateSettings,
        controls: &mut Controls<'_>,
    ) {
        // While the line is dragged, the user wants to see what it does.
        let is_dragging = ui.input(|input| input.pointer.is_decidedly_dragging());
        if !ui.rect_contains_pointer(plot.rect) || is_dragging {
            self.wait_s = 0.0;
        } else if ui.input(|input| input.pointer.delta() != egui::Vec2::ZERO) {
            self.wait_s = WAIT_S;
        }

        let mut dots = Vec::new();
        for (time_s, column) in history.timed() {
            if let Some(attack) = column.attack {
                dots.push(Dot {
                    at: plot.at(time_s, attack.verdict.likeness),
                    fingerprint: attack.fingerprint,
                    is_kept: attack.verdict.is_kept,
                    number: column.number,
                });
            }
        }
        if let Some(dot) = dots::show(ui, "Live hit", dots, controls) {
            controls.as_one_step("correcting a hit", |controls| {
                correct(dot.fingerprint, !dot.is_kept, controls);
            });
            history.judge_again(&controls.drum(), settings);
        }
    }
}
