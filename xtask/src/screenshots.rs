//! The manual's pictures, taken of the real editors while they play a recording.

use crate::workspace::Workspace;
use crate::xvfb::Xvfb;
use anyhow::Result;
use crossflux_cli::host::Plugin;
use crossflux_cli::picture;
use crossflux_testkit::audio::{Audio, recording};
use crossflux_testkit::kit::{LEARN_S, Microphone, Piece};
use crossflux_testkit::player::Player;
use crossflux_testkit::window::HostWindow;
use std::path::Path;

/// The time that an editor gets to open.
const OPENING_S: f32 = 1.0;
/// The time that an editor gets to react to each move, press and release of the mouse.
const REACTION_S: f32 = 0.2;
/// The time that the displays get to fill. It also decides which moment of a recording they show.
const PLAYING_S: f32 = 6.15;

/// In place of a recording's name: a generated snare microphone, from which the Gate first learns.
const SNARE: &str = "snare";
/// The Gate's button that starts the learning, and the one that ends it.
const LEARN_DRUM: [i16; 2] = [716, 63];
const LEARN_NOW: [i16; 2] = [864, 63];

/// One picture. Positions are in pixels from the editor's top left corner.
struct Shot {
    file: &'static str,
    plugin: &'static str,
    recording: &'static str,
    /// What the sidechain gets.
    key: &'static str,
    /// This host never restarts a plugin, so a preset's latency is set beforehand.
    settings: &'static [&'static str],
    /// Where to click first.
    clicks: &'static [[i16; 2]],
    /// Where to leave the pointer. The footer explains the control that is under it.
    pointer: [i16; 2],
}

const SHOTS: &[Shot] = &[
    Shot {
        file: "gate.png",
        plugin: "Gate",
        recording: "tabla",
        key: "tabla",
        settings: &[],
        clicks: &[],
        pointer: [55, 535],
    },
    // The clicks open the preset list, choose "Bowed swell", and open More.
    Shot {
        file: "gate-more.png",
        plugin: "Gate",
        recording: "guitar",
        key: "guitar",
        settings: &["Lookahead=20"],
        clicks: &[[430, 23], [380, 228], [1022, 621]],
        pointer: [160, 535],
    },
    Shot {
        file: "gate-learn.png",
        plugin: "Gate",
        recording: SNARE,
        key: SNARE,
        settings: &[],
        clicks: &[],
        pointer: [240, 93],
    },
    // The click is on Done.
    Shot {
        file: "gate-drum.png",
        plugin: "Gate",
        recording: SNARE,
        key: SNARE,
        settings: &[],
        clicks: &[LEARN_NOW],
        pointer: [680, 540],
    },
    Shot {
        file: "analyzer.png",
        plugin: "Analyzer",
        recording: "guitar",
        key: "drums",
        settings: &[],
        clicks: &[],
        pointer: [420, 215],
    },
    // The clicks are on Overlay, and on the amp trigger's meter.
    Shot {
        file: "analyzer-overlay.png",
        plugin: "Analyzer",
        recording: "drone",
        key: "drums",
        settings: &["Source=Sidechain"],
        clicks: &[[298, 63], [1040, 327]],
        pointer: [400, 460],
    },
    // The click is on Flux plots.
    Shot {
        file: "analyzer-flux.png",
        plugin: "Analyzer",
        recording: "tabla",
        key: "tabla",
        settings: &[],
        clicks: &[[150, 63]],
        pointer: [150, 63],
    },
    Shot {
        file: "shifter.png",
        plugin: "Shifter",
        recording: "drone",
        key: "drone",
        settings: &["Pitch=7", "Preserve Formants=On", "Formant=-3"],
        clicks: &[],
        pointer: [560, 250],
    },
    Shot {
        file: "distortion.png",
        plugin: "Distortion",
        recording: "drone",
        key: "drone",
        settings: &["Drive=6", "Low-pass=9k"],
        clicks: &[],
        pointer: [70, 535],
    },
    Shot {
        file: "synth.png",
        plugin: "Synth",
        recording: "drone",
        key: "drone",
        settings: &["Drone=On"],
        clicks: &[],
        pointer: [70, 535],
    },
    Shot {
        file: "routes.png",
        plugin: "Gate",
        recording: "tabla",
        key: "drums",
        settings: &[
            "Route 1 Source=Sidechain",
            "Route 1 Feature=Centroid",
            "Route 1 Target=Threshold",
            "Route 1 Depth=25",
            "Route 2 Source=Sidechain",
            "Route 2 Feature=Onset",
            "Route 2 Target=Release",
            "Route 2 Fall=200",
        ],
        clicks: &[],
        pointer: [800, 560],
    },
    Shot {
        file: "translator.png",
        plugin: "Translator",
        recording: "tabla",
        key: "guitar",
        settings: &[
            "Route 1 Source=Input",
            "Route 1 Feature=Level",
            "Route 1 Target=Out 1",
            "Route 1 Depth=100",
            "Route 2 Source=Input",
            "Route 2 Feature=Centroid",
            "Route 2 Target=Out 2",
            "Route 2 Depth=100",
            "Route 3 Source=Sidechain",
            "Route 3 Feature=Onset",
            "Route 3 Target=Out 3",
            "Route 3 Depth=100",
            "Route 3 Fall=150",
            "Out 2 Type=CC 14-bit",
            "Out 3 Type=Note",
            "Out 3 Number=36",
        ],
        clicks: &[],
        pointer: [228, 91],
    },
    Shot {
        file: "rack.png",
        plugin: "Rack",
        recording: "guitar",
        key: "drums",
        settings: &[
            "Waveguide On=On",
            "Filter On=On",
            "Filter Cutoff=300",
            "Filter Resonance=60",
            "Time On=On",
            "Time Speed=75",
            "Time Mix=30",
            "Delay On=On",
            "Delay Sync=1/8 dotted",
            "Delay Cross-feed=100",
            "Delay Feedback=65",
            "Delay Send=20",
            "Reverb On=On",
            "Tremolo Skew=60",
            "Tremolo Phase=180",
            "Route 1 Source=Sidechain",
            "Route 1 Feature=Centroid",
            "Route 1 Target=Filter Cutoff",
            "Route 1 Low=60",
            "Route 1 Fall=100",
            "Route 2 Source=Sidechain",
            "Route 2 Feature=Onset",
            "Route 2 Target=Delay Send",
            "Route 2 Depth=80",
            "Route 2 Fall=300",
        ],
        clicks: &[],
        pointer: [285, 225],
    },
];

