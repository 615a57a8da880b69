mod common;

use common::*;
use shared_dsp::InstructionSet;
use shared_dsp::effects::gate::*;
use shared_dsp::primitives::{gain_to_db, peak};

const DETECTORS: [Detector; 5] = [
    Detector::Rising,
    Detector::PlainRise,
    Detector::Paper,
    Detector::SecondOrder,
    Detector::Dissonance,
];

fn with(change: impl FnOnce(&mut GateSettings)) -> GateSettings {
    let mut settings = GateSettings::default();
    change(&mut settings);
    settings
}

fn at(seconds: f32) -> usize {
    (seconds * RATE).round() as usize
}

/// The gain at each sample of a mono key, undelayed.
fn gain(gate: &mut Gate, settings: &GateSettings, key: &[f32]) -> Vec<f32> {
    let mut ones = vec![1.0; key.len()];
    gate.process(
        &with(|s| (*s, s.lookahead_s) = (*settings, 0.0)),
        &[key],
        &mut [&mut ones],
        |_, _| {},
    );
    ones
}

fn fresh_gain(settings: GateSettings, key: &[f32]) -> Vec<f32> {
    gain(&mut Gate::new(RATE, 1), &settings, key)
}

fn render(settings: GateSettings, x: &[f32]) -> (Vec<f32>, Vec<(usize, Hit)>) {
    let (mut y, mut hits) = (x.to_vec(), Vec::new());
    Gate::new(RATE, 1).process(&settings, &[x], &mut [&mut y], |i, hit| hits.push((i, hit)));
    (y, hits)
}

fn open_share(gain: &[f32]) -> f32 {
    gain.iter().filter(|&&g| g > 0.5).count() as f32 / gain.len() as f32
}

#[test]
fn a_hit_40_db_quieter_opens_the_gate_as_far() {
    let x = bursts(1, RATE, 1.2);
    let [loud, quiet] = [1.0, 0.01].map(|level| fresh_gain(with(|_| {}), &scaled(&x, level)));
    for gain in [&loud, &quiet] {
        assert!(gain[at(0.806)..at(0.83)].iter().all(|&g| g > 0.98));
        assert!(gain[at(1.05)..].iter().all(|&g| g < 0.002));
    }
    // Only the floor tells them apart.
    let [loud, quiet] = [(1.0, -70.0), (0.01, -110.0)]
        .map(|(level, floor_db)| fresh_gain(with(|s| s.floor_db = floor_db), &scaled(&x, level)));
    assert!(error_db(&quiet, &loud) < -80.0);
}

#[test]
fn the_modes_are_one_curve_between_two_gains() {
    let x = bursts(2, RATE, 1.0);
    let open = fresh_gain(with(|s| s.range_db = f32::INFINITY), &x);
    assert!(peak(&open[at(0.79)..at(0.8)]) < 1e-6);
    let expect = |settings, shut: f32, opened: f32| {
        let expected: Vec<f32> = open.iter().map(|g| shut + g * (opened - shut)).collect();
        assert!(error_db(&fresh_gain(settings, &x), &expected) < -100.0);
    };
    expect(with(|s| s.range_db = 20.0), 0.1, 1.0);
    expect(with(|s| s.mode = Mode::Suppress), 1.0, 0.001);
    expect(
        with(|s| (s.mode, s.attack_gain_db, s.sustain_gain_db) = (Mode::Shape, 20.0, -20.0)),
        0.1,
        10.0,
    );
    expect(with(|s| s.listen = Listen::Removed), 0.999, 0.0);
}

#[test]
fn attack_hold_and_release_take_their_times_at_any_rate() {
    for rate in [22_050.0, 48_000.0, 192_000.0] {
        let x = &bursts(3, rate, 0.8)[..];
        let open_s = |hold_s, release_s| {
            let settings = with(|s| (s.hold_s, s.release_s) = (hold_s, release_s));
            let g = gain(&mut Gate::new(rate, 1), &settings, x);
            open_share(&g[x.len() / 2..]) * 0.4
        };
        assert!((open_s(0.11, 0.001) - open_s(0.01, 0.001) - 0.1).abs() < 0.001);
        assert!((open_s(0.01, 0.15) - open_s(0.01, 0.05) - 0.1 * 2f32.ln()).abs() < 0.002);

        let slow = with(|s| (s.attack_s, s.forced_open) = (0.05, true));
        let g = gain(&mut Gate::new(rate, 1), &slow, x);
        assert!((g[(0.05 * rate) as usize] - 0.632).abs() < 0.002);
    }
}

