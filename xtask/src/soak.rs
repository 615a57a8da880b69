//! `cargo xtask soak`: long random runs, to find the faults that need time or luck to show.
//!
//! Each plugin plays random audio with random automation, rates, blocks and states, and then two
//! editors open and close many times. A run fails on a sample that is not finite, or on a heap
//! that grows. It uses the checked build, which aborts on an allocation in `process`.

use crate::workspace::Workspace;
use crate::xvfb::Xvfb;
use anyhow::{Context, Result, ensure};
use crossflux_cli::bundle::{Bundle, Format, bundles_in};
use crossflux_cli::host::Plugin;
use crossflux_testkit::audio::{Audio, recording};
use crossflux_testkit::memory::heap_bytes;
use crossflux_testkit::player::{MAX_BLOCK, Player};
use crossflux_testkit::random::{random_events, random_values};
use crossflux_testkit::window::HostWindow;
use fastrand::Rng;
use shared_dsp::effects::gate::drum::{Example, Fingerprint, MAX_EXAMPLES};

/// The common rates are listed more than once, so that they are drawn more often.
const RATES: [f64; 9] =
    [8000.0, 22_050.0, 44_100.0, 44_100.0, 48_000.0, 48_000.0, 48_000.0, 96_000.0, 192_000.0];
/// The gains of a recording: silent, close to denormal, quiet, as it is, and far over full scale.
const GAINS: [f32; 7] = [0.0, 1e-30, 1e-3, 1.0, 1.0, 1.0, 30.0];
const BROKEN_SAMPLES: [f32; 4] = [f32::NAN, f32::INFINITY, -1e30, 999.0];
/// The number of events in a passage is one of these.
const EVENT_COUNTS: [usize; 4] = [0, 5, 50, 500];
/// The blocks of a passage have random lengths up to one of these.
const LONGEST_BLOCKS: [usize; 4] = [32, 256, 1024, MAX_BLOCK];
const LONGEST_PASSAGE_S: f64 = 4.0;
/// How many states with random values a plugin is given to load.
const RANDOM_STATES: usize = 40;

/// The bytes that the heap may grow by while a plugin plays. The allocator's own caches come and
/// go within this.
const MOST_GROWTH: f64 = 65_536.0;
/// The bytes that the heap may grow by each time that a window is opened, since the OpenGL driver
/// keeps a little.
const MOST_WINDOW_GROWTH: f64 = 32_768.0;
/// What the first openings allocate once and for all is no leak, so they are not counted.
const WARM_UP_OPENINGS: usize = 3;

#[derive(clap::Args)]
pub struct Soak {
    /// Only this plugin, such as "rack"; or "editors"
    only: Option<String>,
    /// Of audio, for each plugin
    #[arg(long, default_value_t = 60.0)]
    minutes: f64,
    /// How often the two editors open and close
    #[arg(long, default_value_t = 100)]
    openings: usize,
    /// Repeats an earlier run
    #[arg(long)]
    seed: Option<u64>,
}

impl Soak {
    pub fn run(&self, workspace: &Workspace) -> Result<()> {
        let wanted =
            |name: &str| self.only.as_ref().is_none_or(|only| only.eq_ignore_ascii_case(name));
        let seed = self.seed.unwrap_or_else(|| fastrand::u64(..1_000_000));
        let mut bundles = bundles_in(&workspace.bundled(), Format::Clap);
        bundles.retain(|(name, _)| wanted(name));
        ensure!(
            !bundles.is_empty() || wanted("editors"),
            "there is no plugin named {:?}",
            self.only.as_deref().unwrap_or_default()
        );
        // The screen must be set before any plugin has started a thread. If there is none, that is
        // reported only after the audio has been tested.
        let screen = if wanted("editors") { Some(Xvfb::start_as_display()) } else { None };
        println!("Seed {seed}");
        for (name, path) in bundles {
            let bundle = Bundle::load(&path)?;
            let grown = soak_audio(&bundle, 60.0 * self.minutes, seed).context(name.clone())?;
            judge(&format!("{name}, {} minutes", self.minutes), grown, MOST_GROWTH)?;
        }
        if let Some(screen) = screen {
            let _screen = screen.context("the editors were not tested")?;
            let analyzer = workspace.bundle("Analyzer")?;
            let rack = workspace.bundle("Rack")?;
            let grown = soak_editors(&analyzer, &rack, self.openings)?;
            let most = MOST_WINDOW_GROWTH * 2.0 * self.openings as f64;
            judge(&format!("Two editors, {} times", self.openings), grown, most)?;
        }
        Ok(())
    }
}

