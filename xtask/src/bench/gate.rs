//! The Gate's speed against a level gate, and its hit rates.

use super::level_gate::LevelGate;
use super::timing::{Case, RATE, compare};
use crate::workspace::Workspace;
use anyhow::Result;
use crossflux_cli::bundle::Bundle;
use crossflux_testkit::audio::{Audio, recording};
use crossflux_testkit::hits;
use shared_dsp::InstructionSet;
use shared_dsp::effects::gate::{Gate, GateSettings};
use shared_dsp::flux::{Bank, Flux, Measure};

fn cases<'a>(bundle: &Bundle, key: &'a Audio) -> Result<Vec<Case<'a>>> {
    let mut cases = vec![LevelGate::case()];
    for (block, settings) in [
        (512, &[][..]),
        (64, &[]),
        (512, &["Low=100", "High=5k"]),
        (512, &["Stereo=Independent"]),
        (512, &["Detector=Paper flux"]),
        (512, &["Detector=Dissonance"]),
    ] {
        cases.push(Case::bundle(bundle, block, settings, key)?);
    }
    for (name, set) in InstructionSet::available() {
        let (mut gate, settings) =
            (Gate::with_instruction_set(RATE, 2, set), GateSettings::default());
        cases.push(Case::new(format!("Processor, {name}"), 512, move |audio, block| {
            let [left, right] = &mut audio[..] else { return Ok(()) };
            let key = [&key[0][block.clone()], &key[1][block.clone()]];
            gate.process(
                &settings,
                &key,
                &mut [&mut left[block.clone()], &mut right[block]],
                |_, _| {},
            );
            Ok(())
        }));
        let mut flux =
            Flux::new(RATE, 1, Bank::Paper, &[Measure::FirstOrder, Measure::SecondOrder])
                .with_instruction_set(set);
        cases.push(Case::new(
            format!("Eq. 2 and 3 at every sample, mono, {name}"),
            512,
            move |audio, block| {
                let [first, second] = &mut audio[..] else { return Ok(()) };
                flux.process(
                    &[&key[0][block.clone()]],
                    &[1e-12; 512],
                    &mut [&mut first[block.clone()], &mut second[block]],
                );
                Ok(())
            },
        ));
    }
    Ok(cases)
}

pub fn run(workspace: &Workspace) -> Result<()> {
    let (bundle, input) = (workspace.bundle("Gate")?, recording("tabla", 2)?);
    compare("Gate", cases(&bundle, &input)?, &input)?;

    let scenes = hits::scenes()?;
    let names: String = scenes.iter().map(|(name, _)| format!(" {name} |")).collect();
    println!("\n| Hits that pass; mean (worst level) |{names}\n|---|---|---|---|");
    for settings in [
        &["Mode=Gate"][..],
        &["Mode=Suppress"],
        &["Detector=Plain rise"],
        &["Detector=Paper flux"],
        &["Lookahead=0"],
    ] {
        print!("| {} |", settings.join(" "));
        for (_, scene) in &scenes {
            let shares = hits::score(&bundle, scene, settings)?;
            let mean = shares.iter().sum::<f64>() / shares.len() as f64;
            print!(
                " {:.0} % ({:.0} %) |",
                100.0 * mean,
                100.0 * shares.into_iter().fold(1.0, f64::min)
            );
        }
        println!();
    }
    Ok(())
}
