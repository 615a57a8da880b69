//! The Shifter's speed. `comparison/compare.py` sets it beside its peers.

use super::level_gate::LevelGate;
use super::timing::{Case, RATE, compare};
use crate::workspace::Workspace;
use anyhow::Result;
use crossflux_testkit::audio::recording;
use shared_dsp::InstructionSet;
use shared_dsp::effects::shifter::{Shifter, ShifterSettings};

pub fn run(workspace: &Workspace) -> Result<()> {
    let (bundle, input) = (workspace.bundle("Shifter")?, recording("tabla", 2)?);
    let mut cases = vec![LevelGate::case()];
    for (block, settings) in [
        (512, &["Pitch=7"][..]),
        (512, &["Pitch=-5"]),
        (64, &["Pitch=-5"]),
        (64, &["Pitch=-5", "Preserve Formants=On"]),
        (512, &["Pitch=-5", "Quality=Live"]),
        (512, &["Pitch=-5", "Quality=Fine"]),
        (512, &["Pitch=0"]),
    ] {
        cases.push(Case::bundle(&bundle, block, settings, &input)?);
    }
    // The system's interruptions lengthen its tail as they do the Shifter's.
    let mut gate = LevelGate::new(RATE);
    cases.push(Case::new("Constant work, as a control", 64, move |audio, block| {
        let mut copy =
            audio.iter().map(|channel| channel[block.clone()].to_vec()).collect::<Vec<_>>();
        for _ in 0..20 {
            copy.iter_mut()
                .zip(&*audio)
                .for_each(|(to, from)| to.copy_from_slice(&from[block.clone()]));
            gate.process(std::hint::black_box(&mut copy), 0..block.len());
        }
        Ok(())
    }));
    for (name, set) in InstructionSet::available() {
        let mut shifter = Shifter::new(RATE, 2).with_instruction_set(set);
        let mut settings = ShifterSettings::default();
        settings.semitones = 7.0;
        cases.push(Case::new(format!("Processor, Pitch=7, {name}"), 512, move |audio, block| {
            let [left, right] = &mut audio[..] else { return Ok(()) };
            shifter.process(&settings, &mut [&mut left[block.clone()], &mut right[block]]);
            Ok(())
        }));
    }
    compare("Shifter", cases, &input)
}
