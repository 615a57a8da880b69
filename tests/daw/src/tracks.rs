//! The project's tracks. Each holds one recording, repeated, and at most one plugin.

use crate::plugin::{self, Plugin};

#[derive(Clone, Copy)]
pub struct Track {
    pub name: &'static str,
    /// The name of a file in `assets`, or `GENERATED_SNARE`.
    pub recording: &'static str,
    pub plugin: Option<Plugin>,
    /// Whether the drums go to its plugin's sidechain.
    pub hears_drums: bool,
}

/// In place of a recording: a generated snare microphone, with spill from the rest of the kit.
pub const GENERATED_SNARE: &str = "snare";

const fn with_plugin(name: &'static str, recording: &'static str, plugin: Plugin) -> Track {
    Track { name, recording, plugin: Some(plugin), hears_drums: false }
}

pub const DRUMS: Track =
    Track { name: "Drums", recording: "drums", plugin: None, hears_drums: false };
pub const TABLA: Track = with_plugin("Tabla", "tabla", plugin::GATE);
pub const SNARE: Track = with_plugin("Snare", GENERATED_SNARE, plugin::GATE);
pub const PAD: Track = Track { hears_drums: true, ..with_plugin("Pad", "drone", plugin::RACK) };
pub const GUITAR: Track =
    Track { hears_drums: true, ..with_plugin("Guitar", "guitar", plugin::ANALYZER) };
pub const DRONE: Track = with_plugin("Drone", "drone", plugin::RACK);
pub const GRIT: Track = with_plugin("Grit", "drums", plugin::DISTORTION);
pub const HARMONY: Track = with_plugin("Harmony", "guitar", plugin::SHIFTER);
pub const HITS: Track = with_plugin("Hits", "hits", plugin::TRANSLATOR);
pub const KEYS: Track = with_plugin("Keys", "drone", plugin::SYNTH);

/// One for each plugin.
pub const WITH_PLUGINS: [Track; 7] = [TABLA, PAD, GUITAR, GRIT, HARMONY, HITS, KEYS];
