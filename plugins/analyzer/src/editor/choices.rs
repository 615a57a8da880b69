//! What the editor shows. These are stored with the project, but are no parameters.

use crossflux_ui::{Controls, Menu, Preference};
use shared_dsp::constant_q::{Alignment, Design, Window};
use shared_dsp::features::Feature;

pub const MAX_LANES: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub enum Page {
    Spectrogram,
    Flux,
}

pub const PAGE: Preference<Page> = Preference {
    key: "page",
    name: "Page",
    help: "The spectrogram with the pinned lanes, or the four pictures of the flux.",
    options: &[
        (Page::Spectrogram, "spectrogram", "Spectrogram"),
        (Page::Flux, "flux", "Flux plots"),
    ],
    default: 0,
};

pub const OVERLAY: Preference<bool> = Preference {
    key: "overlay",
    name: "Overlay",
    help: "Shows the input and the sidechain together, in two colours.",
    options: &[(false, "off", "Off"), (true, "on", "On")],
    default: 0,
};

pub const SPAN: Preference<f32> = Preference {
    key: "span",
    name: "Span",
    help: "How much history is shown, and exported.",
    options: &[(2.0, "2", "2 s"), (4.0, "4", "4 s"), (8.0, "8", "8 s")],
    default: 1,
};

const RESOLUTION: Preference<usize> = Preference {
    key: "resolution",
    name: "Bins an octave",
    help: "More bins part closer notes, and need longer frames.",
    options: &[(12, "12", "12"), (24, "24", "24"), (48, "48", "48")],
    default: 1,
};

const ALIGNMENT: Preference<Alignment> = Preference {
    key: "alignment",
    name: "Alignment",
    help: "Right shows the highs soonest. Middle lines up all frequencies in time. Left starts all frames together.",
    options: &[
        (Alignment::Left, "left", "Left"),
        (Alignment::Middle, "middle", "Middle"),
        (Alignment::Right, "right", "Right"),
    ],
    default: 1,
};

const WINDOW: Preference<Window> = Preference {
    key: "window",
    name: "Window",
    help: "Hann gives narrower lines; Blackman leaks less around loud ones.",
    options: &[(Window::Hann, "hann", "Hann"), (Window::Blackman, "blackman", "Blackman")],
    default: 0,
};

const LONGEST_FRAME: Preference<f32> = Preference {
    key: "longest_frame",
    name: "Longest frame",
    help: "A cap makes the bass sharper in time and blunter in pitch.",
    options: &[
        (0.1, "100", "100 ms"),
        (0.25, "250", "250 ms"),
        (0.5, "500", "500 ms"),
        (f32::INFINITY, "none", "No cap"),
    ],
    default: 1,
};

pub const TRIGGER: Preference<Feature> = Preference {
    key: "trigger",
    name: "Trigger to tune",
    help: "Which trigger these knobs tune. Click its meter to see its signal and thresholds.",
    options: &[
        (Feature::Onset, "onset", "Onset"),
        (Feature::AmpTransient, "amp", "Amp"),
        (Feature::CentroidTransient, "centroid", "Centroid"),
        (Feature::KurtosisTransient, "kurtosis", "Kurtosis"),
        (Feature::PitchUp, "pitch", "Pitch"),
    ],
    default: 0,
};

pub fn view_menus() -> [Menu; 5] {
    [SPAN.menu(), RESOLUTION.menu(), ALIGNMENT.menu(), WINDOW.menu(), LONGEST_FRAME.menu()]
}

pub fn design(controls: &Controls<'_>) -> Design {
    Design {
        bins_per_octave: RESOLUTION.get(controls),
        alignment: ALIGNMENT.get(controls),
        window: WINDOW.get(controls),
        longest_frame_s: LONGEST_FRAME.get(controls),
    }
}

/// The menu of the features that have a range, and the one chosen in it.
pub fn ranged(controls: &Controls<'_>) -> (Menu, Feature) {
    let features: Vec<Feature> = Feature::ALL.iter().copied().filter(|f| !f.is_trigger()).collect();
    let menu = Menu {
        key: "range",
        name: "Feature to scale",
        help: "Which feature's range these knobs set.",
        entries: features.iter().map(|feature| (feature.info().id, feature.info().name)).collect(),
        default: 0,
    };
    let chosen = features[menu.chosen(controls)];
    (menu, chosen)
}

/// The features that have a lane, from the top.
pub fn pins(controls: &Controls<'_>) -> Vec<Feature> {
    let Some(ids) = controls.recall("pins") else { return vec![Feature::Centroid, Feature::Onset] };
    let listed =
        ids.split(',').filter_map(|id| Feature::ALL.iter().find(|feature| feature.info().id == id));
    let mut pins = Vec::new();
    for &feature in listed {
        if !pins.contains(&feature) && pins.len() < MAX_LANES {
            pins.push(feature);
        }
    }
    pins
}

/// Pins a feature and brings up its knobs, or unpins it. The oldest lane makes room.
pub fn toggle_pin(controls: &mut Controls<'_>, feature: Feature) {
    let mut pins = pins(controls);
    if pins.contains(&feature) {
        pins.retain(|&pin| pin != feature);
    } else {
        pins.push(feature);
        pins.drain(..pins.len().saturating_sub(MAX_LANES));
        let tuned = if feature == Feature::PitchDown { Feature::PitchUp } else { feature };
        match TRIGGER.options.iter().find(|option| option.0 == tuned) {
            Some((_, id, _)) => controls.remember(TRIGGER.key, id),
            None => controls.remember("range", feature.info().id),
        }
        controls.remember(PAGE.key, PAGE.options[0].1);
    }
    controls.remember("pins", &pins.iter().map(|pin| pin.info().id).collect::<Vec<_>>().join(","));
}
