//! The bus. Each test runs in a process of its own, since its bus is named in the environment.

use crate::bundle;
use crate::desk::Desk;
use crate::routes::{PROBE, position, probe};
use anyhow::Result;
use crossflux_testkit::audio::*;
use crossflux_testkit::player::{Player, prepared};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

const BUS_1: [&str; 2] = ["Route 1 Source=Bus 1", "Route 1 Feature=Level"];

fn this_test_again() -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([
        "--exact",
        "--nocapture",
        "--test-threads=2",
        std::thread::current().name().unwrap(),
    ]);
    command
}

/// Runs `test` in a new process, and gives it the path of its bus file.
pub fn on_own_bus(test: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    if std::env::var_os("CROSSFLUX_TEST_SENDER").is_some() {
        return serve();
    }
    if std::env::var_os("CROSSFLUX_TEST_ALONE").is_some() {
        return test(&PathBuf::from(std::env::var_os("CROSSFLUX_BUS").unwrap()));
    }
    crate::checked_folder();
    let folder = tempfile::tempdir()?;
    let mut command = this_test_again();
    command
        .envs([("CROSSFLUX_TEST_ALONE", "1"), ("CROSSFLUX_BUILT", "1")])
        .env("CROSSFLUX_BUS", folder.path().join("bus"));
    let output = command.output()?;
    let [out, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success() && out.contains("1 passed"), "{out}{errors}");
    Ok(())
}

/// A track that plays the song from any position.
struct Track {
    player: Player,
    song: Vec<f32>,
}

impl Track {
    fn sender(bus: usize, rate: f64, song: Vec<f32>) -> Result<Self> {
        let plugin = prepared(&bundle("Analyzer"), &[&format!("Send=Bus {bus}")])?;
        Ok(Self { player: Player::activate(plugin, rate, 1)?, song })
    }

    fn tabla() -> Result<Self> {
        Self::sender(1, RATE, recording("tabla", 1)?.remove(0))
    }

    /// Its level reads `share` of the range.
    fn steady(bus: usize, rate: f64, share: f32) -> Result<Self> {
        let amplitude = 10f32.powf(3.0 * (share - 1.0));
        Self::sender(
            bus,
            rate,
            [amplitude, amplitude, 0.0, -amplitude, -amplitude, 0.0]
                .map(|x| x * 1.5f32.sqrt())
                .repeat(2),
        )
    }

    fn reader(settings: &[&str]) -> Result<Self> {
        Ok(Self { player: Player::activate(probe(settings)?, RATE, 1)?, song: vec![PROBE] })
    }

    fn play(&mut self, start: usize, len: usize) -> Vec<f32> {
        let mut audio =
            vec![(start..start + len).map(|i| self.song[i % self.song.len()]).collect()];
        self.player.processor.position = Some(start as i64);
        self.player.processor.process(&mut audio, None, 0..len, &[]).unwrap();
        audio.remove(0)
    }

    fn reads(&mut self, start: usize) -> f32 {
        position(self.play(start, 512)[511])
    }
}

/// The tabla's sender, which plays each start and length that it reads. With a length of 0 it never stops.
fn serve() -> Result<()> {
    let mut track = Track::tabla()?;
    for line in std::io::stdin().lines() {
        let numbers: Vec<usize> = line?.split(' ').map(str::parse).collect::<Result<_, _>>()?;
        track.play(numbers[0], numbers[1].max(1));
        println!("played");
        (0..).take_while(|_| numbers[1] == 0).for_each(|block| _ = track.play(block * 512, 512));
    }
    Ok(())
}

/// That sender, in another process.
struct Remote(Child, BufReader<ChildStdout>);

