use super::*;

const RATES: [f32; 3] = [44_100.0, 48_000.0, 96_000.0];

/// The impurity of steady partials, whose levels must also be kept.
fn shifted_impurity_db(tones: &[(f64, f64)], settings: &ShifterSettings, rate: f32) -> f64 {
    let output = shift(settings, rate, &partials(tones, rate, 1.5));
    let steady = &output[(0.5 * rate) as usize..(1.25 * rate) as usize];
    let moved = |hz: f64| hz * ratio(settings.semitones) + f64::from(settings.shift_hz);
    for &(hz, size) in tones {
        let error = 2.0 * db(amplitude(steady, moved(hz), rate).norm() / size);
        assert!(error.abs() < 0.2, "{hz} Hz at {rate} Hz is off by {error:.2} dB");
    }
    impurity_db(steady, tones.iter().map(|tone| moved(tone.0)), rate)
}

#[test]
fn sines_and_a_saw_are_in_tune_and_clean() {
    let saw: Vec<_> = (1..=80).map(|n| (117.0 * f64::from(n), 0.2 / f64::from(n))).collect();
    for rate in RATES {
        for (semitones, tones) in [
            (-12.0, &[(46.0, 0.5)][..]),
            (24.0, &[(311.0, 0.5)]),
            (-24.0, &[(14_000.0, 0.5)]),
            (0.1, &[(2500.0, 0.5)]),
            (-5.0, &saw),
            (7.0, &saw),
        ] {
            let error = shifted_impurity_db(tones, &settings(semitones, |_| {}), rate);
            assert!(error < -55.0, "{} Hz by {semitones} at {rate} Hz: {error:.0} dB", tones[0].0);
        }
    }
}

#[test]
fn a_bass_fifth_and_a_low_chord_stay_apart_and_fine_parts_closer_notes() {
    for rate in RATES {
        for (quality, tones, limit) in [
            (Quality::Balanced, &[(55.0, 0.3), (82.41, 0.3)][..], -42.0),
            (Quality::Balanced, &[(130.81, 0.2), (164.81, 0.2), (196.0, 0.2)], -42.0),
            (Quality::Fine, &[(82.41, 0.2), (98.0, 0.2), (123.47, 0.2)], -42.0),
        ] {
            let error = shifted_impurity_db(tones, &settings(4.0, |s| s.quality = quality), rate);
            assert!(error < limit, "{tones:?} at {rate} Hz: {error:.0} dB");
        }
    }
}

#[test]
fn a_frequency_shift_adds_to_the_ratio_and_folds_at_0_hz() {
    let tones = [(200.0, 0.3), (900.0, 0.2), (5000.0, 0.1)];
    for (semitones, hz) in [(0.0, 133.0), (5.0, -60.0), (0.0, -450.0)] {
        assert!(
            shifted_impurity_db(&tones, &settings(semitones, |s| s.shift_hz = hz), RATE) < -58.0
        );
    }
}

#[test]
fn what_would_pass_nyquist_is_dropped() {
    let input = partials(&[(15_000.0, 0.5)], RATE, 1.0);
    let output = shift(&settings(12.0, |_| {}), RATE, &input);
    assert!(db(energy(&output[12_000..36_000]) / energy(&input[12_000..36_000])) < -90.0);
}

#[test]
fn a_click_stays_short_and_in_place_and_a_hit_has_no_pre_echo() {
    for (rate, semitones) in RATES.into_iter().zip([-5.0, 7.0, 3.0]) {
        let (at, ms) = ((0.4123 * rate) as usize, rate as usize / 1000);
        let mut click = vec![0.0; rate as usize];
        click[at..at + 3].copy_from_slice(&[0.4, 0.8, 0.4]);
        let output = shift(&settings(semitones, |_| {}), rate, &click);
        assert!(energy(&output[at - ms..at + ms]) > 0.9 * energy(&output), "{rate} Hz");

        let hit = |i: usize| {
            (-(i as f32) / (0.05 * rate)).exp() * (TAU as f32 * 70.0 * i as f32 / rate).sin()
        };
        let kick: Vec<f32> =
            (0..rate as usize).map(|i| i.checked_sub(at).map_or(0.0, hit)).collect();
        let output = shift(&settings(semitones, |_| {}), rate, &kick);
        assert!(db(energy(&output[..at - 2 * ms]) / energy(&output)) < -70.0, "{rate} Hz");
        assert!(db(energy(&output[..at + 40 * ms]) / energy(&kick[..at + 40 * ms])).abs() < 1.0);
    }
}

#[test]
fn noise_keeps_its_level_and_the_fine_timing_of_its_envelope() {
    let smooth: Vec<f32> =
        noise(3, 72_003).windows(4).map(|w| w.iter().sum::<f32>() / 8.0).collect();
    // Too quick for the frames, and too gentle for the onset detector.
    let input: Vec<f32> =
        smooth.iter().zip(sine(60.0, RATE, 72_000)).map(|(x, m)| x * (1.0 + 0.8 * m)).collect();
    let depth = |x: &[f32]| amplitude(&x.iter().map(|x| x * x).collect::<Vec<_>>(), 60.0, RATE);
    for semitones in [-5.0, 7.0] {
        let output = shift(&settings(semitones, |_| {}), RATE, &input);
        assert!(db(energy(&output) / energy(&input)).abs() < 0.4);
        let kept = depth(&output) / depth(&input);
        assert!(kept.re > 0.6, "{kept:.2}");
    }
}

