//! Controls, each drawn into a given rectangle.

mod button;
mod choice;
mod knob;

pub use button::{Button, Icon};
pub(crate) use choice::{choice, choice_width};
pub(crate) use knob::knob;