/// Takes those whose file names start with `prefix`.
pub fn take(workspace: &Workspace, prefix: &str) -> Result<()> {
    let _screen = Xvfb::start_as_display()?;
    for shot in SHOTS.iter().filter(|shot| shot.file.starts_with(prefix)) {
        let bundle = workspace.bundle(shot.plugin)?;
        let path = workspace.root.join("docs/images").join(shot.file);
        let mut player = Player::new(&bundle, 2, shot.settings)?;
        let input = audio(shot.recording)?;
        let key = audio(shot.key)?;
        player.while_playing(&input, &key, |plugin| shot.take(plugin, &path))?;
        println!("Wrote {}", path.display());
    }
    Ok(())
}

fn audio(name: &str) -> Result<Audio> {
    if name == SNARE {
        return Ok(vec![Microphone::on(Piece::Snare)?.heard().remove(0); 2]);
    }
    recording(name, 2)
}

/// A click is a move, a press and a release.
fn click(window: &mut HostWindow, plugin: &mut Plugin, point: [i16; 2]) -> Result<()> {
    for press in [None, Some(true), Some(false)] {
        window.point(point, press)?;
        window.wait(plugin, REACTION_S)?;
    }
    Ok(())
}

impl Shot {
    /// Opens the editor of a `plugin` that is playing, works it, and saves its picture.
    fn take(&self, plugin: &mut Plugin, path: &Path) -> Result<()> {
        let mut window = HostWindow::open(plugin)?;
        window.wait(plugin, OPENING_S)?;
        if self.recording == SNARE {
            click(&mut window, plugin, LEARN_DRUM)?;
            window.wait(plugin, LEARN_S as f32)?;
            click(&mut window, plugin, LEARN_NOW)?;
        }
        for &point in self.clicks {
            click(&mut window, plugin, point)?;
        }
        window.point(self.pointer, None)?;
        window.wait(plugin, PLAYING_S)?;
        picture::save(path, window.size.map(u32::from), window.pixels()?.as_flattened())?;
        window.close(plugin)
    }
}
