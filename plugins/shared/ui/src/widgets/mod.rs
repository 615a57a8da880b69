//! Controls, each drawn into a given rectangle.

mod button;
mod choice;
mod handle;
mod knob;
mod popup;
mod text_box;

pub use button::{Button, Icon};
pub use choice::{choice, choice_width, list_popup, menu};
pub use handle::{handle, tag};
pub use knob::{knob, value_box};
pub use popup::{labelled, popup, radio_lines};
pub use text_box::text_box;