#[test]
fn only_the_papers_flux_opens_at_the_end_of_a_note() {
    let x = [scaled(&sine(440.0, RATE, at(0.6)), 0.3), vec![0.0; at(0.3)]].concat();
    let end = |detector| peak(&fresh_gain(with(|s| s.detector = detector), &x)[at(0.62)..]);
    assert!(end(Detector::Rising) < 0.1 && end(Detector::PlainRise) < 0.1);
    assert!(end(Detector::Paper) > 0.99 && end(Detector::SecondOrder) > 0.99);
}

/// How much of the time a tone opens the gate, while a second one beats against it.
fn share_open_on_beats(settings: GateSettings, beat_hz: f32, depth: f32) -> f32 {
    let [a, b] = [440.0, 440.0 + beat_hz].map(|hz| sine(hz, RATE, at(2.0)));
    let x: Vec<f32> = a.iter().zip(b).map(|(a, b)| 0.3 * (a + depth * b)).collect();
    open_share(&fresh_gain(settings, &x)[at(1.0)..])
}

#[test]
fn dissonance_opens_on_rough_beats_and_not_on_a_fifth() {
    let settings = with(|s| s.detector = Detector::Dissonance);
    assert_eq!(
        [12.0, 220.0].map(|beat_hz| share_open_on_beats(settings, beat_hz, 1.0)),
        [1.0, 0.0]
    );
}

#[test]
fn memory_keeps_slow_beats_from_opening_the_gate() {
    let share = |memory_s| {
        share_open_on_beats(with(|s| (s.memory_s, s.threshold) = (memory_s, 0.2)), 7.0, 0.33)
    };
    assert!(share(0.0) > 0.3);
    assert_eq!(share(1.0), 0.0);
}

#[test]
fn steady_bass_and_steady_noise_keep_it_shut() {
    let saw = |hz: f32| (0..at(2.0)).map(|i| (i as f32 * hz / RATE).fract() - 0.5).collect();
    for x in
        [saw(27.5), saw(36.7), saw(41.2), saw(55.0), sine(41.2, RATE, at(2.0)), noise(10, at(2.0))]
    {
        assert!(peak(&fresh_gain(with(|_| {}), &x)[at(0.5)..]) < 0.01);
    }
}

#[test]
fn band_limits_and_the_floor_choose_what_opens_it() {
    let opens = |hz, level, settings| {
        let fade = (0..).map(|i| level * (1.0 - (-i as f32 / 48.0).exp()));
        let x: Vec<f32> = sine(hz, RATE, at(0.2)).iter().zip(fade).map(|(x, g)| x * g).collect();
        peak(&fresh_gain(settings, &x)) > 0.5
    };
    for level in [0.9, 0.01] {
        let (highs, lows) = (with(|s| s.low_hz = 2000.0), with(|s| s.high_hz = 300.0));
        assert_eq!([80.0, 6000.0].map(|hz| opens(hz, level, highs)), [false, true]);
        assert_eq!([80.0, 6000.0].map(|hz| opens(hz, level, lows)), [true, false]);
    }
    assert_eq!(
        [0.1, 0.001].map(|level| opens(500.0, level, with(|s| s.floor_db = -30.0))),
        [true, false]
    );
}

#[test]
fn a_jump_of_a_band_limit_is_no_attack_and_a_slow_sweep_hides_none() {
    let tone = scaled(&sine(100.0, RATE, at(1.0)), 0.25);
    let mut gate = Gate::new(RATE, 1);
    gain(&mut gate, &with(|s| s.low_hz = 5000.0), &tone);
    assert!(peak(&gain(&mut gate, &with(|_| {}), &tone)) < 0.01);

    // An octave a second.
    let (mut gate, hits) = (Gate::new(RATE, 1), bursts(11, RATE, 1.0));
    let mut block =
        |(i, key)| gain(&mut gate, &with(|s| s.low_hz = 200.0 * (i as f32 / 100.0).exp2()), key);
    let swept: Vec<f32> = hits.chunks(at(0.01)).enumerate().flat_map(&mut block).collect();
    assert!(swept[at(0.41)] > 0.99 && swept[at(0.81)] > 0.99);
}

#[test]
fn the_key_is_heard_through_its_band_limits() {
    let settings = with(|s| (s.listen, s.low_hz) = (Listen::Key, 1000.0));
    for (hz, expected_db) in [(250.0, -48.2), (1000.0, -3.0), (7001.0, 0.0)] {
        let level_db = gain_to_db(peak(&render(settings, &sine(hz, RATE, at(0.3))).0[at(0.2)..]));
        assert!((level_db - expected_db).abs() < 0.2, "{hz} Hz: {level_db} dB");
    }
}

