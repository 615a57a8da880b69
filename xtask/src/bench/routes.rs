//! What routes add to the Gate's cost.

use super::timing::{Case, RATE, compare};
use crate::workspace::Workspace;
use anyhow::Result;
use crossflux_testkit::audio::{Audio, recording};
use crossflux_testkit::player::{Player, prepared};
use std::cell::RefCell;

const TARGETS: [&str; 8] =
    ["Threshold", "Sharpness", "Smoothing", "Attack", "Hold", "Release", "Range", "Output"];
const FEATURES: [&str; 8] =
    ["Level", "Centroid", "Flatness", "Flux", "Onset", "Pitch", "Crest", "RMS"];

fn routes(
    count: usize,
    source: impl Fn(usize) -> String,
    target: impl Fn(usize) -> &'static str,
) -> Vec<String> {
    let route = |i: usize| {
        [("Source", &*source(i)), ("Feature", FEATURES[i]), ("Target", target(i)), ("Depth", "10")]
            .map(|(name, text)| format!("Route {} {name}={text}", i + 1))
    };
    (0..count).flat_map(route).collect()
}

pub fn run(workspace: &Workspace) -> Result<()> {
    let (gate, analyzer, input) =
        (workspace.bundle("Gate")?, workspace.bundle("Analyzer")?, &recording("tabla", 2)?);
    let start =
        |bundle, settings: &[&str]| Player::activate(prepared(bundle, settings)?, RATE.into(), 2);
    let (bus, target) = (|i: usize| format!("Bus {}", i + 1), |i: usize| TARGETS[i]);
    let senders = (0..8).map(|i| start(&analyzer, &[&format!("Send={}", bus(i))]));
    let senders = &RefCell::new(senders.collect::<Result<Vec<Player>>>()?);
    let quick = (1..=8).map(|number| format!("Route {number} Rise=1"));
    let mut cases = Vec::new();
    for (name, settings) in [
        ("Gate, no routes", vec![]),
        ("Eight routes with a target and no source", routes(8, |_| "Off".into(), target)),
        ("Eight routes from one bus to Threshold", routes(8, |_| bus(0), |_| TARGETS[0])),
        ("Eight routes from eight buses to eight targets", routes(8, bus, target)),
        ("The same with a Rise of 1 ms", routes(8, bus, target).into_iter().chain(quick).collect()),
        ("One route from the sidechain's level", routes(1, |_| "Sidechain".into(), target)),
        ("Eight routes from the sidechain", routes(8, |_| "Sidechain".into(), target)),
    ] {
        let mut reader = start(&gate, &settings.iter().map(String::as_str).collect::<Vec<_>>())?;
        let case = Case::new(name, 512, move |audio, block| {
            let Player { processor, .. } = &mut reader;
            processor.position = Some(block.start as i64);
            processor.process(audio, Some(input), block, &[]).map(drop)
        });
        // The senders run in every case, so that all meet the same caches.
        let mut scratch: Audio = input.clone();
        cases.push(case.after(move |block| {
            senders.borrow_mut().iter_mut().try_for_each(|Player { processor, .. }| {
                processor.position = Some(block.start as i64);
                processor.process(&mut scratch, None, block.clone(), &[]).map(drop)
            })
        }));
    }
    cases.push(
        Case::bundle(&analyzer, 512, &["Send=Bus 9"], input)?.named("An Analyzer that sends"),
    );
    compare("Routes", cases, input)
}
