use super::*;

/// The mean frequency between the first and last rising zero crossings.
fn frequency(x: &[f32]) -> f64 {
    let rising = x.windows(2).enumerate().filter(|(_, w)| w[0] < 0.0 && w[1] >= 0.0);
    let times: Vec<f64> = rising.map(|(i, w)| i as f64 + f64::from(w[0] / (w[0] - w[1]))).collect();
    f64::from(RATE) * (times.len() - 1) as f64 / (times[times.len() - 1] - times[0])
}

#[test]
fn a_new_pitch_meets_its_own_input_and_glides_in_its_time_at_one_level() {
    for quality in Quality::ALL {
        let (mut shifter, tone) = (Shifter::new(RATE, 1), sine(2000.0, RATE, 24_000));
        let to = |semitones| settings(semitones, |s| (s.quality, s.glide_s) = (quality, 0.1));
        play(&mut shifter, &to(0.0), &tone);
        let output = play(&mut shifter, &to(12.0), &tone);
        let latency = shifter.latency(&to(0.0));
        let semitones_at = |ms: usize| {
            12.0 * (frequency(&output[latency + 48 * ms - 480..][..240]) / 2000.0).log2()
        };
        // Each span's middle is 7.5 ms before the time that names it.
        for (ms, expected) in [(0, 0.0), (58, 6.06), (115, 12.0)] {
            assert!(
                (semitones_at(ms) - expected).abs() < 0.25,
                "{quality:?}, {ms} ms: {}",
                semitones_at(ms)
            );
        }
        assert!(output.chunks(480).all(|part| db(energy(part) / 240.0).abs() < 0.3));
    }
}

#[test]
fn fm_is_the_exact_curve_from_vibrato_to_audio_rate() {
    for (fm_rate, depth, limit) in [
        (5.0, 0.5, -50.0),
        (15.0, 1.0, -45.0),
        (30.0, 6.0, -30.0),
        (200.0, 6.0, -60.0),
        (1000.0, 2.0, -60.0),
    ] {
        let settings = settings(7.0, |s| (s.fm_rate_hz, s.fm_semitones) = (fm_rate, depth));
        let output = play(&mut Shifter::new(RATE, 1), &settings, &sine(300.0, RATE, 48_000));
        let (carrier, share) = (300.0 * ratio(7.0), ratio(depth).ln().tanh());
        // The modulator starts with the first hop, which comes out 64 samples later.
        let wave = |i: usize| {
            let t = (i as f64 - 63.0) / f64::from(RATE);
            Complex64::cis(
                TAU * carrier * t
                    - carrier * share / f64::from(fm_rate) * (TAU * f64::from(fm_rate) * t).cos(),
            )
        };
        let fit = (24_000..48_000)
            .map(|i| {
                wave(i).conj()
                    * f64::from(output[i])
                    * (TAU / 2.0 * i as f64 / 24_000.0).sin().powi(2)
            })
            .sum::<Complex64>();
        let expected: Vec<f64> =
            (24_000..48_000).map(|i| (wave(i) * fit / fit.norm()).re).collect();
        let error = error_db(&output[24_000..], &expected);
        println!("{fm_rate} Hz, {depth} st: {error:.0} dB");
        assert!(error < limit, "{fm_rate} Hz: {error:.0} dB");
    }
}
