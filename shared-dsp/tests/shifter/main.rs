#[path = "../common/mod.rs"]
mod common;
mod modulation;
mod sound;

use common::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rustfft::num_complex::Complex64;
use shared_dsp::InstructionSet;
use shared_dsp::effects::shifter::{Quality, Shifter, ShifterSettings};
use std::f64::consts::TAU;

fn settings(semitones: f32, change: impl FnOnce(&mut ShifterSettings)) -> ShifterSettings {
    let mut settings = ShifterSettings::default();
    settings.semitones = semitones;
    change(&mut settings);
    settings
}

fn ratio(semitones: f32) -> f64 {
    f64::from(semitones / 12.0).exp2()
}

/// Continues one channel's stream; the output is late by the latency.
fn play(shifter: &mut Shifter, settings: &ShifterSettings, input: &[f32]) -> Vec<f32> {
    let mut audio = input.to_vec();
    shifter.process(settings, &mut [&mut audio]);
    audio
}

/// With the latency removed.
fn shift(settings: &ShifterSettings, rate: f32, input: &[f32]) -> Vec<f32> {
    let mut shifter = Shifter::new(rate, 1);
    let latency = shifter.latency(settings);
    play(&mut shifter, settings, &[input, &vec![0.0; latency]].concat()).split_off(latency)
}

/// Each partial is a frequency and an amplitude.
fn partials(partials: &[(f64, f64)], rate: f32, seconds: f32) -> Vec<f32> {
    let sample = |i: usize| {
        let cycles = |hz: f64| hz * i as f64 / f64::from(rate) + hz.sqrt();
        partials.iter().map(|&(hz, size)| size * (TAU * cycles(hz)).sin()).sum::<f64>() as f32
    };
    (0..(rate * seconds) as usize).map(sample).collect()
}

#[test]
fn with_no_shift_it_is_the_input_and_is_again_a_second_after_any_shift() {
    for (quality, ms) in Quality::ALL.into_iter().zip([20, 50, 100]) {
        let (mut shifter, rest) = (Shifter::new(RATE, 1), settings(0.0, |s| s.quality = quality));
        let (input, latency) = (bursts(1, RATE, 2.0), 48 * ms);
        assert_eq!(shifter.latency(&rest), latency);
        assert!(play(&mut shifter, &rest, &input)[latency..] == input[..96_000 - latency]);
        let wild = settings(-7.3, |s| {
            (s.quality, s.shift_hz, s.formant_semitones, s.fm_semitones) =
                (quality, 40.0, 3.0, 1.0);
        });
        assert_eq!(shifter.latency(&wild), latency);
        play(&mut shifter, &wild, &input);
        assert!(
            play(&mut shifter, &rest, &input)[50_000 + latency..]
                == input[50_000..96_000 - latency]
        );
    }
}

#[test]
fn the_bank_itself_sums_to_its_input_at_any_rate() {
    for rate in [22_050.0, 44_100.0, 96_000.0] {
        let tones: Vec<_> = (0..40).map(|i| (40.0 * 1.15f64.powi(i), 0.02)).collect();
        let input = partials(&tones, rate, 1.0);
        for (quality, limit) in Quality::ALL.into_iter().zip([-45.0, -55.0, -55.0]) {
            // A formant shift too small to matter keeps the bank in the path.
            let output = shift(
                &settings(0.0, |s| (s.quality, s.formant_semitones) = (quality, 3e-4)),
                rate,
                &input,
            );
            let error = error_db(&output, &input);
            assert!((-120.0..limit).contains(&error), "{quality:?} at {rate} Hz: {error:.0} dB");
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_sound() {
    let (input, settings) = (
        partials(&[(110.0, 0.3), (3000.0, 0.1), (15_000.0, 0.1)], RATE, 1.0),
        settings(-3.0, |_| {}),
    );
    for (name, set) in InstructionSet::available() {
        let output = play(&mut Shifter::new(RATE, 1).with_instruction_set(set), &settings, &input);
        let moved = [110.0, 3000.0, 15_000.0].map(|hz| hz * ratio(-3.0));
        let sizes = moved.map(|hz| amplitude(&output[16_000..], hz, RATE).norm());
        assert!(
            sizes.iter().zip([0.3, 0.1, 0.1]).all(|(a, b)| (a / b - 1.0).abs() < 0.005),
            "{name}"
        );
        assert!(impurity_db(&output[16_000..], moved.into_iter(), RATE) < -58.0, "{name}");
    }
}

#[test]
fn a_change_of_quality_makes_no_click_and_takes_on_its_latency() {
    let (mut shifter, tone) = (Shifter::new(RATE, 1), scaled(&sine(100.0, RATE, 24_000), 0.25));
    let mut output = Vec::new();
    for quality in [Quality::Fine, Quality::Live, Quality::Balanced, Quality::Fine] {
        output.extend(play(&mut shifter, &settings(0.0, |s| s.quality = quality), &tone));
        assert!(error_db(&output[output.len() - 4800..], &tone[19_200..]) < -90.0);
    }
    let corners = output[6000..].windows(3).map(|w| (w[0] - 2.0 * w[1] + w[2]).abs());
    assert!(corners.fold(0.0, f32::max) < 0.25e-2);
}

#[test]
fn minute_sixty_is_as_clean_as_minute_one_even_60_db_down() {
    // Errors add up by the hop, and this rate has more of those in an hour than any usual one.
    let (rate, tones) = (8000.0, [(110.0, 0.4), (1245.0, 0.2)]);
    let (second, settings) = (partials(&tones, rate, 1.0), settings(5.0, |_| {}));
    let mut shifter = Shifter::new(rate, 1);
    let mut after = |seconds: usize, input: &[f32]| {
        let last = (0..seconds).map(|_| play(&mut shifter, &settings, input)).last().unwrap();
        impurity_db(&last, tones.iter().map(|tone| tone.0 * ratio(5.0)), rate)
    };
    let (first, last, quiet) =
        (after(3, &second), after(3597, &second), after(4, &scaled(&second, 1e-3)));
    println!("{first:.0} dB, {last:.0} dB after an hour, and {quiet:.0} dB after the drop");
    assert!(first < -58.0 && last < first + 1.0 && quiet < first + 1.0);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_settings_stay_bounded_ignore_the_block_size_and_end_in_silence(
        rate in prop::sample::select(vec![1000.0, 8000.0, 11_025.0, 44_100.0, 88_200.0, 192_000.0]),
        quality in prop::sample::select(Quality::ALL.to_vec()),
        (semitones, hz, formant) in (-60.0..60f32, -2000.0..2000f32, -12.0..12f32),
        (preserve, fm_rate, fm_depth) in (any::<bool>(), 0.1..2000f32, 0.0..12f32),
        block in 1..300usize,
    ) {
        let settings = settings(semitones, |s| {
            (s.quality, s.shift_hz, s.formant_semitones) = (quality, hz, formant);
            (s.preserve_formants, s.fm_rate_hz, s.fm_semitones) = (preserve, fm_rate, fm_depth);
        });
        let input = [bursts(2, rate, 0.5), vec![0.0; (0.6 * rate) as usize]].concat();
        let mut shifter = Shifter::new(rate, 1);
        let whole = play(&mut shifter, &settings, &input);
        shifter.reset();
        let cut: Vec<f32> = input.chunks(block).flat_map(|x| play(&mut shifter, &settings, x)).collect();
        prop_assert!(cut == whole);
        prop_assert!(energy(&whole) < 2.0 * energy(&input));
        prop_assert!(whole[rate as usize..].iter().all(|&x| x == 0.0));
    }
}
