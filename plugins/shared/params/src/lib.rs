//! A parameter is declared once, as a [`Spec`]. Its host parameter, knob, preset entry and row in
//! the manual all follow from that. The plugins and the command line share this crate.

#![forbid(unsafe_code)]

mod automation;
mod common;
mod decimal_marks;
mod declare;
pub mod drum_text;
mod library;
mod manifest;
mod preset;
mod spec;
mod text_file;
mod value_text;

pub use automation::{Automation, AutomationError, PointError, parse_times, read_times};
pub use common::{Common, Duty, Source};
pub use declare::{Choice, Declare, Number, Options, Switch};
pub use library::{Entry, Library, LibraryError};
pub use manifest::{Manifest, UnknownName};
pub use preset::{FullPreset, Preset, PresetError};
pub use spec::{Alternative, Kind, Purpose, Range, Role, Spec, Unit};
pub use text_file::{TextFileError, write_numbered};
pub use value_text::{ValueError, parse_seconds};
