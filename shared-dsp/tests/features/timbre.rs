//! Level and spectrum, against closed forms.

use super::*;

fn sines(rate: f32, parts: &[(f32, f32)]) -> Vec<f32> {
    let len = rate as usize;
    parts.iter().fold(vec![0.0; len], |all, &(hz, amplitude)| {
        sum(&all, &scaled(&sine(hz, rate, len), amplitude))
    })
}

#[test]
fn a_sines_level_is_its_rms_and_the_shelves_have_their_gains() {
    for (hz, emphasis_db) in [(40.0, -6.0), (1581.0, 0.0), (18_000.0, 6.0)] {
        let frames = analyse(&sines(RATE, &[(hz, 0.5)]));
        frames[20..].iter().for_each(|frame| assert_near(frame[F::LevelDb], -9.03, 0.1));
        assert_near(settled(&frames, F::Rms), 0.3536, 1e-3);
        assert_near(20.0 * (settled(&frames, F::RmsEmphasised) / 0.3536).log10(), emphasis_db, 0.2);
        assert!(settled(&frames, F::EnvelopeCrest) < 1.02 && settled(&frames, F::Dynamics) < 0.2);
    }
}

#[test]
fn a_level_that_switches_by_20_db_has_that_range_and_its_crest() {
    let gain = |i: usize| if i % 24_500 < 12_250 { 0.5 } else { 0.05 };
    let frames = analyse(
        &sine(1000.0, RATE, 240_000)
            .iter()
            .enumerate()
            .map(|(i, x)| x * gain(i))
            .collect::<Vec<_>>(),
    );
    assert_near(settled(&frames, F::Dynamics), 20.0, 0.1);
    assert_near(settled(&frames, F::EnvelopeCrest), 1.0 / 0.55, 0.06);
}

#[test]
fn two_sines_have_the_moments_of_two_points() {
    // On bins, where Hann's lobe is ¼, ½, ¼. The higher sine has a quarter of the weight.
    let (low, high, p) = (937.5, 5625.0, 0.25f32);
    let variance = p * (1.0 - p);
    for rate in [44_100.0, 48_000.0, 96_000.0] {
        let frames = analyse_with(
            &AnalysisSettings::default(),
            rate,
            &[&sines(rate, &[(low, 0.3), (high, 0.1)])],
        );
        assert_near(settled(&frames, F::Centroid), low + p * (high - low), 2.0);
        assert_near(settled(&frames, F::Spread), variance.sqrt() * (high - low), 2.0);
        assert_near(settled(&frames, F::Skewness), (1.0 - 2.0 * p) / variance.sqrt(), 0.005);
        assert_near(settled(&frames, F::Kurtosis), 1.0 / variance - 3.0, 0.005);
        // Six of 424 bins, which sum to 8/3 of the largest, over a floor at −80 dB.
        assert_near(settled(&frames, F::Crest), 424.0 / (8.0 / 3.0 + 418e-4), 0.5);
        assert!(settled(&frames, F::Flatness) < 0.02 && settled(&frames, F::FftFlux) < 1e-6);
    }
}

#[test]
fn white_noise_has_the_moments_of_a_flat_band_and_rayleighs_flatness() {
    let frames = analyse(&noise(1, 200_000));
    assert_near(settled(&frames, F::Centroid), 46.875 * 212.5, 50.0);
    assert_near(settled(&frames, F::Spread), 19_875.0 / 12f32.sqrt(), 30.0);
    assert_near(settled(&frames, F::Skewness), 0.0, 0.02);
    assert_near(settled(&frames, F::Kurtosis), 1.8, 0.02);
    // 2·e^(−γ/2) / √π.
    assert_near(settled(&frames, F::Flatness), 0.8455, 0.005);
    // Unrelated spectra would give 1 − π/4; these overlap.
    assert!((0.08..0.2146).contains(&settled(&frames, F::FftFlux)));
    [F::Mfcc1, F::Mfcc2, F::Mfcc3]
        .into_iter()
        .for_each(|c| assert_near(settled(&frames, c), 0.0, 0.7));
}

#[test]
fn a_cosine_ripple_on_the_mel_axis_is_its_own_coefficient() {
    let coefficients = [F::Mfcc1, F::Mfcc2, F::Mfcc3];
    for (k, rippled) in (1..).zip(coefficients) {
        // A line on every third bin, so that no two lobes meet.
        let parts = (2..175).step_by(3).map(|bin| {
            let hz = 46.875 * bin as f32;
            let band = 25.0 * (1.0 + hz / 700.0).ln() / (1.0 + 8000.0 / 700f32).ln() - 0.5;
            (
                hz,
                0.003
                    * 10f32
                        .powf(10.0 * (std::f32::consts::PI * k as f32 * band / 24.0).cos() / 20.0),
            )
        });
        let frames = analyse(&sines(RATE, &parts.collect::<Vec<_>>()));
        for coefficient in coefficients {
            assert_near(
                settled(&frames, coefficient),
                if coefficient == rippled { 10.0 } else { 0.0 },
                0.4,
            );
        }
    }
}

#[test]
fn every_feature_agrees_between_44_1_and_96_khz() {
    let mut rng = fastrand::Rng::with_seed(1);
    let haze: Vec<(f32, f32)> =
        (0..150).map(|_| (19_000.0 * rng.f32(), 0.002 * rng.f32())).collect();
    let [a, b] = [44_100.0, 96_000.0].map(|rate| {
        let signal =
            sum(&tone(rate, 1.0, 1, |t| if t < 0.7 { 196.0 } else { 294.0 }), &sines(rate, &haze));
        analyse_with(&AnalysisSettings::default(), rate, &[&signal])
    });
    for &feature in F::ALL {
        let (a, b) = (settled(&a[..370], feature), settled(&b[..370], feature));
        // The paper's filterbank runs at the input's own rate, and its top band warps.
        let share = if feature.info().family == Family::Filterbank { 0.05 } else { 0.01 };
        let least = if feature.info().unit == "dB" { 0.01 } else { 0.0 };
        assert!((a - b).abs() <= (share * a.abs()).max(least), "{feature:?}: {a} and {b}");
    }
}

#[test]
fn the_spectrum_and_pitch_hold_below_the_floor_and_an_offset_is_no_sound() {
    let note = tone(RATE, 0.5, 1, |_| 330.0);
    for (rest, offset) in [(0.0, 0.0), (1e-4, 0.0), (0.0, 0.1)] {
        let fade = |i: usize| ((24_000 - i) as f32 / 4800.0).min(1.0).powi(3);
        let faded = note.iter().enumerate().map(|(i, x)| x * fade(i));
        let signal: Vec<f32> =
            faded.chain(scaled(&noise(1, 24_000), rest)).map(|x| x + offset).collect();
        let frames = analyse(&signal);
        assert_near(frames[100][F::Centroid], analyse(&note)[100][F::Centroid], 1.0);
        for feature in [F::Centroid, F::Flatness, F::Mfcc1, F::PitchHz] {
            assert!(
                frames[230..].iter().all(|frame| frame[feature] == frames[229][feature]),
                "{feature:?}"
            );
        }
        assert_near(frames[374][F::PitchHz], 330.0, 10.0);
        assert!(frames[374][F::PitchConfidence] == 0.0 && !frames[374].is_voiced());
    }
}
