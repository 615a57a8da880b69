//! Times cases against each other, block by block.

use anyhow::Result;
use crossflux_cli::bundle::Bundle;
use crossflux_cli::host::Event;
use crossflux_testkit::audio::Audio;
use crossflux_testkit::player::{Player, prepared};
use std::ops::Range;
use std::time::Instant;

pub const RATE: f32 = 48_000.0;
const ROUNDS: usize = 25;

type Process<'a> = Box<dyn FnMut(&mut Audio, Range<usize>) -> Result<()> + 'a>;

pub struct Case<'a> {
    name: String,
    block: usize,
    process: Process<'a>,
    /// Runs before each block, and is not timed.
    prepare: Box<dyn FnMut(Range<usize>) -> Result<()> + 'a>,
    /// Each block's least time over the rounds, in seconds.
    times: Vec<f64>,
    /// The 99.9th-percentile block over the mean, within the calmest round.
    tail: f64,
}

impl<'a> Case<'a> {
    pub fn new(
        name: impl Into<String>,
        block: usize,
        process: impl FnMut(&mut Audio, Range<usize>) -> Result<()> + 'a,
    ) -> Self {
        Self {
            name: name.into(),
            block,
            process: Box::new(process),
            prepare: Box::new(|_| Ok(())),
            times: Vec::new(),
            tail: f64::INFINITY,
        }
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    pub fn after(self, prepare: impl FnMut(Range<usize>) -> Result<()> + 'a) -> Self {
        Self { prepare: Box::new(prepare), ..self }
    }

    /// A plugin as it ships, with `key` on its sidechain.
    pub fn bundle(
        bundle: &Bundle,
        block: usize,
        settings: &[&str],
        key: &'a Audio,
    ) -> Result<Self> {
        Self::after_events(bundle, block, settings, key, Vec::new())
    }

    /// As `bundle`, once it has had these events.
    pub fn after_events(
        bundle: &Bundle,
        block: usize,
        settings: &[&str],
        key: &'a Audio,
        events: Vec<Event>,
    ) -> Result<Self> {
        let mut player = Player::activate(prepared(bundle, settings)?, RATE.into(), 2)?;
        let events: Vec<_> = events.into_iter().map(|event| (0, event)).collect();
        player.play(&vec![vec![0.0; 512]; 2], None, &events)?;
        let name = if settings.is_empty() { "defaults".into() } else { settings.join(" ") };
        Ok(Self::new(format!("Bundle, {name}"), block, move |audio, block| {
            let Player { processor, .. } = &mut player;
            processor.process(audio, Some(key), block, &[]).map(drop)
        }))
    }

    fn run(&mut self, input: &Audio) -> Result<()> {
        // The other cases have emptied the caches.
        let (mut warm_up, mut audio) = (input.clone(), input.clone());
        for block in (0..8192).step_by(self.block).map(|i| i..i + self.block) {
            (self.prepare)(block.clone())?;
            (self.process)(&mut warm_up, block)?;
        }
        self.times.resize(input[0].len() / self.block, f64::INFINITY);
        let mut round = Vec::with_capacity(self.times.len());
        for (i, least) in self.times.iter_mut().enumerate() {
            (self.prepare)(i * self.block..(i + 1) * self.block)?;
            let start = Instant::now();
            (self.process)(&mut audio, i * self.block..(i + 1) * self.block)?;
            round.push(start.elapsed().as_secs_f64());
            *least = least.min(round[i]);
        }
        round.sort_by(f64::total_cmp);
        let mean = round.iter().sum::<f64>() / round.len() as f64;
        self.tail = self.tail.min(round[round.len() * 999 / 1000] / mean);
        std::hint::black_box(audio);
        Ok(())
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}

/// Of one block.
pub struct Cost {
    pub mean_s: f64,
    pub worst_s: f64,
}

pub fn measure(cases: &mut [Case<'_>], input: &Audio) -> Result<Vec<Cost>> {
    // In turns, so that a busy moment on the machine falls on all alike.
    (0..ROUNDS).try_for_each(|_| cases.iter_mut().try_for_each(|case| case.run(input)))?;
    let cost = |Case { times, .. }: &Case<'_>| Cost {
        mean_s: times.iter().sum::<f64>() / times.len() as f64,
        worst_s: times.iter().copied().fold(0.0, f64::max),
    };
    Ok(cases.iter().map(cost).collect())
}

/// Prints a table of the cases, with the first as the yardstick.
pub fn compare(title: &str, mut cases: Vec<Case<'_>>, input: &Audio) -> Result<()> {
    let costs = measure(&mut cases, input)?;
    println!(
        "\n| {title}, stereo at 48 kHz | Block | ns a frame | × the first | Worst block ÷ mean | 99.9 % ÷ mean |"
    );
    println!("|---|---|---|---|---|---|");
    let frame_ns = |i: usize| 1e9 * costs[i].mean_s / cases[i].block as f64;
    for (i, (Case { name, block, tail, .. }, cost)) in cases.iter().zip(&costs).enumerate() {
        let (ns, spike) = (frame_ns(i), cost.worst_s / cost.mean_s);
        println!(
            "| {name} | {block} | {ns:.1} | {:.2} | {spike:.1} | {tail:.1} |",
            ns / frame_ns(0)
        );
    }
    Ok(())
}