/// Prints how many bytes the heap has `grown` by, and fails if that is more than `most`.
fn judge(what: &str, grown: Option<f64>, most: f64) -> Result<()> {
    let Some(bytes) = grown else {
        println!("{what}: memory is not measured here");
        return Ok(());
    };
    println!("{what}: the heap grew by {:.1} kB", bytes / 1e3);
    ensure!(bytes <= most, "that is a leak");
    Ok(())
}

/// The bytes that the heap has grown by since it held `before`, if this system tells.
fn growth_since(before: Option<f64>) -> Option<f64> {
    Some(heap_bytes()? - before?)
}

/// Returns how many bytes more the same instance holds at the end than after a tenth of the time.
fn soak_audio(bundle: &Bundle, seconds: f64, seed: u64) -> Result<Option<f64>> {
    let mut host = RandomHost::new(bundle, seed)?;
    let mut player = Player::new(bundle, 2, &[])?;
    let default_state = player.plugin.save()?;
    host.states.push(default_state.clone());

    player = host.play(player, 0.1 * seconds)?;
    player = restore(player, &default_state)?;
    let early_heap = heap_bytes();

    player = host.play(player, 0.9 * seconds)?;
    let _still_alive = restore(player, &default_state)?;
    Ok(growth_since(early_heap))
}

/// Any number of examples, at any levels. They may lie close together, and contradict each other.
fn random_drum(rng: &mut Rng) -> Vec<Example> {
    let lowest = rng.u8(..);
    let highest = rng.u8(lowest..);
    let mut examples = Vec::new();
    for _ in 0..rng.usize(1..=MAX_EXAMPLES) {
        let fingerprint =
            Fingerprint::from_bytes(&std::array::from_fn(|_| rng.u8(lowest..=highest)));
        examples.push(Example { fingerprint, is_drum: rng.bool(), is_corrected: rng.bool() });
    }
    examples
}

/// Gives the plugin a known state, rate and width, so that two measures of its heap compare.
fn restore(mut player: Player, state: &[u8]) -> Result<Player> {
    player.plugin.load(state)?;
    let mut player = Player::activate(player.deactivate(), RATES[0], 2)?;
    player.plugin.idle();
    Ok(player)
}

/// Does at random all that a host may do to a plugin.
struct RandomHost<'a> {
    bundle: &'a Bundle,
    rng: Rng,
    /// One channel of each recording.
    recordings: Vec<Vec<f32>>,
    /// Saved states of the plugin.
    states: Vec<Vec<u8>>,
}