#[test]
fn each_partial_keeps_its_place_in_the_image() {
    let left = partials(&[(110.0, 0.2), (700.0, 0.1), (5000.0, 0.1)], RATE, 1.0);
    let right = partials(&[(110.0, -0.2), (700.0, 0.3), (3000.0, 0.1)], RATE, 1.0);
    let (mut a, mut b) = (left, right);
    Shifter::new(RATE, 2).process(&settings(-4.0, |_| {}), &mut [&mut a, &mut b]);
    for (hz, expected) in [(110.0, -1.0), (700.0, 3.0), (5000.0, 0.0)] {
        let [a, b] = [&a, &b].map(|x| amplitude(&x[16_000..], hz * ratio(-4.0), RATE));
        assert!((b / a - expected).norm() < 1e-3, "{hz} Hz: {}", b / a);
    }
}

/// A glottal slope through eight resonances.
fn vowel(formants: [f64; 4], hz: f64) -> f64 {
    let centres = formants.into_iter().chain([4500.0, 5500.0, 6500.0, 7500.0]);
    let widths = [80.0, 100.0, 140.0, 200.0, 250.0, 300.0, 400.0, 500.0];
    let resonances =
        centres.zip(widths).map(|(c, width)| c * c / (c * c - hz * hz).hypot(width * hz));
    resonances.product::<f64>() / (hz / 150.0).hypot(1.0)
}

/// The deviation of the harmonics below 4 kHz from the vowel's envelope, moved by `moved` semitones;
/// the mean over four vowels and two pitches.
fn envelope_error_db(settings: &ShifterSettings, moved: f32) -> f64 {
    let vowels = [
        [730.0, 1090.0, 2440.0, 3400.0],
        [270.0, 2290.0, 3010.0, 3700.0],
        [300.0, 870.0, 2240.0, 3400.0],
        [530.0, 1840.0, 2480.0, 3500.0],
    ];
    let error = |formants, pitch: f64| {
        let harmonics =
            |pitch: f64, top: f64| (1..(top / pitch) as u32).map(move |n| pitch * f64::from(n));
        let tones: Vec<_> =
            harmonics(pitch, 8000.0).map(|hz| (hz, 0.02 * vowel(formants, hz))).collect();
        let output = shift(settings, RATE, &partials(&tones, RATE, 0.7));
        let level = |hz| {
            amplitude(&output[12_000..28_000], hz, RATE).norm() / vowel(formants, hz / ratio(moved))
        };
        let levels: Vec<f64> = harmonics(pitch * ratio(settings.semitones), 4000.0)
            .map(|hz| 2.0 * db(level(hz)))
            .collect();
        let mean = levels.iter().sum::<f64>() / levels.len() as f64;
        (levels.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / levels.len() as f64).sqrt()
    };
    vowels.iter().map(|&formants| error(formants, 120.0) + error(formants, 200.0)).sum::<f64>()
        / 8.0
}

#[test]
fn formants_stay_when_preserved_and_move_alone_when_shifted() {
    for semitones in [-5.0, 7.0] {
        let kept = envelope_error_db(&settings(semitones, |s| s.preserve_formants = true), 0.0);
        let free = envelope_error_db(&settings(semitones, |_| {}), 0.0);
        println!("{semitones}: {kept:.1} dB, and {free:.1} dB without");
        assert!(kept < 2.0 && free > 6.0);
    }
    assert!(envelope_error_db(&settings(0.0, |s| s.formant_semitones = 4.0), 4.0) < 2.0);
    assert!(envelope_error_db(&settings(5.0, |s| s.formant_semitones = -2.0), 3.0) < 2.0);
}

#[test]
fn formants_keep_a_high_notes_fundamental_over_a_noise_floor_and_add_no_pre_echo() {
    let tones: Vec<_> = (1..=6).map(|n| (1320.0 * f64::from(n), 0.2 / f64::from(n))).collect();
    let input: Vec<f32> = partials(&tones, RATE, 0.7)
        .iter()
        .zip(noise(5, 48_000))
        .map(|(x, noise)| x + 3e-4 * noise)
        .collect();
    for semitones in [-12.0, -5.0, 7.0] {
        let output = shift(&settings(semitones, |s| s.preserve_formants = true), RATE, &input);
        let change = 2.0
            * db(amplitude(&output[12_000..28_000], 1320.0 * ratio(semitones), RATE).norm() / 0.2);
        assert!(change.abs() < 4.0, "{semitones}: {change:.1} dB");
    }
    let late = [vec![0.0; 20_000], input].concat();
    let output = shift(&settings(0.0, |s| s.formant_semitones = -7.0), RATE, &late);
    assert!(db(energy(&output[..19_900]) / energy(&output)) < -90.0);
}

#[test]
fn the_lowest_rate_is_safe_at_every_quality() {
    for quality in Quality::ALL {
        let output = shift(&settings(7.0, |s| s.quality = quality), 1000.0, &noise(1, 2000));
        assert!(energy(&output) < 1000.0);
    }
}
