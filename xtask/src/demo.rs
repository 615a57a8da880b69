//! `cargo xtask demo`: runs short recordings through the built plugins, as `crossflux render` does.
//!
//! Each example gives a file before and a file after, and one picture shows them all.

use crate::picture::{self, Comparison};
use crate::workspace::Workspace;
use anyhow::Result;
use crossflux_cli::analyze::Analyze;
use crossflux_cli::audio_reader::AudioReader;
use crossflux_cli::learn::Learn;
use crossflux_cli::render::{Bits, Render};
use crossflux_testkit::audio::recording_path;
use crossflux_testkit::kit::{LEARN_S, Microphone, Piece};
use std::path::Path;

struct Example {
    plugin: &'static str,
    /// How the names of its two files start.
    file: &'static str,
    title: &'static str,
    recording: &'static str,
    /// Sets its options, as the command line would.
    adjust: fn(&mut Render),
}

const EXAMPLES: &[Example] = &[
    Example {
        plugin: "Gate",
        file: "gate",
        title: "Gate: the soft strokes open it as the loud ones do",
        recording: "tabla",
        adjust: |_| {},
    },
    Example {
        plugin: "Gate",
        file: "suppress",
        title: "Suppress: each pluck fades in",
        recording: "guitar",
        adjust: |render| render.preset = Some("Bowed swell".into()),
    },
    Example {
        plugin: "Gate",
        file: "automated",
        title: "Threshold automated from 0 to 1",
        recording: "tabla",
        adjust: |render| render.automate = vec!["Threshold=0:0,4:1".into()],
    },
    Example {
        plugin: "Gate",
        file: "sidechain",
        title: "Sidechain: the tabla plays a drone",
        recording: "drone",
        adjust: |render| render.sidechain = Some(recording_path("tabla")),
    },
    Example {
        plugin: "Analyzer",
        file: "monitor",
        title: "Analyzer: over the tabla, a sine follows the pitch of a guitar on the sidechain",
        recording: "tabla",
        adjust: |render| {
            render.sidechain = Some(recording_path("guitar"));
            render.set = vec!["Monitor=On".into(), "Monitor Level=0".into()];
        },
    },
    Example {
        plugin: "Shifter",
        file: "shifted",
        title: "Shifter: drums a fourth down, with their attacks in place",
        recording: "drums",
        adjust: |render| render.set = vec!["Pitch=-5".into()],
    },
    Example {
        plugin: "Shifter",
        file: "harmony",
        title: "Shifter: a fifth above the guitar, mixed in",
        recording: "guitar",
        adjust: |render| render.preset = Some("Fifth harmony".into()),
    },
    Example {
        plugin: "Distortion",
        file: "distorted",
        title: "Distortion: the guitar's own flux, with its tone swept",
        recording: "guitar",
        adjust: |render| render.automate = vec!["Tone=0:40,2:100".into()],
    },
    Example {
        plugin: "Synth",
        file: "synth",
        title: "Synth: the paper's slow cycle, from silence",
        recording: "tabla",
        adjust: |render| render.preset = Some("Slow cycle".into()),
    },
    Example {
        plugin: "Distortion",
        file: "cross-adaptive",
        title: "Cross-adaptive: over a bus, the drums' hits distort a drone, and their brightness sets its tone",
        recording: "drone",
        adjust: |render| {
            render.bus = vec![format!("1={}", recording_path("drums").display())];
            let settings = [
                "Mix=0",
                "Route 1 Feature=Onset",
                "Route 1 Target=Mix",
                "Route 1 Depth=100",
                "Route 1 Fall=200",
                "Tone=50",
                "Route 2 Feature=Centroid",
                "Route 2 Target=Tone",
                "Route 1 Source=Bus 1",
                "Route 2 Source=Bus 1",
            ];
            render.set = settings.map(String::from).into();
        },
    },
    Example {
        plugin: "Rack",
        file: "string",
        title: "Rack: a guitar on the sidechain tunes a string, and the drums pluck it",
        recording: "drums",
        adjust: |render| {
            render.preset = Some("Sympathetic string".into());
            render.sidechain = Some(recording_path("guitar"));
        },
    },
    Example {
        plugin: "Rack",
        file: "brightness",
        title: "Rack: the tabla's brightness moves a filter on a drone",
        recording: "drone",
        adjust: |render| {
            render.preset = Some("Borrowed brightness".into());
            render.sidechain = Some(recording_path("tabla"));
        },
    },
];

