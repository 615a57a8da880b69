//! Controls, each drawn into a given rectangle.

mod button;
mod choice;
mod handle;
mod knob;

pub use button::{Button, Icon};
pub(crate) use choice::{choice, choice_width};
pub use handle::{handle, tag};
pub(crate) use knob::knob;
