//! The analysis by its parts, and the whole command against `aubiopitch`.

use super::level_gate::LevelGate;
use super::timing::{Case, RATE, compare};
use crate::workspace::{self, Workspace};
use anyhow::Result;
use crossflux_cli::wav_writer::WavWriter;
use crossflux_testkit::audio::{Audio, recording};
use shared_dsp::InstructionSet;
use shared_dsp::constant_q::{Alignment, ConstantQ, Design, Window};
use shared_dsp::features::{Analysis, AnalysisSettings, Feature, FeatureSet};
use std::hint::black_box;
use std::process::{Command, Stdio};
use std::time::Instant;

const FILE_S: usize = 120;
const RUNS: usize = 7;

fn analysis<'a>(name: &str, features: FeatureSet, set: InstructionSet) -> Case<'a> {
    let mut analysis = Analysis::new(RATE, 2, features).with_instruction_set(set);
    Case::new(name, 512, move |audio, block| {
        let input = [&audio[0][block.clone()], &audio[1][block]];
        analysis.process(&AnalysisSettings::default(), &input, |step| _ = black_box(step));
        Ok(())
    })
}

fn parts(workspace: &Workspace, input: &Audio) -> Result<()> {
    let bundle = workspace.bundle("Analyzer")?;
    let mut cases = vec![LevelGate::case(), Case::bundle(&bundle, 512, &[], input)?];
    for (name, set) in InstructionSet::available() {
        cases.push(analysis(&format!("All features, {name}"), FeatureSet::all(), set));
    }
    for feature in [Feature::Rms, Feature::Flux, Feature::Centroid, Feature::Onset, Feature::Pitch]
    {
        let name = format!("`{}` alone", feature.info().id);
        cases.push(analysis(&name, FeatureSet::of(&[feature]), InstructionSet::best()));
    }
    let design = Design {
        bins_per_octave: 24,
        alignment: Alignment::Middle,
        window: Window::Hann,
        longest_frame_s: 0.25,
    };
    let mut transform = ConstantQ::new(RATE, &design);
    cases.push(Case::new("Constant-Q transform, a channel", 512, move |audio, block| {
        transform.process(&audio[0][block], |hop| _ = black_box(hop.powers()));
        Ok(())
    }));
    compare("Analyzer", cases, input)
}

/// Both read the same file and print their text, so each is timed as a user would run it.
fn against_aubio(workspace: &Workspace) -> Result<()> {
    if Command::new("aubiopitch").arg("-h").output().is_err() {
        println!("\nInstall aubio's tools to compare the analysis with aubiopitch.");
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("input.wav");
    let mut file = WavWriter::create(&path, RATE as u32, 2)?;
    let clips = ["tabla", "guitar", "drums", "drone"].map(|name| recording(name, 2));
    let clips: Vec<Audio> = clips.into_iter().collect::<Result<_>>()?;
    let mut left = FILE_S * RATE as usize;
    for clip in clips.iter().cycle() {
        let len = clip[0].len().min(left);
        file.write(clip, 0..len)?;
        left -= len;
        if left == 0 {
            break;
        }
    }
    file.finish()?;

    let mut aubio = Command::new("aubiopitch");
    let mut ours = Command::new(workspace.target.join("release/crossflux"));
    let mut commands = [
        ("aubiopitch", aubio.arg("-i").arg(&path), f64::INFINITY),
        ("crossflux analyze", ours.arg("analyze").arg(&path), f64::INFINITY),
    ];
    for _ in 0..RUNS {
        for (_, command, least) in &mut commands {
            let start = Instant::now();
            workspace::run(command.stdout(Stdio::null()).stderr(Stdio::null()))?;
            *least = least.min(start.elapsed().as_secs_f64());
        }
    }
    println!("\n| {FILE_S} s of stereo | × real time | × the first |\n|---|---|---|");
    for (name, _, least) in &commands {
        println!("| `{name}` | {:.0} | {:.2} |", FILE_S as f64 / least, least / commands[0].2);
    }
    Ok(())
}

pub fn run(workspace: &Workspace) -> Result<()> {
    parts(workspace, &recording("tabla", 2)?)?;
    against_aubio(workspace)
}
