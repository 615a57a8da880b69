use super::*;

fn track(settings: &AnalysisSettings, rate: f32, input: &[&[f32]]) -> Vec<Frame> {
    feed(&mut Analysis::new(rate, input.len(), FeatureSet::of(&[F::PitchHz])), settings, input)
}

/// The share of frames after the first 0.15 s that are within `cents` of the pitch `delay_s` before.
fn accuracy(frames: &[Frame], hz: impl Fn(f32) -> f32, delay_s: f32, cents: f32) -> f32 {
    let is_right = |(n, frame): (usize, &Frame)| {
        1200.0 * (frame[F::PitchHz] / hz(n as f32 / FRAME_RATE - delay_s)).log2().abs() < cents
    };
    mean(
        &frames
            .iter()
            .enumerate()
            .skip(56)
            .map(|frame| f32::from(is_right(frame)))
            .collect::<Vec<_>>(),
    )
}

#[test]
fn every_tracker_is_in_tune_across_the_range_at_any_rate() {
    for tracker in TRACKERS {
        for (hz, rate) in [
            (65.4, 44_100.0),
            (146.8, 8000.0),
            (440.0, 96_000.0),
            (987.8, 22_050.0),
            (1975.5, RATE),
        ] {
            let frames =
                track(&settings(|s| s.tracker = tracker), rate, &[&tone(rate, 0.6, 1, |_| hz)]);
            let cents = if tracker == Tracker::PhaseLockedLoop { 25.0 } else { 6.0 };
            assert!(
                accuracy(&frames[56..], |_| hz, 0.0, cents) == 1.0,
                "{tracker:?} reads {} for {hz}",
                settled(&frames, F::PitchHz)
            );
            assert!(settled(&frames, F::PitchConfidence) > 0.8, "{tracker:?} at {hz}");
        }
    }
}

#[test]
fn every_tracker_follows_a_melody_with_vibrato_in_noise() {
    let notes = [220.0, 247.0, 165.0, 330.0, 392.0, 131.0, 523.0, 440.0];
    let hz = |t: f32| notes[(t * 2.5) as usize % 8] * (0.03 * (35.0 * t).sin()).exp2();
    let signal = sum(&tone(RATE, 3.2, 1, hz), &scaled(&noise(1, 153_600), 0.03));
    for (tracker, least) in TRACKERS.into_iter().zip([0.96, 0.9, 0.8, 0.95, 0.9]) {
        let found =
            accuracy(&track(&settings(|s| s.tracker = tracker), RATE, &[&signal]), hz, 0.02, 50.0);
        println!("{tracker:?}: {found:.3}");
        assert!(found >= least, "{tracker:?}");
    }
}

#[test]
fn a_missing_fundamental_is_found_and_noise_has_no_pitch() {
    for tracker in [Tracker::Yin, Tracker::Amdf, Tracker::SpectralPeaks] {
        let frames =
            track(&settings(|s| s.tracker = tracker), RATE, &[&tone(RATE, 0.5, 2, |_| 110.0)]);
        assert_near(settled(&frames, F::PitchHz), 110.0, 0.3);
    }
    for tracker in TRACKERS {
        let frames = track(&settings(|s| s.tracker = tracker), RATE, &[&noise(2, 96_000)]);
        let voiced = frames.iter().filter(|frame| frame.is_voiced()).count();
        assert!(voiced < frames.len() / 10, "{tracker:?}: {voiced}");
    }
}

#[test]
fn the_range_bounds_and_scales_the_pitch_and_may_change_in_mid_note() {
    let (signal, mut analysis) =
        (tone(RATE, 0.5, 1, |_| 30.0), Analysis::new(RATE, 1, FeatureSet::all()));
    let narrow = feed(&mut analysis, &AnalysisSettings::default(), &[&signal]);
    assert!(narrow.iter().all(|frame| frame[F::PitchHz] == 0.0 || frame[F::PitchHz] >= 50.0));
    let wide = feed(&mut analysis, &settings(|s| s.pitch_range_hz = [20.0, 101.25]), &[&signal]);
    assert_near(settled(&wide, F::PitchHz), 30.0, 0.05);
    assert_near(settled(&wide, F::Pitch), 0.25, 0.002);
}

#[test]
fn the_median_removes_a_slip_shorter_than_half_of_it() {
    let signal = tone(RATE, 1.0, 1, |t| if (0.5..0.55).contains(&t) { 450.0 } else { 300.0 });
    let highest = |median_s| {
        column(&track(&settings(|s| s.median_s = median_s), RATE, &[&signal])[100..], F::PitchHz)
            .into_iter()
            .fold(0.0, f32::max)
    };
    assert_near(highest(0.0), 450.0, 5.0);
    assert_near(highest(0.2), 300.0, 1.0);
}

#[test]
fn pitch_follows_the_loudest_channel() {
    let [low, high] = [200.0, 310.0].map(|hz| tone(RATE, 0.5, 1, |_| hz));
    let (left, right) =
        ([low.clone(), scaled(&low, 0.3)].concat(), [scaled(&high, 0.3), high].concat());
    let frames = track(&AnalysisSettings::default(), RATE, &[&left, &right]);
    assert_near(frames[180][F::PitchHz], 200.0, 0.5);
    assert_near(frames[370][F::PitchHz], 310.0, 0.5);
}
