//! The gate's hold and release by frequency. A tone is gated by a key that has one hit, at 0.4 s.

mod common;

use common::*;
use shared_dsp::effects::gate::{Gate, GateSettings, Mode};
use shared_dsp::primitives::{gain_to_db, peak};
use std::ops::Range;

const LOWS_LONGER: [f32; 5] = [4.0, 4.0, 1.0, 0.3, 0.3];

fn settings_with(lengths: [f32; 5], mode: Mode) -> GateSettings {
    let mut settings = GateSettings::default();
    settings.hold_s = 0.05;
    settings.release_s = 0.01;
    settings.lengths = lengths;
    settings.mode = mode;
    settings
}

/// The samples of a time after the hit, in the delayed audio.
fn after_hit(span_s: Range<f32>) -> Range<usize> {
    let at = |seconds: f32| ((0.41 + seconds) * RATE) as usize;
    at(span_s.start)..at(span_s.end)
}

fn gated(settings: &GateSettings, hz: f32) -> Vec<f32> {
    let key = bursts(1, RATE, 0.79);
    let mut audio = sine(hz, RATE, key.len());
    Gate::new(RATE, 1).process(settings, &[&key], &mut [&mut audio], |_, _| {});
    audio
}

fn gain_db(settings: &GateSettings, hz: f32, span_s: Range<f32>) -> f32 {
    gain_to_db(peak(&gated(settings, hz)[after_hit(span_s)]))
}

#[test]
fn an_open_gate_is_a_wire_with_the_same_latency() {
    let plain = settings_with([1.0; 5], Mode::Gate);
    let curved = settings_with(LOWS_LONGER, Mode::Gate);
    for hz in [60.0, 500.0, 9000.0] {
        let open = after_hit(0.003..0.015);
        assert_eq!(gated(&curved, hz)[open.clone()], gated(&plain, hz)[open]);
    }
}

#[test]
fn the_highs_close_before_the_lows() {
    let settings = settings_with(LOWS_LONGER, Mode::Gate);
    assert!(gain_db(&settings, 100.0, 0.15..0.19).abs() < 0.1);
    assert!(gain_db(&settings, 5900.0, 0.15..0.19) < -40.0);
    assert!(gain_db(&settings, 100.0, 0.35..0.37) < -20.0);
}

#[test]
fn shape_and_suppress_can_act_on_the_highs_alone() {
    let highs_alone = [0.0, 0.0, 0.0, 1.0, 1.0];
    let shape = settings_with(highs_alone, Mode::Shape);
    assert!((gain_db(&shape, 7900.0, 0.005..0.04) - shape.attack_gain_db).abs() < 0.2);
    assert!(gain_db(&shape, 100.0, 0.005..0.04).abs() < 0.2);
    let suppress = settings_with(highs_alone, Mode::Suppress);
    assert!(gain_db(&suppress, 7900.0, 0.005..0.04) < -30.0);
    assert!(gain_db(&suppress, 100.0, 0.005..0.04).abs() < 0.2);
}

#[test]
fn bending_the_curve_in_the_middle_of_a_hold_lets_it_run_out() {
    let key = bursts(1, RATE, 0.79);
    let mut settings = settings_with([1.0; 5], Mode::Gate);
    settings.hold_s = 0.25;
    let plain = gated(&settings, 100.0);
    let mut audio = sine(100.0, RATE, key.len());
    let bend = after_hit(0.1..0.1).start;
    let mut gate = Gate::new(RATE, 1);
    gate.process(&settings, &[&key[..bend]], &mut [&mut audio[..bend]], |_, _| {});
    settings.lengths[4] = 1.1;
    gate.process(&settings, &[&key[bend..]], &mut [&mut audio[bend..]], |_, _| {});
    assert!(error_db(&audio[bend..], &plain[bend..]) < -35.0);
}

#[test]
fn bending_and_straightening_the_curve_makes_no_click_at_any_block_size() {
    let key = bursts(1, RATE, 2.0);
    let tone = sine(100.0, RATE, key.len());
    let curves = [[1.0; 5], [0.0, 8.0, 0.0, 8.0, 0.0], [1.0; 5], LOWS_LONGER, [0.0; 5]];
    let render = |block: usize| {
        let mut gate = Gate::new(RATE, 1);
        let mut audio = tone.clone();
        let stretches = key.chunks(1500).zip(audio.chunks_mut(1500));
        for ((key, audio), lengths) in stretches.zip(curves.into_iter().cycle()) {
            let mut settings = settings_with(lengths, Mode::Gate);
            settings.attack_s = 0.01;
            settings.hold_s = 0.3;
            settings.release_s = 0.1;
            for (key, audio) in key.chunks(block).zip(audio.chunks_mut(block)) {
                gate.process(&settings, &[key], &mut [audio], |_, _| {});
            }
        }
        audio
    };
    let audio = render(512);
    assert!(render(7) == audio);
    let steps = |audio: &[f32]| audio.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>();
    assert!(peak(&audio) > 0.5);
    let roughness = peak(&steps(&audio)) / peak(&steps(&tone));
    assert!(roughness < 1.3, "{roughness}");
}