impl<'a> RandomHost<'a> {
    fn new(bundle: &'a Bundle, seed: u64) -> Result<Self> {
        let mut rng = Rng::with_seed(seed);
        let mut recordings = Vec::new();
        for name in ["drums", "guitar", "drone", "tabla"] {
            recordings.push(recording(name, 1)?.remove(0));
        }
        let mut states = Vec::new();
        for _ in 0..RANDOM_STATES {
            let values = random_values(bundle, &mut rng);
            let mut player = Player::with_values(bundle, 1, &values)?;
            if bundle.manifest.learns_drum() && rng.bool() {
                player.plugin.set_drum(&random_drum(&mut rng))?;
            }
            states.push(player.plugin.save()?);
        }
        Ok(Self { bundle, rng, recordings, states })
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Plays at least `seconds` of audio, and now and then restarts the plugin at another rate and
    /// width.
    fn play(&mut self, mut player: Player, seconds: f64) -> Result<Player> {
        let mut left_s = seconds;
        while left_s > 0.0 {
            let rate = self.pick(&RATES);
            let channels = self.rng.usize(1..=2);
            player = Player::activate(player.deactivate(), rate, channels)?;
            // Up to 64 passages last for minutes, so that whatever grows with time can show.
            let passages = 1 << self.rng.u8(..7);
            for _ in 0..passages {
                let len = self.rng.usize(1..(LONGEST_PASSAGE_S * rate) as usize);
                self.disturb(&mut player)?;
                self.play_passage(&mut player, channels, len)?;
                left_s -= len as f64 / rate;
                if left_s <= 0.0 {
                    break;
                }
            }
        }
        Ok(player)
    }

    /// Sometimes resets the plugin, loads a state, stops or moves the song, or changes the tempo.
    fn disturb(&mut self, player: &mut Player) -> Result<()> {
        let rng = &mut self.rng;
        match rng.u8(..12) {
            0 => player.processor.reset(),
            1 | 2 => player.plugin.load(&self.states[rng.usize(..self.states.len())])?,
            3 => {
                let is_playing = rng.bool();
                player.processor.position =
                    if is_playing { Some(rng.i64(-100_000..1 << 32)) } else { None };
            }
            4 => player.processor.bpm = rng.f64() * 999.0,
            _ => {}
        }
        player.plugin.idle();
        Ok(())
    }

    /// Plays `len` samples with random events and block lengths, and checks the output.
    fn play_passage(&mut self, player: &mut Player, channels: usize, len: usize) -> Result<()> {
        let input: Audio = (0..channels).map(|_| self.sound(len)).collect();
        let key: Audio = (0..channels).map(|_| self.sound(len)).collect();
        let event_count = self.pick(&EVENT_COUNTS);
        let longest_block = self.pick(&LONGEST_BLOCKS);
        let events = random_events(self.bundle, &mut self.rng, len, event_count);
        let block_len = || self.rng.usize(1..=longest_block);
        let (output, _) = player.play_in_blocks(&input, Some(&key), &events, block_len)?;
        ensure!(
            output.iter().flatten().all(|sample| sample.is_finite()),
            "a sample is not finite, with {:?}",
            player.plugin.values()?
        );
        Ok(())
    }

    /// Part of a recording at some level. One in ten has broken samples.
    fn sound(&mut self, len: usize) -> Vec<f32> {
        let index = self.rng.usize(..self.recordings.len());
        let gain = self.pick(&GAINS);
        let recording = &self.recordings[index];
        let start = self.rng.usize(..recording.len());
        let excerpt = recording.iter().cycle().skip(start).take(len);
        let mut samples: Vec<f32> = excerpt.map(|sample| sample * gain).collect();
        if self.rng.u8(..10) == 0 {
            for broken in BROKEN_SAMPLES {
                samples[self.rng.usize(..len)] = broken;
            }
        }
        samples
    }
}

/// Opens and closes two editors while both plugins play. Returns how many bytes the heap has grown
/// by over `openings`, after a few to warm up.
fn soak_editors(first: &Bundle, second: &Bundle, openings: usize) -> Result<Option<f64>> {
    let input = recording("tabla", 2)?;
    let key = recording("drums", 2)?;
    let mut first_player = Player::new(first, 2, &[])?;
    let mut second_player = Player::new(second, 2, &[])?;
    let (grown, _) = first_player.while_playing(&input, &key, |first| {
        let (grown, _) = second_player
            .while_playing(&input, &key, |second| open_and_close([first, second], openings))?;
        Ok(grown)
    })?;
    Ok(grown)
}

fn open_and_close(mut plugins: [&mut Plugin; 2], openings: usize) -> Result<Option<f64>> {
    let mut early_heap = None;
    for round in 0..WARM_UP_OPENINGS + openings {
        if round == WARM_UP_OPENINGS {
            early_heap = heap_bytes();
        }
        // Four rounds go through both orders of opening with both orders of closing.
        if round % 2 == 1 {
            plugins.reverse();
        }
        let mut editors = Vec::new();
        for plugin in &mut plugins {
            editors.push((HostWindow::open_drawn(plugin)?, plugin));
        }
        if round % 4 >= 2 {
            editors.reverse();
        }
        for (window, plugin) in editors {
            window.close(plugin)?;
        }
    }
    Ok(growth_since(early_heap))
}
