//! The Rack's speed, against the Shifter's.

use super::timing::{Case, RATE, compare};
use crate::workspace::Workspace;
use anyhow::Result;
use crossflux_testkit::audio::recording;
use shared_dsp::InstructionSet;
use shared_dsp::effects::rack::{Module, Rack, RackSettings, Song};

/// With Time at work, and not merely delaying.
pub const ALL_ON: [&str; 9] = [
    "Waveguide On=On",
    "Filter On=On",
    "Tremolo On=On",
    "Time On=On",
    "Delay On=On",
    "Reverb On=On",
    "Pan On=On",
    "Time Pitch=7",
    "Time Speed=70",
];

pub fn run(workspace: &Workspace) -> Result<()> {
    let (rack, input) = (workspace.bundle("Rack")?, &recording("tabla", 2)?);
    let mut cases = vec![
        Case::bundle(&workspace.bundle("Shifter")?, 512, &["Pitch=7"], input)?.named("Shifter, +7"),
    ];
    cases.push(Case::bundle(&rack, 512, &[], input)?.named("All off"));
    for block in [512, 64] {
        cases.push(Case::bundle(&rack, block, &ALL_ON, input)?.named("All on"));
    }
    let targets = [
        "Waveguide Frequency",
        "Filter Cutoff",
        "Tremolo Rate",
        "Time Position",
        "Delay Time",
        "Reverb Decay",
        "Reverb Pre-delay",
        "Pan Position",
    ];
    let route =
        |(target, n)| [format!("Route {n} Source=Sidechain"), format!("Route {n} Target={target}")];
    let routes: Vec<String> = targets.into_iter().zip(1..).flat_map(route).collect();
    let swept: Vec<&str> = ALL_ON.into_iter().chain(routes.iter().map(String::as_str)).collect();
    cases.push(
        Case::bundle(&rack, 512, &swept, input)?
            .named("All on, and each swept by the sidechain's level"),
    );
    for on in &ALL_ON[..Module::ALL.len()] {
        cases.push(Case::bundle(&rack, 512, &[on, "Time Pitch=7"], input)?.named(on));
    }
    let mut settings = RackSettings::default();
    Module::ALL
        .iter()
        .for_each(|&module| (settings[module].on, settings[module].mix) = (true, 0.5));
    (settings.time.semitones, settings.time.speed) = (7.0, 0.7);
    let sets = InstructionSet::available()
        .into_iter()
        .map(|(name, set)| (format!("Processor, {name}"), set, 1.0));
    // Its last case is fed 10⁻¹⁴ of the sound, where every feedback path is about to end.
    for (name, set, gain) in
        sets.chain([("Processor, at the end of a tail".into(), InstructionSet::best(), 1e-14)])
    {
        let mut rack = Rack::with_instruction_set(RATE, 2, set);
        let case = Case::new(name, 512, move |audio, block| {
            let [left, right] = &mut audio[..] else { return Ok(()) };
            let audio = &mut [&mut left[block.clone()], &mut right[block]];
            audio.iter_mut().for_each(|channel| channel.iter_mut().for_each(|x| *x *= gain));
            rack.process(&settings, Song::default(), audio);
            Ok(())
        });
        cases.push(case);
    }
    compare("Rack", cases, input)
}
