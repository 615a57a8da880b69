//! Routes from a plugin's own input and sidechain.

use crate::host::{CLICK_LIMIT_DB, click_db};
use crate::{bundle, each, gate};
use anyhow::Result;
use crossflux_cli::host::{Event, Plugin};
use crossflux_testkit::audio::*;
use crossflux_testkit::player::{Player, prepared};

pub const PROBE: f32 = 0.01;

/// A Gate that passes its input, with its `Output` all the way down and route 1 on that.
pub fn probe(settings: &[&str]) -> Result<Plugin> {
    let base = [
        "Mix=0",
        "Lookahead=0",
        "Output=-24",
        "Route 1 Target=Output",
        "Route 1 Depth=100",
        "Route 1 Rise=1",
        "Route 1 Fall=1",
    ];
    prepared(&gate(), &[&base, settings].concat())
}

/// Where the probe's `Output` was, from its output on a constant input.
pub fn position(sample: f32) -> f32 {
    (20.0 * (sample / PROBE).log10() + 24.0) / 48.0
}

fn follow(settings: &[&str], key: &Audio, events: &[(usize, Event)]) -> Vec<f32> {
    let plugin = probe(&[&["Route 1 Source=Sidechain"], settings].concat()).unwrap();
    let input = generate(1, key[0].len(), |_| PROBE);
    let output =
        Player::activate(plugin, RATE, 1).unwrap().play(&input, Some(key), events).unwrap();
    output[0].iter().map(|&x| position(x)).collect()
}

/// A tone from one time to another, whose RMS reads 1 from its second frame on.
fn burst(from: f64, to: f64, seconds: f64) -> Audio {
    generate(1, at(seconds), |i| {
        if (at(from)..at(to)).contains(&i) { 900.0 * (i as f32).sin() } else { 0.0 }
    })
}

#[track_caller]
fn assert_near(actual: f32, expected: f32, tolerance: f32) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected}");
}

#[test]
fn a_sidechains_level_moves_its_target_within_5_ms_wherever_it_starts() {
    for start in (0..130).step_by(13).map(|offset| at(0.2) + offset) {
        let key =
            generate(1, at(0.3), |i| if i >= start { 0.5 * (i as f32 * 0.2).sin() } else { 0.0 });
        let path = follow(&["Route 1 Feature=Level"], &key, &[]);
        assert!(
            path[start] < 1e-4 && path[start + at(0.005)] > 0.15,
            "{}",
            path[start + at(0.005)]
        );
    }
}

#[test]
fn rise_fall_and_curve_are_the_papers() {
    let path = follow(&["Route 1 Rise=600", "Route 1 Fall=1500"], &burst(0.1, 2.0, 3.0), &[]);
    assert_near((1.0 - path[at(0.4)]) / (1.0 - path[at(0.2)]), 0.1, 0.002);
    assert_near(path[at(2.7)] / path[at(2.2)], 0.1, 0.002);
    // Its RMS is 0.2, which is 0.4 of the range.
    let key = sine(1, at(0.2), 1000.0, 0.2 * 2f32.sqrt());
    for c in [-5f32, 2.0] {
        let path = follow(&[&format!("Route 1 Curve={c}")], &key, &[]);
        assert_near(path[at(0.15)], (1.0 - (0.4 * c).exp()) / (1.0 - c.exp()), 0.002);
    }
    let shaped = [
        "Route 1 Depth=-4",
        "Route 1 Boost=On",
        "Route 1 Offset=90",
        "Route 1 Low=20",
        "Route 1 High=60",
    ];
    let path = follow(&shaped, &key, &[]);
    assert_near(path[0], 0.9, 1e-4);
    assert_near(path[at(0.15)], 0.9 - 0.4 * 0.5, 0.002);
}

#[test]
fn a_trigger_is_a_straight_rise_and_fall() {
    let path = follow(
        &["Route 1 Feature=Amp Transient", "Route 1 Rise=100", "Route 1 Fall=400"],
        &burst(0.2, 1.0, 1.0),
        &[],
    );
    for (time, expected) in [(0.19, 0.0), (0.253, 0.5), (0.303, 1.0), (0.503, 0.5), (0.72, 0.0)] {
        assert_near(path[at(time)], expected, 0.035);
    }
}

#[test]
fn routes_on_one_target_combine_in_order() {
    let key = burst(0.2, 0.5, 0.8);
    // The first rises slowly all along: 0.5 × (1 − 0.001^(t / 4)).
    let first = [
        "Route 1 Source=Input",
        "Route 1 Feature=Level",
        "Route 1 Low=-200",
        "Route 1 High=-199",
        "Route 1 Rise=4000",
        "Route 1 Depth=50",
    ];
    let second = [
        "Route 2 Source=Sidechain",
        "Route 2 Target=Output",
        "Route 2 Depth=40",
        "Route 2 Rise=1",
        "Route 2 Fall=1",
    ];
    let slow = |t: f32| 0.5 * (1.0 - 0.001f32.powf(t / 4.0));
    for (combine, expected) in [
        ("Add", [slow(0.1), slow(0.4) + 0.4, slow(0.7)]),
        ("Absolute difference", [slow(0.1), 0.4 - slow(0.4), slow(0.7)]),
        ("Gate", [0.0, slow(0.4), 0.0]),
        ("Sample and hold", [0.0, slow(0.203), slow(0.203)]),
    ] {
        let path = follow(
            &[&first[..], &second, &[&format!("Route 2 Combine={combine}")]].concat(),
            &key,
            &[],
        );
        [0.1, 0.4, 0.7]
            .into_iter()
            .zip(expected)
            .for_each(|(time, expected)| assert_near(path[at(time)], expected, 0.006));
    }
}