#[test]
fn unlinked_channels_gate_alone() {
    let (hits, steady) = (bursts(4, RATE, 1.0), scaled(&sine(300.0, RATE, at(1.0)), 0.02));
    for (linked, opens) in [(true, true), (false, false)] {
        let (mut left, mut right) = (vec![1.0; hits.len()], vec![1.0; hits.len()]);
        let settings = with(|s| s.linked = linked);
        Gate::new(RATE, 2).process(
            &settings,
            &[&hits, &steady],
            &mut [&mut left, &mut right],
            |_, _| {},
        );
        assert!(peak(&left[at(0.4)..]) > 0.99);
        assert_eq!(peak(&right[at(0.4)..]) > 0.01, opens);
    }
}

#[test]
fn changing_detector_does_not_open_the_gate_and_ends_on_the_new_one() {
    let steady = scaled(&sine(440.0, RATE, at(2.0)), 0.02);
    let hits: Vec<f32> = bursts(5, RATE, 1.0);
    for detector in DETECTORS {
        let (mut gate, settings) = (Gate::new(RATE, 1), with(|s| s.detector = detector));
        let other = if detector == Detector::Rising { Detector::Paper } else { Detector::Rising };
        gain(&mut gate, &with(|s| s.detector = other), &steady[..at(1.0)]);
        assert!(peak(&gain(&mut gate, &settings, &steady[at(1.0)..])) < 0.002, "{detector:?}");
        let expected = fresh_gain(settings, &[&steady[..], &hits].concat());
        assert!(error_db(&gain(&mut gate, &settings, &hits), &expected[steady.len()..]) < -60.0);
    }
}

#[test]
fn each_hit_is_announced_once_in_time_with_the_delayed_audio() {
    let mut x = bursts(6, RATE, 1.2);
    x[at(0.7)..].iter_mut().for_each(|x| *x *= 0.1);
    let hits = render(with(|_| {}), &x).1;
    let [_, _, (loud_at, loud), (_, Hit::End), (quiet_at, quiet), (_, Hit::End)] = hits[..] else {
        panic!("{hits:?}")
    };
    assert!(loud_at.abs_diff(at(0.41)) < at(0.002) && quiet_at.abs_diff(at(0.81)) < at(0.002));
    let (Hit::Start { velocity: loud }, Hit::Start { velocity: quiet }) = (loud, quiet) else {
        panic!()
    };
    assert!((loud - 0.9).abs() < 0.02 && (loud - quiet - 20.0 / 60.0).abs() < 0.02);
}

#[test]
fn the_learnt_threshold_passes_the_share_asked_for_within_a_point() {
    let swell = sine(3.3, RATE, at(5.0));
    let parts = bursts(7, RATE, 5.0).into_iter().zip(noise(8, at(5.0))).zip(swell);
    let x: Vec<f32> =
        parts.map(|((hit, noise), swell)| hit + 0.1 * noise * swell * swell).collect();
    for (mode, detector, share) in [
        (Mode::Gate, Detector::Rising, 0.1),
        (Mode::Gate, Detector::Rising, 0.25),
        (Mode::Gate, Detector::Paper, 0.5),
        (Mode::Suppress, Detector::PlainRise, 0.75),
    ] {
        let mut settings = with(|s| (s.mode, s.detector, s.hysteresis) = (mode, detector, 0.2));
        let mut gate = Gate::new(RATE, 1);
        let mut read = |block| (gain(&mut gate, &settings, block), gate.take_reading().flux).1;
        let flux: Vec<f32> = x.chunks(24).map(&mut read).collect();
        settings.threshold = learn_threshold(&flux, 2000.0, &settings, share).threshold;
        let passed = open_share(&fresh_gain(settings, &x));
        assert!((passed - share).abs() < 0.01, "{detector:?}: asked {share}, got {passed}");
    }
}

#[test]
fn every_instruction_set_gates_alike() {
    let x = bursts(9, RATE, 1.0);
    for detector in DETECTORS {
        let settings = with(|s| s.detector = detector);
        for (name, set) in InstructionSet::available() {
            let g = gain(&mut Gate::with_instruction_set(RATE, 1, set), &settings, &x);
            assert!(error_db(&g, &fresh_gain(settings, &x)) < -80.0, "{name} {detector:?}");
            assert!(mean(&g) > 0.05);
        }
    }
}

#[test]
fn a_click_has_its_own_velocity_and_its_hit_ends_on_any_curve() {
    let mut click = vec![0.0; at(1.0)];
    click[at(0.1)] = 0.1;
    for (threshold, sharpness) in [(0.3, 40.0), (0.1, 2.0), (0.0, 200.0)] {
        let hits = render(with(|s| (s.threshold, s.sharpness) = (threshold, sharpness)), &click).1;
        let [(_, Hit::Start { velocity }), (_, Hit::End)] = hits[..] else { panic!("{hits:?}") };
        assert!((velocity - 2.0 / 3.0).abs() < 1e-3, "{velocity}");
    }
}