impl Remote {
    fn start() -> Result<Self> {
        let mut child = this_test_again()
            .env("CROSSFLUX_TEST_SENDER", "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let output = BufReader::new(child.stdout.take().unwrap());
        Ok(Self(child, output))
    }

    fn play(&mut self, start: usize, len: usize) {
        writeln!(self.0.stdin.as_ref().unwrap(), "{start} {len}").unwrap();
        assert!((&mut self.1).lines().any(|line| line.unwrap().ends_with("played")));
    }

    fn stop(mut self) {
        drop(self.0.stdin.take());
        self.0.wait().unwrap();
    }
}

/// Plays a second, loops a third of one twice, and seeks; as blocks of a start and a length.
fn timeline(block: usize) -> Vec<(usize, usize)> {
    let spans =
        [(0, 44_100), (30_000, 44_100), (30_000, 44_100), (100_001, 130_000), (5000, 20_000)];
    spans
        .into_iter()
        .flat_map(|(from, to)| {
            (from..to).step_by(block).map(move |start| (start, block.min(to - start)))
        })
        .collect()
}

/// The reader's output, with the sender kept at least `lead` samples ahead of each block's start.
fn session(
    mut send: impl FnMut(usize, usize),
    blocks: [usize; 2],
    lead: i64,
    settings: &[&str],
) -> Result<Vec<f32>> {
    let onsets = [
        "Route 2 Source=Bus 1",
        "Route 2 Feature=Onset",
        "Route 2 Target=Output",
        "Route 2 Depth=30",
        "Route 2 Fall=50",
        "Route 1 Depth=60",
    ];
    let mut reader = Track::reader(&[&BUS_1[..], &onsets, settings].concat())?;
    let (mut output, mut sent, mut to_send) = (Vec::new(), 0, timeline(blocks[0]).into_iter());
    for (start, len) in timeline(blocks[1]) {
        while sent < output.len() as i64 + lead
            && let Some((start, len)) = to_send.next()
        {
            send(start, len);
            sent += len as i64;
        }
        output.extend(reader.play(start, len));
    }
    Ok(output)
}

fn local(blocks: [usize; 2], lead: i64, settings: &[&str]) -> Result<Vec<f32>> {
    let mut sender = Track::tabla()?;
    session(|start, len| _ = sender.play(start, len), blocks, lead, settings)
}

#[test]
fn the_output_is_the_same_in_any_order_block_size_and_process() -> Result<()> {
    on_own_bus(|_| {
        let expected = local([512, 512], 512, &[])?;
        let positions = || expected.iter().map(|&x| position(x));
        assert!(
            positions().fold(0.0, f32::max) > 0.7
                && positions().skip(9000).fold(1.0, f32::min) < 0.3
        );
        for (blocks, lead) in
            [([512, 512], 0), ([512, 512], 8820), ([64, 1024], 0), ([1024, 100], 0), ([4096, 1], 1)]
        {
            assert!(local(blocks, lead, &[])? == expected, "blocks of {blocks:?}, lead {lead}");
        }
        for lead in [0, 8820] {
            let mut remote = Remote::start()?;
            // Its first answer says that it has the bus.
            writeln!(remote.0.stdin.as_ref().unwrap(), "0 1")?;
            assert!((&mut remote.1).lines().any(|line| line.unwrap().ends_with("played")));
            let rest = |start, len| {
                if start == 0 { remote.play(1, len - 1) } else { remote.play(start, len) }
            };
            assert!(
                session(rest, [512, 512], lead, &[])? == expected,
                "another process, lead {lead}"
            );
            remote.stop();
        }
        // Slower routes step less often.
        let slow = ["Route 1 Rise=10", "Route 1 Fall=100"];
        let expected_slow = local([512, 512], 512, &slow)?;
        assert!(expected_slow.iter().any(|&x| position(x) > 0.7));
        assert!(
            local([1024, 100], 0, &slow)? == expected_slow
                && local([64, 999], 8820, &slow)? == expected_slow
        );
        // Beyond the delay it differs, and a longer delay mends that.
        assert!(local([4096, 4096], 0, &[])? != expected);
        assert!(
            local([4096, 4096], 0, &["Bus Delay=100"])?
                == local([64, 64], 999, &["Bus Delay=100"])?
        );
        Ok(())
    })
}

#[test]
fn a_reader_that_is_too_far_ahead_holds_and_goes_on_even_offline() -> Result<()> {
    on_own_bus(|_| {
        let (mut sender, mut plugin) = (Track::steady(1, RATE, 0.5)?, probe(&BUS_1)?);
        plugin.go_offline()?;
        let mut reader = Track { player: Player::activate(plugin, RATE, 1)?, song: vec![PROBE] };
        for block in 0..2000 {
            sender.play(512 * if block < 20 { block } else { block + 99_999 }, 512);
            let read = reader.reads(512 * block);
            assert!(block < 10 || (read - 0.5).abs() < 0.01, "{read} in block {block}");
        }
        Ok(())
    })
}

#[test]
fn sixteen_senders_at_their_own_rates_reach_sixty_four_readers_on_threads() -> Result<()> {
    on_own_bus(|_| {
        let (rate, share) = (
            |bus: usize| [44_100, 48_000, 96_000, 22_050][bus % 4],
            |bus: usize| bus as f32 / 20.0,
        );
        let mut senders: Vec<Track> = (1..=16)
            .map(|bus| Track::steady(bus, rate(bus) as f64, share(bus)))
            .collect::<Result<_>>()?;
        let source = |i: usize| format!("Route 1 Source=Bus {}", 1 + i % 16);
        let mut readers: Vec<Track> =
            (0..64).map(|i| Track::reader(&[BUS_1[1], &source(i)])).collect::<Result<_>>()?;
        // Each round is 20 ms, in which all run at once.
        for round in 0..12 {
            let sending = (1..).zip(&mut senders).map(|(bus, track)| (track, rate(bus) / 50, None));
            let reading = readers
                .iter_mut()
                .enumerate()
                .map(|(i, track)| (track, 882, Some(share(1 + i % 16))));
            std::thread::scope(|scope| {
                for (Track { player: Player { processor, .. }, song }, len, expected) in
                    sending.chain(reading)
                {
                    scope.spawn(move || {
                        let mut audio = [(round * len..(round + 1) * len)
                            .map(|i| song[i % song.len()])
                            .collect()];
                        processor.process(&mut audio, None, 0..len, &[]).unwrap();
                        let read = position(audio[0][len - 1]);
                        assert!(
                            round < 5 || expected.is_none_or(|share| (read - share).abs() < 0.01),
                            "{read} for {expected:?}"
                        );
                    });
                }
            });
        }
        Ok(())
    })
}

/// Plays in real time until the reader reads `expected`. Only a failing test waits to the end.
fn until_it_reads(
    reader: &mut Track,
    senders: &mut [&mut Track],
    block: &mut usize,
    expected: f32,
) {
    let start = Instant::now();
    loop {
        *block += 1;
        senders.iter_mut().for_each(|sender| _ = sender.play(512 * *block, 512));
        let read = reader.reads(512 * *block);
        if (read - expected).abs() < 0.005 {
            return;
        }
        assert!(start.elapsed() < Duration::from_secs(30), "it reads {read}, not {expected}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn a_second_sender_waits_for_the_slot_and_a_killed_one_frees_it() -> Result<()> {
    on_own_bus(|_| {
        let (mut first, mut second) = (Track::steady(1, RATE, 0.3)?, Track::steady(1, RATE, 0.8)?);
        let (mut reader, block) = (Track::reader(&BUS_1)?, &mut 0);
        until_it_reads(&mut reader, &mut [&mut first, &mut second], block, 0.3);
        drop(first);
        until_it_reads(&mut reader, &mut [&mut second], block, 0.8);
        drop(second);
        until_it_reads(&mut reader, &mut [], block, 0.0);

        let mut remote = Remote::start()?;
        remote.play(0, 0);
        reader.player.processor.position = None;
        let wild = reader.player.play(&generate(1, at(5.0), |_| PROBE), None, &[])?;
        assert!(wild[0].iter().all(|&x| (-1e-4..1.0001).contains(&position(x))));
        remote.0.kill()?;
        remote.stop();
        until_it_reads(&mut reader, &mut [], block, 0.0);
        until_it_reads(&mut reader, &mut [&mut Track::steady(1, RATE, 0.6)?], block, 0.6);
        Ok(())
    })
}

#[test]
fn nothing_is_opened_by_default_and_no_bad_file_stops_the_audio() -> Result<()> {
    on_own_bus(|path| {
        let sockets = || {
            let links = std::fs::read_dir("/proc/self/fd")
                .into_iter()
                .flatten()
                .flatten()
                .flat_map(|fd| fd.path().read_link());
            links.filter(|link| link.to_string_lossy().starts_with("socket:")).count()
        };
        let before = sockets();
        let _scanned = prepared(&bundle("Analyzer"), &["Send=Bus 1", "OSC Out=On"])?;
        let mut players: Vec<Player> =
            crate::every_bundle().iter().map(|b| Player::new(b, 1, &[])).collect::<Result<_>>()?;
        players.iter_mut().try_for_each(|player| {
            player.play(&generate(1, 999, |_| PROBE), None, &[]).map(drop)
        })?;
        assert!(!path.exists() && sockets() == before);

        drop(Track::reader(&BUS_1)?);
        let mut garbage = std::fs::read(path)?;
        fastrand::Rng::with_seed(1).fill(&mut garbage);
        for (bytes, expected) in [(&garbage[..], 0.5), (&garbage[..999], 0.0)] {
            std::fs::write(path, bytes)?;
            let (mut reader, block) = (Track::reader(&BUS_1)?, &mut 0);
            assert!((0..200).all(|i| reader.reads(512 * i).abs() < 1e-4));
            let mut sender = Track::steady(1, RATE, 0.5)?;
            assert_eq!(sender.play(0, 12), sender.song);
            until_it_reads(&mut reader, &mut [&mut sender], block, expected);
        }
        Ok(())
    })
}

#[test]
fn a_senders_name_and_a_readers_routes_survive_a_reload() -> Result<()> {
    on_own_bus(|path| {
        let name = "../Drüms \"1\"";
        let mut state: serde_json::Value =
            serde_json::from_slice(&prepared(&bundle("Analyzer"), &["Send=Bus 1"])?.save()?[8..])?;
        state["fields"]["text.name"] = name.into();
        let (mut sender, mut reader) =
            (Track::steady(9, RATE, 0.4)?, Track::reader(&["Route 1 Target=None"])?);
        sender.player.plugin.load(&crate::stored::framed(state.to_string().as_bytes()))?;
        reader.player.plugin.load(&probe(&BUS_1)?.save()?)?;
        until_it_reads(&mut reader, &mut [&mut sender], &mut 0, 0.4);
        assert!(
            std::fs::read(path)?[..256].windows(name.len()).any(|bytes| bytes == name.as_bytes())
        );
        assert_eq!(
            serde_json::from_slice::<serde_json::Value>(&sender.player.plugin.save()?[8..])?,
            state
        );
        Ok(())
    })
}

#[test]
fn a_render_takes_a_file_for_a_bus_at_any_rate() {
    let desk = Desk::new();
    desk.wav(
        "key.wav",
        96_000,
        &generate(2, 48_000, |i| if i >= 24_000 { 0.9 * (i as f32).sin() } else { 0.0 }),
    );
    let route = [
        "Mix=0",
        "Route 1 Source=Bus 7",
        "Route 1 Target=Output",
        "Route 1 Depth=-50",
        "Route 1 Fall=1",
    ];
    let options: Vec<&str> =
        route.into_iter().flat_map(|text| ["--set", text]).chain(["--bus", "7=key.wav"]).collect();
    let output = desk.render("in.wav", &options).remove(0);
    assert_eq!([output[at(0.26)], output[at(0.7)]], [0.25; 2]);
    assert!((output[at(0.4)] / 0.25 - 0.0631).abs() < 1e-3);
    for (bus, cause) in [
        ("17=key.wav", "from 1 to 16"),
        ("key.wav", "N=FILE"),
        ("1=none.wav", "none.wav"),
        ("1=out.wav", "would overwrite"),
    ] {
        desk.refuses(&["gate", "in.wav", "out.wav", "--bus", bus], cause);
    }
    let warned = desk.run(&["render", "gate", "in.wav", "out.wav", "--set", route[1]]);
    assert!(String::from_utf8_lossy(&warned.stderr).contains("no --bus file"));
}
