//! Times cases against each other, block by block.
//!
//! Every case plays the same input once in each of many rounds. An interruption by the system can
//! only make a block slower, so each block's least time over the rounds is taken as its cost. The
//! worst block then shows work that the code itself spreads unevenly.

use anyhow::Result;
use crossflux_cli::bundle::Bundle;
use crossflux_cli::host::{Event, Plugin};
use crossflux_testkit::audio::Audio;
use crossflux_testkit::player::{Player, prepared};
use std::ops::Range;
use std::time::Instant;

pub const RATE: f32 = 48_000.0;
/// More rounds give each block more chances to run undisturbed, and take longer.
const ROUNDS: usize = 25;
/// The frames that a case plays untimed before each round, since the other cases have pushed it
/// out of the caches.
const WARM_UP_FRAMES: usize = 8192;

/// Processes one block of the audio in place.
type Process<'a> = Box<dyn FnMut(&mut Audio, Range<usize>) -> Result<()> + 'a>;

/// One row of a table: some work to be timed, and its times so far.
pub struct Case<'a> {
    name: String,
    /// The length of a block in frames.
    block: usize,
    process: Process<'a>,
    /// Runs before each block, and is not timed.
    prepare: Box<dyn FnMut(Range<usize>) -> Result<()> + 'a>,
    /// Each block's least time over the rounds, in seconds.
    least_times: Vec<f64>,
    /// The time of the 99.9th-percentile block over the mean, in the round where that was least.
    percentile_ratio: f64,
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
            least_times: Vec::new(),
            percentile_ratio: f64::INFINITY,
        }
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    /// Has `prepare` run before each block, outside the timing.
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
        let name = if settings.is_empty() { "defaults".into() } else { settings.join(" ") };
        Self::plugin(&name, prepared(bundle, settings)?, block, key, events)
    }

    /// As `after_events`, for a plugin that the caller has set up.
    pub fn plugin(
        name: &str,
        plugin: Plugin,
        block: usize,
        key: &'a Audio,
        events: Vec<Event>,
    ) -> Result<Self> {
        let mut player = Player::activate(plugin, RATE.into(), 2)?;
        let events: Vec<_> = events.into_iter().map(|event| (0, event)).collect();
        let silence = vec![vec![0.0; 512]; 2];
        player.play(&silence, None, &events)?;
        Ok(Self::new(format!("Bundle, {name}"), block, move |audio, block| {
            // This makes the closure own the whole player, and not only its processor.
            let Player { processor, .. } = &mut player;
            processor.process(audio, Some(key), block, &[]).map(drop)
        }))
    }

    fn play_round(&mut self, input: &Audio) -> Result<()> {
        let mut warm_up = input.clone();
        let mut audio = input.clone();
        for first in (0..WARM_UP_FRAMES).step_by(self.block) {
            let block = first..first + self.block;
            (self.prepare)(block.clone())?;
            (self.process)(&mut warm_up, block)?;
        }

        self.least_times.resize(input[0].len() / self.block, f64::INFINITY);
        let mut times = Vec::with_capacity(self.least_times.len());
        for (index, least) in self.least_times.iter_mut().enumerate() {
            let block = index * self.block..(index + 1) * self.block;
            (self.prepare)(block.clone())?;
            let start = Instant::now();
            (self.process)(&mut audio, block)?;
            let time_s = start.elapsed().as_secs_f64();
            times.push(time_s);
            *least = least.min(time_s);
        }

        times.sort_by(f64::total_cmp);
        let percentile = times[times.len() * 999 / 1000];
        self.percentile_ratio = self.percentile_ratio.min(percentile / mean(&times));
        // The output must seem to be used, or the optimiser could skip the work.
        std::hint::black_box(audio);
        Ok(())
    }

    fn cost(&self) -> Cost {
        Cost {
            mean_s: mean(&self.least_times),
            worst_s: self.least_times.iter().copied().fold(0.0, f64::max),
        }
    }

    /// The mean time for one frame, in nanoseconds.
    fn frame_ns(&self) -> f64 {
        1e9 * self.cost().mean_s / self.block as f64
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The time that a case takes for one block.
pub struct Cost {
    pub mean_s: f64,
    pub worst_s: f64,
}

/// Times every case on `input`, and returns their costs in the same order.
pub fn measure(cases: &mut [Case<'_>], input: &Audio) -> Result<Vec<Cost>> {
    // The cases take turns, so that a busy moment on the machine falls on all alike.
    for _ in 0..ROUNDS {
        for case in cases.iter_mut() {
            case.play_round(input)?;
        }
    }
    Ok(cases.iter().map(Case::cost).collect())
}

/// Times the cases and prints their table, with the first as the yardstick.
pub fn compare(title: &str, mut cases: Vec<Case<'_>>, input: &Audio) -> Result<()> {
    let costs = measure(&mut cases, input)?;
    println!(
        "\n| {title}, stereo at 48 kHz | Block | ns a frame | × the first | Worst block ÷ mean | 99.9 % ÷ mean |"
    );
    println!("|---|---|---|---|---|---|");
    let yardstick_ns = cases[0].frame_ns();
    for (case, cost) in cases.iter().zip(&costs) {
        let Case { name, block, percentile_ratio, .. } = case;
        let ns = case.frame_ns();
        let ratio = ns / yardstick_ns;
        let worst_ratio = cost.worst_s / cost.mean_s;
        println!(
            "| {name} | {block} | {ns:.1} | {ratio:.2} | {worst_ratio:.1} | {percentile_ratio:.1} |"
        );
    }
    Ok(())
}
