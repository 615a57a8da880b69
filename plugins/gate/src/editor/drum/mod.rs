//! Learning a drum in the editor.
//!
//! The lesson's page takes the display's place. It listens to some playing, and then shows what it
//! made of it for review. After that, the live picture shows each hit as it is judged. The drum
//! itself is the plugin's, and every change of it is a step of the undo history.

pub mod dots;
mod hits;
mod lesson;
mod review;
#[cfg(test)]
mod tests;
mod timeline;

pub use hits::LiveHits;
pub use lesson::{HEARS_S, LessonPage};

use crossflux_ui::Controls;
use crossflux_ui::theme::{self, BODY, DIM, SMALL, TEXT};
use crossflux_ui::widgets::Button;
use egui::{Align2, Rect, Response, Ui, vec2};
use shared_dsp::effects::gate::drum::{Example, Fingerprint, with_examples};

const BAR_BUTTON_WIDTH: f32 = 84.0;
const BAR_BUTTON_HEIGHT: f32 = 22.0;
/// The room at the right of a panel's top that the Pause button takes.
const PAUSE_ROOM: f32 = 72.0;

/// Shows a button in the row at the top of a panel. `place` counts from the Pause button leftwards.
fn bar_button(ui: &Ui, panel: Rect, place: usize, button: Button<'_>) -> Response {
    let from_right = PAUSE_ROOM + (BAR_BUTTON_WIDTH + 6.0) * place as f32 + BAR_BUTTON_WIDTH;
    let corner = panel.right_top() + vec2(-from_right, 6.0);
    button.show(ui, Rect::from_min_size(corner, vec2(BAR_BUTTON_WIDTH, BAR_BUTTON_HEIGHT)))
}

/// Teaches the drum what one attack is, as part of the open step of the undo history.
fn correct(fingerprint: Fingerprint, is_drum: bool, controls: &mut Controls<'_>) {
    let example = Example { fingerprint, is_drum, is_corrected: true };
    controls.set_drum(&with_examples(controls.drum().examples(), &[example]));
    let outcome = if is_drum { "keeps" } else { "refuses" };
    controls.notify(Ok(format!("The Gate now {outcome} hits like that one.")));
}

/// Says in `rect` what the drum is known from, and offers to forget it.
pub fn show_knowledge(ui: &Ui, rect: Rect, button: Rect, controls: &mut Controls<'_>) {
    let drum = controls.drum();
    let hits = drum.examples().iter().filter(|example| example.is_drum).count();
    let others = drum.examples().len() - hits;
    let lines = [
        ("learnt from".to_owned(), SMALL, DIM),
        (format!("{hits} of the drum"), BODY, TEXT),
        (format!("{others} of spill"), BODY, TEXT),
    ];
    for (row, (text, size, colour)) in lines.into_iter().enumerate() {
        let at = rect.center() + vec2(0.0, 19.0 * (row as f32 - 1.5));
        theme::text(ui, at, Align2::CENTER_CENTER, &text, size, colour);
    }
    if hits == 0 {
        controls
            .warn("No hit is marked as the drum, so the gate never opens. Click the dot of one.");
    }

    let response = Button::new("Forget drum").show(ui, button);
    controls.hint(
        &response,
        "Goes back to opening on every attack, by Threshold. Undo brings the drum back.",
    );
    if response.clicked() {
        controls.as_one_step("forgetting the drum", |controls| controls.set_drum(&[]));
    }
}
