use super::*;

fn triggers() -> impl Iterator<Item = F> {
    F::ALL.iter().copied().filter(|feature| feature.is_trigger())
}

/// Each firing must follow its time by at most `within_s`.
#[track_caller]
fn assert_fires(frames: &[Frame], trigger: F, times: &[f32], within_s: f32) {
    let fired = firings(frames, trigger);
    let in_time =
        fired.iter().zip(times).all(|(fired, time)| (0.0..=within_s).contains(&(fired - time)));
    assert!(fired.len() == times.len() && in_time, "{trigger:?} fired at {fired:?}, for {times:?}");
}

/// Noise that is struck at each time and decays, over faint noise.
fn hits(times: &[f32], seconds: f32) -> Vec<f32> {
    let envelope = |t: f32| {
        times.iter().filter(|&&at| at <= t).map(|at| (-60.0 * (t - at)).exp()).sum::<f32>()
    };
    noise(1, (seconds * RATE) as usize)
        .iter()
        .enumerate()
        .map(|(i, x)| x * (0.5 * envelope(i as f32 / RATE) + 1e-5))
        .collect()
}

fn with_gain(signal: &[f32], gain_db: impl Fn(f32) -> f32) -> Vec<f32> {
    signal
        .iter()
        .enumerate()
        .map(|(i, x)| x * 10f32.powf(gain_db(i as f32 / RATE) / 20.0))
        .collect()
}

#[test]
fn nothing_fires_because_processing_has_started_or_on_steady_sound() {
    for rate in [8000.0, 44_100.0, 48_000.0, 192_000.0] {
        let len = rate as usize;
        let mut signals = vec![vec![0.0; len], vec![0.3; len], scaled(&noise(4, len), 0.3)];
        signals.extend(
            [41.2, 100.0, 440.0, 1000.0, 3000.0].map(|hz| scaled(&sine(hz, rate, len), 0.5)),
        );
        signals.extend([46.2, 49.0, 55.0, 110.0, 523.0].map(|hz| tone(rate, 1.0, 1, |_| hz)));
        for (i, signal) in signals.iter().enumerate() {
            let frames = analyse_with(&AnalysisSettings::default(), rate, &[signal]);
            for trigger in triggers() {
                assert_eq!(firings(&frames, trigger), [], "{trigger:?} on signal {i} at {rate} Hz");
            }
        }
    }
}

#[test]
fn hits_fire_within_10_ms_at_any_level_and_not_below_the_floor() {
    let times = [0.01, 0.3, 0.42, 0.9];
    for gain in [1.0, 0.01] {
        let frames = analyse(&scaled(&hits(&times, 1.2), gain));
        assert_fires(&frames, F::Onset, &times, 0.01);
        assert_fires(&frames, F::AmpTransient, &times, 0.01);
    }
    let frames =
        analyse_with(&settings(|s| s.floor_db = -40.0), RATE, &[&scaled(&hits(&times, 1.2), 0.01)]);
    triggers().for_each(|trigger| assert_fires(&frames, trigger, &[], 0.0));
}

#[test]
fn a_hit_on_the_very_first_sample_is_an_onset() {
    assert_fires(&analyse(&hits(&[0.0, 0.5], 1.0)), F::Onset, &[0.0, 0.5], 0.052);
}

#[test]
fn legato_semitones_are_onsets_and_vibrato_is_not() {
    let [a, b] =
        [392.0, 415.3].map(|hz| tone(RATE, 2.0, 1, |t| hz * (0.025 * (36.0 * t).sin()).exp2()));
    // Each note fades into the other over 20 ms, at one level.
    let share = |t: f32| ((t - 0.7) / 0.02).clamp(0.0, 1.0) - ((t - 1.4) / 0.02).clamp(0.0, 1.0);
    let signal: Vec<f32> =
        (0..a.len()).map(|i| a[i] + (b[i] - a[i]) * share(i as f32 / RATE)).collect();
    assert_fires(&analyse(&signal), F::Onset, &[0.7, 1.4], 0.05);
    assert_fires(
        &analyse_with(&settings(|s| s.onset_threshold = 8.0), RATE, &[&signal]),
        F::Onset,
        &[],
        0.0,
    );
}

