//! Long random runs on the build that aborts on an allocation in `process`.

use crate::workspace::Workspace;
use crate::xvfb::Xvfb;
use anyhow::{Context, Result, ensure};
use crossflux_cli::bundle::{Bundle, Format, bundles_in};
use crossflux_testkit::audio::{Audio, recording};
use crossflux_testkit::memory::heap_bytes;
use crossflux_testkit::player::{MAX_BLOCK, Player};
use crossflux_testkit::random::{random_events, random_values};
use crossflux_testkit::window::HostWindow;
use fastrand::Rng;

const RATES: [f64; 9] =
    [8000.0, 22_050.0, 44_100.0, 44_100.0, 48_000.0, 48_000.0, 48_000.0, 96_000.0, 192_000.0];
/// The allocator's own caches come and go within this.
const MOST_GROWTH: f64 = 65_536.0;
/// For each time that a window is opened. The OpenGL driver keeps a little.
const MOST_WINDOW_GROWTH: f64 = 32_768.0;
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
        // Before any plugin has started a thread.
        let screen = wanted("editors").then(Xvfb::start_as_display);
        println!("Seed {seed}");
        for (name, path) in bundles {
            let grown =
                audio(&Bundle::load(&path)?, 60.0 * self.minutes, &mut Rng::with_seed(seed))
                    .context(name.clone())?;
            judge(&format!("{name}, {} minutes", self.minutes), grown, MOST_GROWTH)?;
        }
        if let Some(screen) = screen {
            let _screen = screen.context("the editors were not tested")?;
            let pair = [&workspace.bundle("Analyzer")?, &workspace.bundle("Rack")?];
            let grown = editors(pair, self.openings)?;
            judge(
                &format!("Two editors, {} times", self.openings),
                grown,
                MOST_WINDOW_GROWTH * 2.0 * self.openings as f64,
            )?;
        }
        Ok(())
    }
}

fn judge(what: &str, grown: Option<f64>, most: f64) -> Result<()> {
    println!(
        "{what}: {}",
        grown.map_or("memory is not measured here".into(), |bytes| format!(
            "the heap grew by {:.1} kB",
            bytes / 1e3
        ))
    );
    ensure!(grown.is_none_or(|bytes| bytes <= most), "that is a leak");
    Ok(())
}

/// Part of a recording at some level, now and then with broken samples.
fn sound(recordings: &[Vec<f32>], channels: usize, len: usize, rng: &mut Rng) -> Audio {
    let channel = |_| {
        let (recording, gain) = (
            &recordings[rng.usize(..recordings.len())],
            [0.0, 1e-30, 1e-3, 1.0, 1.0, 1.0, 30.0][rng.usize(..7)],
        );
        let mut samples: Vec<f32> = recording
            .iter()
            .cycle()
            .skip(rng.usize(..recording.len()))
            .take(len)
            .map(|x| x * gain)
            .collect();
        if rng.u8(..10) == 0 {
            [f32::NAN, f32::INFINITY, -1e30, 999.0]
                .into_iter()
                .for_each(|x| samples[rng.usize(..len)] = x);
        }
        samples
    };
    (0..channels).map(channel).collect()
}

/// Returns how many bytes more the same instance holds at the end than after a tenth of the time.
fn audio(bundle: &Bundle, seconds: f64, rng: &mut Rng) -> Result<Option<f64>> {
    let recordings =
        ["drums", "guitar", "drone", "tabla"].map(|name| Ok(recording(name, 1)?.remove(0)));
    let recordings: Vec<Vec<f32>> = recordings.into_iter().collect::<Result<_>>()?;
    let state = |_| Player::with_values(bundle, 1, &random_values(bundle, rng))?.plugin.save();
    let mut states: Vec<Vec<u8>> = (0..40).map(state).collect::<Result<_>>()?;
    let (mut player, mut heaps) = (Player::new(bundle, 2, &[])?, [None; 2]);
    states.push(player.plugin.save()?);
    for (heap, mut left) in heaps.iter_mut().zip([0.1 * seconds, 0.9 * seconds]) {
        while left > 0.0 {
            let (rate, channels) = (RATES[rng.usize(..RATES.len())], rng.usize(1..=2));
            player = Player::activate(player.deactivate(), rate, channels)?;
            // Some stretches last for minutes, so that whatever grows with time can show.
            for _ in 0..1 << rng.u8(..7) {
                let len = rng.usize(1..(4.0 * rate) as usize);
                disturb(&mut player, &states, rng)?;
                let [input, key] = [(); 2].map(|()| sound(&recordings, channels, len, rng));
                let (count, most) =
                    ([0, 5, 50, 500][rng.usize(..4)], [32, 256, 1024, MAX_BLOCK][rng.usize(..4)]);
                let events = random_events(bundle, rng, len, count);
                let (output, _) =
                    player.play_in_blocks(&input, Some(&key), &events, || rng.usize(1..=most))?;
                ensure!(
                    output.iter().flatten().all(|x| x.is_finite()),
                    "a sample is not finite, with {:?}",
                    player.plugin.values()?
                );
                left -= len as f64 / rate;
                if left <= 0.0 {
                    break;
                }
            }
        }
        player.plugin.load(&states[states.len() - 1])?;
        player = Player::activate(player.deactivate(), RATES[0], 2)?;
        player.plugin.idle();
        *heap = heap_bytes();
    }
    Ok(heaps[1].zip(heaps[0]).map(|(end, start)| end - start))
}

/// What a host may do between two blocks.
fn disturb(player: &mut Player, states: &[Vec<u8>], rng: &mut Rng) -> Result<()> {
    match rng.u8(..12) {
        0 => player.processor.reset(),
        1 | 2 => player.plugin.load(&states[rng.usize(..states.len())])?,
        3 => player.processor.position = rng.bool().then(|| rng.i64(-100_000..1 << 32)),
        4 => player.processor.bpm = rng.f64() * 999.0,
        _ => {}
    }
    player.plugin.idle();
    Ok(())
}

/// Returns how many bytes the heap has grown by over `openings`, after a few to warm up.
fn editors([first, second]: [&Bundle; 2], openings: usize) -> Result<Option<f64>> {
    let (input, key) = (&recording("tabla", 2)?, &recording("drums", 2)?);
    let (mut first, mut second, mut start) =
        (Player::new(first, 2, &[])?, Player::new(second, 2, &[])?, None);
    let outcome = first.while_playing(input, key, |first| {
        second.while_playing(input, key, |second| {
            let mut plugins = [&mut *first, second];
            for round in 0..WARM_UP_OPENINGS + openings {
                start = if round == WARM_UP_OPENINGS { heap_bytes() } else { start };
                plugins.rotate_left(round % 2);
                let [first, second] = &mut plugins;
                let windows = [HostWindow::open_drawn(first)?, HostWindow::open_drawn(second)?];
                let mut closing: Vec<_> = windows.into_iter().zip(&mut plugins).collect();
                closing.rotate_left(round / 2 % 2);
                closing.into_iter().try_for_each(|(window, plugin)| window.close(plugin))?;
            }
            Ok(heap_bytes().zip(start).map(|(end, start)| end - start))
        })
    });
    Ok(outcome?.0.0)
}
