//! The Gate with a learnt drum: its speed against the plain Gate, the time that learning takes, and
//! its scores on generated microphones.

use super::timing::{Case, compare};
use crate::workspace::Workspace;
use anyhow::Result;
use crossflux_cli::bundle::Bundle;
use crossflux_testkit::audio::{Audio, RATE};
use crossflux_testkit::kit::{self, LEARN_S, Microphone, Piece};
use crossflux_testkit::player::{Player, prepared};
use shared_dsp::effects::gate::drum::{Drum, MAX_EXAMPLES, needed_lookahead_s};
use std::time::Instant;

const CURVE: [&str; 4] =
    ["Bass Length=250", "Low Mid Length=200", "High Mid Length=50", "Treble Length=40"];

pub fn run(workspace: &Workspace) -> Result<()> {
    let bundle = workspace.bundle("Gate")?;
    let microphone = Microphone::on(Piece::Snare)?;
    let start = Instant::now();
    let (drum, _) = microphone.learn()?;
    std::hint::black_box(needed_lookahead_s(&drum));
    let learning_s = start.elapsed().as_secs_f64();

    let input = vec![microphone.heard().remove(0); 2];
    compare("Gate on a snare", cases(&bundle, &drum, &input)?, &input)?;
    let examples = drum.examples().len();
    println!("\nLearning {LEARN_S} s, with {examples} examples, takes {learning_s:.3} s.");
    print_scores(&bundle)
}

fn cases<'a>(bundle: &Bundle, drum: &Drum, key: &'a Audio) -> Result<Vec<Case<'a>>> {
    let fullest: Vec<_> = drum.examples().iter().copied().cycle().take(MAX_EXAMPLES).collect();
    let with_drum = |name: &str, examples: &[_], block: usize| {
        let mut plugin = prepared(bundle, &CURVE)?;
        plugin.set_drum(examples)?;
        Case::plugin(name, plugin, block, key, Vec::new())
    };
    Ok(vec![
        Case::bundle(bundle, 512, &[], key)?,
        Case::bundle(bundle, 512, &CURVE, key)?.named("Bundle, a curve"),
        with_drum("a curve and a drum", drum.examples(), 512)?,
        with_drum("a curve and the largest drum", &fullest, 512)?,
        Case::bundle(bundle, 64, &[], key)?,
        with_drum("a curve and the largest drum", &fullest, 64)?,
    ])
}

fn print_scores(bundle: &Bundle) -> Result<()> {
    println!("\n| Kept, shut | Lookahead 5 ms | 10 ms | 20 ms |\n|---|---|---|---|");
    for piece in [Piece::Kick, Piece::Snare, Piece::Tom] {
        let microphone = Microphone::on(piece)?;
        print!("| {piece:?} |");
        for lookahead in ["Lookahead=5", "Lookahead=10", "Lookahead=20"] {
            let plugin = kit::taught(bundle, &microphone, &["Source=Sidechain", lookahead])?;
            let score = microphone.score(&mut Player::activate(plugin, RATE, 2)?)?;
            print!(" {:.0} %, {:.0} % |", 100.0 * score.kept, 100.0 * score.shut);
        }
        println!();
    }
    Ok(())
}