#[test]
fn the_amp_detector_obeys_its_four_settings() {
    // Up 6 dB, up 6 again, down 6, and up 6 after 100 ms.
    let steps = [(0.3, 6.0), (0.6, 6.0), (0.9, -6.0), (1.0, 6.0)];
    let signal = with_gain(&sine(1500.0, RATE, 60_000), |t| {
        steps.iter().filter(|s| s.0 <= t).map(|s| s.1).sum::<f32>() - 30.0
    });
    let fires = |[attack, decay, decay_s, limit_s]: [f32; 4], times: &[f32]| {
        let settings = settings(|s| s.amp = TransientSettings { attack, decay, decay_s, limit_s });
        assert_fires(&analyse_with(&settings, RATE, &[&signal]), F::AmpTransient, times, 0.012);
    };
    fires([4.0, 4.0, 0.1, 0.05], &[0.3, 1.0]);
    fires([4.0, 0.0, 0.1, 0.05], &[0.3, 0.6, 1.0]);
    fires([7.0, 0.0, 0.1, 0.05], &[]);
    fires([4.0, 0.0, 2.0, 0.05], &[0.3, 0.6]);
    fires([4.0, 0.0, 0.1, 0.35], &[0.3, 1.0]);
}

#[test]
fn emphasis_decides_which_band_the_amp_detector_hears() {
    let thump = with_gain(&sine(60.0, RATE, 48_000), |t| {
        -20.0 + 14.0 * ((t - 0.5) / 0.008).clamp(0.0, 1.0)
    });
    let signal = sum(&thump, &scaled(&sine(3000.0, RATE, 48_000), 0.1));
    for (gain_db, times) in [(6.0, &[0.5][..]), (-24.0, &[])] {
        let frames = analyse_with(&settings(|s| s.low_shelf.gain_db = gain_db), RATE, &[&signal]);
        assert_fires(&frames, F::AmpTransient, times, 0.02);
    }
}

#[test]
fn pitch_steps_fire_by_their_direction_and_size() {
    let semitones = [0.0, 3.0, 4.0, 0.0, 7.0f32];
    let frames =
        analyse(&tone(RATE, 2.5, 1, |t| 220.0 * (semitones[(t * 2.0) as usize] / 12.0).exp2()));
    assert_fires(&frames, F::PitchUp, &[0.5, 2.0], 0.045);
    assert_fires(&frames[..740], F::PitchDown, &[1.5], 0.045);
    let trace = frames[400].trace(F::PitchDown).unwrap();
    assert!(trace.armed && (trace.signal - trace.fires_at - 1.5).abs() < 0.2, "{trace:?}");
}

#[test]
fn noise_fires_the_centroid_detector_and_a_tone_after_it_the_kurtosis_one() {
    let note = sum(&tone(RATE, 0.5, 1, |_| 200.0), &scaled(&noise(1, 24_000), 1e-3));
    let frames = analyse(&[&note[..], &scaled(&noise(2, 24_000), 0.2), &note].concat());
    assert_fires(&frames, F::CentroidTransient, &[0.5], 0.015);
    assert_fires(&frames, F::KurtosisTransient, &[1.0], 0.03);
}

#[test]
fn a_pulse_has_its_rate_and_a_shuffle_a_third_of_irregularity() {
    let rhythm = |late_s: f32| {
        analyse(&hits(
            &(1..28).map(|i| 0.25 * i as f32 + late_s * (i % 2) as f32).collect::<Vec<_>>(),
            7.0,
        ))
    };
    let (even, shuffle) = (rhythm(0.0), rhythm(0.25 / 3.0));
    even[1300..]
        .iter()
        .chain(&shuffle[1300..])
        .for_each(|frame| assert_near(frame[F::OnsetDensity], 4.0, 0.02));
    // An onset that is one frame late moves this by 0.011.
    assert_near(settled(&even, F::RhythmIrregularity), 0.0, 0.01);
    assert_near(settled(&shuffle, F::RhythmIrregularity), 1.0 / 3.0, 0.02);
}
