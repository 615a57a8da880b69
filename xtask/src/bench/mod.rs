//! Speed as ratios within one run, and the Gate's hit rates. `docs/measurements.md` has the method.

mod level_gate;

use crate::workspace::Workspace;
use anyhow::Result;
use crossflux_cli::bundle::Bundle;
use crossflux_cli::host::Plugin;
use crossflux_testkit::audio::{Audio, recording};
use crossflux_testkit::hits;
use crossflux_testkit::player::Player;
use level_gate::LevelGate;
use shared_dsp::InstructionSet;
use shared_dsp::effects::gate::{Gate, GateSettings};
use shared_dsp::flux::{Bank, Flux, Measure};
use std::ops::Range;
use std::time::Instant;

const RATE: f32 = 48_000.0;
const ROUNDS: usize = 25;

type Process<'a> = Box<dyn FnMut(&mut Audio, Range<usize>) -> Result<()> + 'a>;

struct Case<'a> {
    name: String,
    block: usize,
    process: Process<'a>,
    /// Each block's least time over the rounds, in seconds.
    times: Vec<f64>,
}

impl<'a> Case<'a> {
    fn new(
        name: impl Into<String>,
        block: usize,
        process: impl FnMut(&mut Audio, Range<usize>) -> Result<()> + 'a,
    ) -> Self {
        Self { name: name.into(), block, process: Box::new(process), times: Vec::new() }
    }

    fn run(&mut self, input: &Audio) -> Result<()> {
        // The other cases have emptied the caches.
        let (mut warm_up, mut audio) = (input.clone(), input.clone());
        (0..8192)
            .step_by(self.block)
            .try_for_each(|i| (self.process)(&mut warm_up, i..i + self.block))?;
        self.times.resize(input[0].len() / self.block, f64::INFINITY);
        for (i, least) in self.times.iter_mut().enumerate() {
            let start = Instant::now();
            (self.process)(&mut audio, i * self.block..(i + 1) * self.block)?;
            *least = least.min(start.elapsed().as_secs_f64());
        }
        std::hint::black_box(audio);
        Ok(())
    }

    fn frame_ns(&self) -> f64 {
        1e9 * self.times.iter().sum::<f64>() / (self.times.len() * self.block) as f64
    }
}

fn cases<'a>(bundle: &Bundle, key: &'a Audio) -> Result<Vec<Case<'a>>> {
    let mut level_gate = LevelGate::new(RATE);
    let mut cases = vec![Case::new("Level gate", 512, move |audio, block| {
        level_gate.process(audio, block);
        Ok(())
    })];
    for (block, settings) in [
        (512, &[][..]),
        (64, &[]),
        (512, &["Low=100", "High=5k"]),
        (512, &["Stereo=Independent"]),
        (512, &["Detector=Paper flux"]),
        (512, &["Detector=Dissonance"]),
    ] {
        let plugin: Plugin = Player::new(bundle, 2, settings)?.deactivate();
        let mut player = Player::activate(plugin, RATE.into(), 2)?;
        let name = format!(
            "Gate bundle, {}",
            if settings.is_empty() { "defaults".into() } else { settings.join(" ") }
        );
        cases.push(Case::new(name, block, move |audio, block| {
            let Player { processor, .. } = &mut player;
            processor.process(audio, Some(key), block, &[]).map(drop)
        }));
    }
    for (name, set) in InstructionSet::available() {
        let (mut gate, settings) =
            (Gate::with_instruction_set(RATE, 2, set), GateSettings::default());
        cases.push(Case::new(format!("Gate processor, {name}"), 512, move |audio, block| {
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
    let bundle = Bundle::load(&workspace.bundled().join("Crossflux Gate.clap"))?;
    let input = recording("tabla", 2)?;
    let mut cases = cases(&bundle, &input)?;
    // In turns, so that a busy moment on the machine falls on all alike.
    (0..ROUNDS).try_for_each(|_| cases.iter_mut().try_for_each(|case| case.run(&input)))?;
    println!(
        "\n| Stereo at 48 kHz | Block | ns a frame | × level gate | Worst block ÷ mean |\n|---|---|---|---|---|"
    );
    for case in &cases {
        let (ns, worst) = (case.frame_ns(), case.times.iter().copied().fold(0.0, f64::max));
        let (ratio, spike) = (ns / cases[0].frame_ns(), 1e9 * worst / case.block as f64 / ns);
        println!("| {} | {} | {ns:.1} | {ratio:.2} | {spike:.1} |", case.name, case.block);
    }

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
