mod common;

use common::*;
use shared_dsp::InstructionSet;
use shared_dsp::effects::distortion::{Distortion, DistortionSettings};

fn settings(change: impl FnOnce(&mut DistortionSettings)) -> DistortionSettings {
    let mut settings = DistortionSettings::default();
    change(&mut settings);
    settings
}

fn play(distortion: &mut Distortion, settings: &DistortionSettings, input: &[f32]) -> Vec<f32> {
    let mut audio = input.to_vec();
    distortion.process(settings, &[input], &mut [&mut audio]);
    audio
}

fn distort(settings: &DistortionSettings, input: &[f32]) -> Vec<f32> {
    play(&mut Distortion::new(RATE, 1), settings, input)
}

/// The share of the energy that is no harmonic of 1245 Hz, at any frequency.
fn aliases_db(output: &[f32], rate: f32) -> f64 {
    let harmonics =
        (1..).map(|n| 1245.0 * f64::from(n)).take_while(|&hz| hz < f64::from(rate) / 2.0);
    impurity_db(output, harmonics, rate)
}

#[test]
fn aliases_fall_with_each_step_of_oversampling() {
    for rate in [44_100.0, 48_000.0] {
        let tone = scaled(&sine(1245.0, rate, 3 * rate as usize), 0.25);
        let aliases = [1, 2, 4, 8].map(|factor| {
            let output =
                play(&mut Distortion::new(rate, 1), &settings(|s| s.oversampling = factor), &tone);
            aliases_db(&output[(2.8 * rate) as usize..], rate)
        });
        println!("{rate} Hz: {aliases:.0?}");
        assert!(aliases[2] < -55.0 && aliases.windows(2).all(|pair| pair[1] < pair[0] - 6.0));
    }
}

#[test]
fn a_sweep_of_the_tone_makes_no_zipper_noise() {
    let (mut distortion, tone) =
        (Distortion::new(RATE, 1), scaled(&sine(1245.0, RATE, 192_000), 0.25));
    let blocks = tone.chunks(512).enumerate().flat_map(|(i, block)| {
        play(&mut distortion, &settings(|s| s.scale = (-3.0 - i as f32 / 190.0).exp2()), block)
    });
    let output: Vec<f32> = blocks.collect();
    // Steps would spread the harmonics over all frequencies, so look halfway between them.
    for part in output[48_000..].chunks_exact(2400) {
        let between: f64 = (0..15)
            .map(|n| amplitude(part, 1245.0 * (2 * n + 1) as f64 / 2.0, RATE).norm_sqr())
            .sum();
        assert!(db(between / (2.0 * energy(part) / 2400.0)) < -55.0);
    }
}

#[test]
fn a_noise_floor_is_not_raised_at_any_envelope_and_no_envelope_levels_the_rest() {
    let floor = scaled(&noise(1, 96_000), 1.73e-4);
    for (envelope, matched) in [(1.0, true), (0.0, true), (0.0, false), (0.5, false)] {
        let output =
            distort(&settings(|s| (s.envelope, s.match_loudness) = (envelope, matched)), &floor);
        assert!(db(energy(&output) / energy(&floor)) < 1.0, "{envelope}");
    }
    for (envelope, expected) in [(1.0, 30.0), (0.5, 15.0), (0.0, 0.0)] {
        let settings = settings(|s| (s.envelope, s.match_loudness) = (envelope, false));
        let [loud, soft] = [0.5, 0.5 / 31.62]
            .map(|gain| energy(&distort(&settings, &scaled(&noise(2, 24_000), gain))[4800..]));
        assert!((db(loud / soft) - expected).abs() < 0.3, "{envelope}");
    }
}

#[test]
fn order_drive_and_the_filters_shape_the_sound() {
    let tone = scaled(&sine(200.0, RATE, 48_000), 0.25);
    let with = |change: fn(&mut DistortionSettings)| {
        distort(&settings(|s| (s.match_loudness = false, change(s)).1), &tone).split_off(24_000)
    };
    let plain = with(|_| {});
    assert!(error_db(&with(|s| s.order = 1.0), &plain) > -10.0);
    let crest = |x: &[f32]| {
        f64::from(shared_dsp::primitives::peak(x)) / (energy(x) / x.len() as f64).sqrt()
    };
    assert!(crest(&with(|s| s.drive_db = 36.0)) < 0.8 * crest(&plain));
    for filtered in [with(|s| s.high_pass_hz = 1200.0), with(|s| s.low_pass_hz = 1200.0)] {
        let gain =
            amplitude(&filtered, 1200.0, RATE).norm() / amplitude(&plain, 1200.0, RATE).norm();
        assert!((2.0 * db(gain) + 3.01).abs() < 0.05);
    }
}

#[test]
fn an_attack_after_a_steady_tone_is_no_blast() {
    // Its flux hardly moves, so the matching gain climbs.
    let input = [scaled(&sine(12_000.0, RATE, 96_000), 0.1), scaled(&noise(3, 9600), 0.1)].concat();
    assert!(shared_dsp::primitives::peak(&distort(&settings(|_| {}), &input)[90_000..]) < 1.0);
}

#[test]
fn instruction_sets_and_a_change_of_oversampling_leave_the_sound_as_it_was() {
    let (input, all) =
        (bursts(4, RATE, 1.0), settings(|s| (s.order, s.envelope, s.drive_db) = (0.5, 0.5, 9.0)));
    let expected = distort(&all, &input);
    for (name, set) in InstructionSet::available() {
        let output = play(&mut Distortion::new(RATE, 1).with_instruction_set(set), &all, &input);
        assert!(error_db(&output, &expected) < -60.0, "{name}");
    }
    let (mut distortion, unmatched) =
        (Distortion::new(RATE, 1), settings(|s| s.match_loudness = false));
    play(&mut distortion, &settings(|s| s.oversampling = 1), &input);
    let output = play(&mut distortion, &unmatched, &input);
    assert!(error_db(&output[12_000..], &distort(&unmatched, &input)[12_000..]) < -60.0);
}