pub fn run(workspace: &Workspace) -> Result<()> {
    let folder = workspace.target.join("demo");
    std::fs::create_dir_all(&folder)?;
    let mut rows = Vec::new();
    println!("\nIn {}:", folder.display());
    for example in EXAMPLES {
        rows.push(example.render(workspace, &folder)?);
        announce(&format!("{}-before.wav, -after.wav", example.file), example.title);
    }
    rows.push(learn_a_snare(workspace, &folder)?);
    picture::waveforms(&folder.join("demo.png"), &rows)?;
    announce("demo.png", "A picture of them all");
    analyze_guitar(&folder)?;
    announce("features.csv, .png", "The features of that guitar");
    readme_pair(workspace, &folder)?;
    announce("drums-before.flac, -after.flac", "The README's pair, which is kept in docs/audio");
    Ok(())
}

fn announce(files: &str, description: &str) {
    println!("  {files:<39}{description}");
}

impl Example {
    /// Writes its two files to `folder`, and returns the first channel of each.
    fn render(&self, workspace: &Workspace, folder: &Path) -> Result<Comparison> {
        let bundle = workspace.bundle(self.plugin)?;
        let input = recording_path(self.recording);

        let mut bypassed = Render::new(&input, &folder.join(format!("{}-before.wav", self.file)));
        bypassed.set = vec!["Bypass=On".into()];
        bypassed.run(&bundle)?;

        let mut processed = Render::new(&input, &folder.join(format!("{}-after.wav", self.file)));
        (self.adjust)(&mut processed);
        processed.run(&bundle)?;

        comparison(self.title, &bypassed.output, &processed.output)
    }
}

fn comparison(title: &str, before: &Path, after: &Path) -> Result<Comparison> {
    let before = AudioReader::open(before)?;
    Ok(Comparison {
        title: title.to_owned(),
        sample_rate: before.sample_rate,
        before: before.read_all()?.remove(0),
        after: AudioReader::open(after)?.read_all()?.remove(0),
    })
}

/// The Gate learns a snare from its microphone with no help, and then gates that microphone.
fn learn_a_snare(workspace: &Workspace, folder: &Path) -> Result<Comparison> {
    let title = "A learnt snare: its ghost notes stay, and the louder spill goes";
    let gate = workspace.bundle("Gate")?;
    let before = folder.join("spill-before.wav");
    Microphone::on(Piece::Snare)?.write(&before, LEARN_S)?;
    let mut learn = Learn::new(&before, &folder.join("snare.txt"));
    learn.plot = Some(folder.join("snare.png"));
    learn.run(&gate)?;

    let mut render = Render::new(&before, &folder.join("spill-after.wav"));
    render.preset = Some(learn.output.display().to_string());
    render.run(&gate)?;
    announce("spill-before.wav, -after.wav", title);
    announce("snare.txt, .png", "The preset that was learnt for it, and its attacks");
    comparison(title, &before, &render.output)
}

/// A drum loop without and with the Gate, in files that are small enough for the repository.
fn readme_pair(workspace: &Workspace, folder: &Path) -> Result<()> {
    let gate = workspace.bundle("Gate")?;
    for (file, bypass) in [("drums-before.flac", "Bypass=On"), ("drums-after.flac", "Bypass=Off")] {
        let mut render = Render::new(&recording_path("drums"), &folder.join(file));
        render.preset = Some("Tight drum room".into());
        render.set = vec![bypass.into()];
        render.bits = Some(Bits::Sixteen);
        render.run(&gate)?;
    }
    Ok(())
}

fn analyze_guitar(folder: &Path) -> Result<()> {
    let mut analyze = Analyze::new(&recording_path("guitar"));
    analyze.features =
        ["level_db", "centroid", "flux", "pitch_hz", "onset"].map(String::from).into();
    analyze.output = Some(folder.join("features.csv"));
    analyze.plot = Some(folder.join("features.png"));
    analyze.run()
}
