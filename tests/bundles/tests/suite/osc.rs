//! OSC in and out, between the bundles and this test's own sockets on the loopback address.

use crate::bundle;
use crate::routes::{PROBE, position, probe};
use crate::stored::framed;
use anyhow::Result;
use crossflux_cli::host::Plugin;
use crossflux_testkit::audio::*;
use crossflux_testkit::player::{Player, prepared};
use rosc::{OscPacket, OscType};
use std::net::UdpSocket;
use std::time::{Duration, Instant};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

fn socket() -> (UdpSocket, u16) {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(Duration::from_millis(5))).unwrap();
    let port = socket.local_addr().unwrap().port();
    (socket, port)
}

/// One that this test holds, and the next, which is free.
fn busy_and_free() -> (UdpSocket, u16) {
    std::iter::repeat_with(socket)
        .find(|(_, port)| *port < 65_000 && UdpSocket::bind(("127.0.0.1", port + 1)).is_ok())
        .unwrap()
}

/// Plays until a datagram comes that `wanted` accepts.
fn receive<T>(
    socket: &UdpSocket,
    player: &mut Player,
    input: &Audio,
    wanted: impl Fn(&[u8]) -> Option<T>,
) -> T {
    let (start, mut buffer) = (Instant::now(), [0; 2048]);
    loop {
        assert!(start.elapsed() < PATIENCE, "it did not come");
        player.play(input, None, &[]).unwrap();
        if let Some(found) = socket.recv(&mut buffer).ok().and_then(|len| wanted(&buffer[..len])) {
            return found;
        }
    }
}

fn messages(packet: OscPacket) -> Vec<(String, Vec<f32>)> {
    match packet {
        OscPacket::Message(message) => {
            vec![(message.addr, message.args.into_iter().filter_map(OscType::float).collect())]
        }
        OscPacket::Bundle(bundle) => bundle.content.into_iter().flat_map(messages).collect(),
    }
}

/// Captured from Brandtsegg's analyzers, one datagram to a line.
fn captured(dialect: &str) -> Vec<Vec<u8>> {
    let text = std::fs::read_to_string(format!(
        "{}/tests/fixtures/osc-{dialect}.hex",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap();
    let bytes = |line: &str| {
        (0..line.len())
            .step_by(2)
            .map(|i| u8::from_str_radix(&line[i..i + 2], 16).unwrap())
            .collect()
    };
    text.lines().map(bytes).collect()
}

#[test]
fn the_toolkits_datagrams_move_a_route_past_a_busy_port_and_through_a_flood_of_junk() -> Result<()>
{
    for (dialect, index) in [("paper", 4), ("interprocessing", 4), ("featexmod", 7)] {
        let ((busy, port), datagrams) = (busy_and_free(), captured(dialect));
        let state = probe(&[
            "Route 1 Source=OSC 1",
            "Route 1 Feature=Centroid",
            "OSC In=On",
            &format!("OSC In Port={port}"),
        ])?
        .save()?;
        let mut plugin = Plugin::new(&crate::gate())?;
        plugin.load(&state)?;
        let (mut player, mut rng) =
            (Player::activate(plugin, RATE, 1)?, fastrand::Rng::with_seed(2));
        for _ in 0..2000 {
            let junk: Vec<u8> = std::iter::repeat_with(|| rng.u8(..)).take(3000).collect();
            busy.send_to(&junk[..rng.usize(..3000)], ("127.0.0.1", port + 1))?;
        }
        let last = datagrams.last().unwrap();
        let centroid = messages(rosc::decoder::decode_udp(last)?.1)[0].1[index];
        assert!((0.05..0.95).contains(&centroid));
        // And it falls once they stop.
        for (expected, sent) in [(centroid, &datagrams[..]), (0.0, &[])] {
            let start = Instant::now();
            while (position(player.play(&generate(1, 512, |_| PROBE), None, &[])?[0][511])
                - expected)
                .abs()
                > 1e-4
            {
                assert!(start.elapsed() < PATIENCE, "{dialect} never read {expected}");
                sent.iter().try_for_each(|datagram| {
                    busy.send_to(datagram, ("127.0.0.1", port + 1)).map(drop)
                })?;
                std::thread::sleep(Duration::from_millis(10));
            }
        }
    }
    Ok(())
}

#[test]
fn the_analyzer_sends_each_dialect_as_the_toolkits_do() -> Result<()> {
    // Its RMS is 0.1.
    let tone = sine(1, 4400, 441.0, 0.1414);
    for (dialect, expected) in [
        ("paper", &[(0, 0.2), (2, 0.2205), (3, 0.2005), (4, 0.04), (16, 441.0)][..]),
        ("interprocessing", &[(0, 0.2), (4, 0.05), (18, 441.0)]),
        ("featexmod", &[(0, 0.2), (1, 0.6667), (6, 0.59)]),
        ("crossflux", &[(0, 0.2), (19, 441.0)]),
    ] {
        let (socket, port) = socket();
        let settings = [
            "OSC Out=On",
            "OSC Copies=1",
            &format!("OSC Port={port}"),
            &format!("OSC Dialect={dialect}"),
        ];
        let mut player = Player::new(&bundle("Analyzer"), 1, &settings)?;
        let datagram = receive(&socket, &mut player, &tone, |datagram| {
            let values: Vec<f32> = messages(rosc::decoder::decode_udp(datagram).ok()?.1)
                .into_iter()
                .flat_map(|m| m.1)
                .collect();
            expected
                .iter()
                .all(|&(i, value)| (values[i] / value - 1.0).abs() < 0.03)
                .then(|| datagram.to_vec())
        });
        if dialect == "crossflux" {
            assert_eq!(
                messages(rosc::decoder::decode_udp(&datagram)?.1)[19].0,
                "/crossflux/1/pitch_hz"
            );
        } else {
            // The same address and type tags.
            let theirs = captured(dialect).remove(0);
            assert!(datagram.len() == theirs.len() && datagram[..32] == theirs[..32], "{dialect}");
        }
    }
    Ok(())
}

#[test]
fn the_translator_sends_each_output_to_its_own_address_and_port() -> Result<()> {
    let ((first, first_port), (second, second_port)) = (socket(), socket());
    let ports = [format!("Out 1 Port={first_port}"), format!("Out 8 Port={second_port}")];
    let mut plugin = prepared(
        &bundle("Translator"),
        &["Out 1=25", "Out 8=50.04", "Out 1 OSC=On", "Out 8 OSC=On", &ports[0], &ports[1]],
    )?;
    let mut state: serde_json::Value = serde_json::from_slice(&plugin.save()?[8..])?;
    (state["fields"]["text.out_8_address"], state["fields"]["text.out_8_host"]) =
        ("parm1".into(), "localhost".into());
    plugin.load(&framed(state.to_string().as_bytes()))?;
    let (mut player, silence) = (Player::activate(plugin, RATE, 1)?, generate(1, 512, |_| 0.0));
    let mut next =
        |socket| receive(socket, &mut player, &silence, |datagram| Some(datagram.to_vec()));
    assert_eq!(next(&first), b"/parm1\0\0,f\0\0\x3e\x80\0\0");
    assert_eq!(next(&second), b"parm1\0\0\0,f\0\0\x3f\0\0\0");
    player.play(&generate(1, at(2.0), |_| 0.0), None, &[])?;
    assert!(first.recv(&mut [0; 64]).is_err(), "nothing has changed");
    Ok(())
}
