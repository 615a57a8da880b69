//! The pages that a hardware controller shows, with the most used knobs first.

use crossflux_shell::RemotePage;

pub const PAGES: &[RemotePage] = &[
    RemotePage {
        name: "Gate",
        ids: &["threshold", "sharpness", "attack", "hold", "release", "range", "mix", "output"],
    },
    RemotePage {
        name: "Detector",
        ids: &["detector", "source", "smoothing", "low", "high", "floor", "memory", "hysteresis"],
    },
    RemotePage {
        name: "Shape and notes",
        ids: &[
            "mode",
            "attack_gain",
            "sustain_gain",
            "stereo",
            "listen",
            "note_in",
            "note_out",
            "note",
        ],
    },
    RemotePage {
        name: "Drum and lengths",
        ids: &[
            "match",
            "trim",
            "bass_length",
            "low_mid_length",
            "mid_length",
            "high_mid_length",
            "treble_length",
        ],
    },
];