#[test]
fn automation_adds_to_a_route_which_never_moves_the_knob_and_falls_when_switched_off() -> Result<()>
{
    let mut player = Player::activate(
        probe(&["Route 1 Source=Sidechain", "Route 1 Depth=25", "Route 1 Fall=300"])?,
        RATE,
        1,
    )?;
    let events = [
        (at(0.2), player.event("Output", "0")?),
        (at(0.4), player.event("Route 1 Source", "Off")?),
    ];
    let (output, sent) = player.play_in_blocks(
        &generate(1, at(1.5), |_| PROBE),
        Some(&burst(0.0, 2.0, 1.5)),
        &events,
        || 512,
    )?;
    for (time, expected) in [(0.15, 0.25), (0.35, 0.75), (0.503, 0.525)] {
        assert_near(position(output[0][at(time)]), expected, 0.003);
    }
    assert_eq!(output[0][at(1.4)], PROBE);
    assert!(!sent.iter().any(|(_, event)| matches!(event, Event::Value(..))));
    assert!(player.plugin.values()?[gate().manifest.find("Output")?] == 0.0);
    Ok(())
}

#[test]
fn a_pitch_tunes_a_frequency_exactly() -> Result<()> {
    let route = [
        "Route 1 Source=Sidechain",
        "Route 1 Feature=Pitch Hz",
        "Route 1 Target=C",
        "Route 1 Depth=100",
    ];
    for (knob, expected) in [("C=0", 311.0), ("C=100", 411.0)] {
        let mut player = Player::new(
            &bundle("Synth"),
            1,
            &[&route[..], &["A=0", "B=0", "Wave=Sine", "Drone=On", knob]].concat(),
        )?;
        let key = sine(1, at(1.2), 311.0, 0.3);
        assert_near(
            frequency(&player.play(&key, Some(&key), &[])?[0][at(0.9)..]) as f32,
            expected,
            0.2,
        );
    }
    Ok(())
}

#[test]
fn no_jump_of_a_routes_own_parameters_clicks() -> Result<()> {
    let (specs, tone) = (gate().manifest.specs, sine(1, at(1.2), 100.0, 0.25));
    for (index, spec) in specs
        .iter()
        .enumerate()
        .filter(|(_, spec)| spec.id.starts_with("route_1_") || spec.id == "output")
    {
        let plugin = probe(&[
            "Output=-12",
            "Route 1 Source=Input",
            "Route 1 Depth=5",
            "Route 1 Rise=10",
            "Route 1 Fall=500",
        ])?;
        let events = [(0.3025, 0.0), (0.6025, 1.0), (0.9025, 0.5)]
            .map(|(s, to)| (at(s), Event::Value(index, spec.from_position(to))));
        let output = Player::activate(plugin, RATE, 1)?.play(&tone, None, &events)?.remove(0);
        let click = click_db(&output[at(0.1)..], peak(&output));
        assert!(click < CLICK_LIMIT_DB, "{}: {click:.0} dB", spec.name);
    }
    Ok(())
}

#[test]
fn every_continuous_parameter_is_a_target_and_routed_output_ignores_the_block_size() {
    each(|bundle, channels| {
        let Ok(target) = bundle.manifest.find("Route 1 Target") else { return Ok(()) };
        let specs = &bundle.manifest.specs;
        let continuous =
            specs.iter().filter(|spec| crate::is_own_automatable(spec) && !spec.is_stepped());
        assert!(continuous.clone().all(|spec| specs[target].parse(&spec.id).is_ok()));
        assert_eq!(continuous.clone().count() as f32, specs[target].bounds().1);

        let features = ["Onset", "Centroid", "Pitch Hz", "Flux"];
        let routes = continuous.take(8).zip(1..).flat_map(|(spec, n)| {
            [
                ("Source", ["Input", "Sidechain"][n % 2]),
                ("Feature", features[n % 4]),
                ("Target", &spec.id),
            ]
            .map(|(name, text)| format!("Route {n} {name}={text}"))
        });
        let routes: Vec<String> = routes.collect();
        let settings: Vec<&str> = routes
            .iter()
            .map(String::as_str)
            .chain(crate::sounding(bundle).iter().copied())
            .collect();
        let (input, key) = (recording("guitar", channels)?, recording("tabla", channels)?);
        let play = |settings: &[&str], block: usize| {
            Player::new(bundle, channels, settings)?
                .play_in_blocks(&input, Some(&key), &[], || block)
        };
        let expected = play(&settings, 4096)?;
        assert!(
            play(&settings, 37)? == expected && play(crate::sounding(bundle), 4096)? != expected
        );
        Ok(())
    });
}
