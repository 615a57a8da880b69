use crate::common::*;
use crate::*;
use rustfft::{FftPlanner, num_complex::Complex32};
use shared_dsp::primitives::peak;

#[test]
fn the_waveguide_is_in_tune_within_3_cents_at_any_damping() {
    let mut worst = 0f64;
    for (rate, tube) in
        [22_050.0, 44_100.0, 96_000.0].into_iter().flat_map(|rate| [(rate, false), (rate, true)])
    {
        for (hz, damping) in [20.0, 110.0, 523.3, 1318.5, 2000.0]
            .into_iter()
            .flat_map(|hz| [(hz, 0.0), (hz, 0.5), (hz, 1.0)])
        {
            let mut settings = only(&[Module::Waveguide]);
            let guide = &mut settings.waveguide;
            (guide.hz, guide.tube, guide.damping, guide.feedback) = (hz, tube, damping, 0.99);
            let period = rate / hz;
            let [output, _] = play(settings, rate, &impulse((34.0 * period) as usize));
            let cents = cents_off(
                &output[(4.0 * period) as usize..],
                hz.into(),
                (6.0 * period) as usize,
                rate,
            );
            assert!(cents.abs() < 3.0, "{cents} cents at {rate} Hz: {:?}", settings.waveguide);
            worst = worst.max(cents.abs());
        }
    }
    println!("waveguide: {worst:.2} cents");
}

#[test]
fn the_waveguides_partials_ring_as_drawn_and_a_resonant_note_is_no_blast() {
    for tube in [false, true] {
        let mut settings = only(&[Module::Waveguide]);
        (settings.waveguide.tube, settings.waveguide.feedback, settings.waveguide.damping) =
            (tube, 0.98, 0.4);
        let [output, _] = play(settings, RATE, &impulse(at(0.5)));
        let level =
            |hz: f32, start| amplitude(&output[at(start)..at(start + 0.2)], hz.into(), RATE).norm();
        for [hz, ring_s] in settings.waveguide.partials().take(4) {
            let measured = -0.3 / (level(hz, 0.2) / level(hz, 0.1)).log10();
            assert!((measured / f64::from(ring_s) - 1.0).abs() < 0.05, "{hz} Hz: {measured} s");
        }
        assert_eq!(level(220.0, 0.1) < 1e-3 * level(110.0, 0.1), tube);
    }
    for (hz, feedback) in [(55.0, 0.95), (440.0, 0.999), (2000.0, 0.95), (2000.0, 0.999)] {
        let (mut settings, input) = (only(&[Module::Waveguide]), tone(hz, 0.01, 3.0));
        (settings.waveguide.hz, settings.waveguide.feedback) = (hz, feedback);
        let [output, _] = play(settings, RATE, &input);
        let gain = level_db(&output[at(2.0)..], &input);
        assert!((0.0..10.0).contains(&gain) && peak(&output) < 0.04, "{hz} Hz: {gain} dB");
    }
}

#[test]
fn the_filter_is_3_db_down_at_its_cutoff_and_follows_its_drawn_curve() {
    for (cutoff, resonance) in [(40.0, 0.0), (1000.0, 0.0), (8000.0, 0.0), (1000.0, 0.25)] {
        let mut settings = only(&[Module::Filter]);
        (settings.filter.cutoff_hz, settings.filter.resonance) = (cutoff, resonance);
        for hz in [0.5, 1.0, 2.0].map(|ratio| ratio * cutoff) {
            let input = tone(hz, 0.9, 1.5);
            let gain = level_db(&play(settings, RATE, &input)[0][at(0.5)..], &input);
            let drawn = db(settings.filter.gain_at(hz).powi(2).into());
            assert!(
                (gain - drawn).abs() < if hz > 1e4 { 1.5 } else { 0.2 },
                "{hz} Hz: {gain} dB, not {drawn}"
            );
            assert!(hz != cutoff || resonance > 0.0 || (gain + 3.01).abs() < 0.2);
        }
    }
}

#[test]
fn the_filters_distortion_keeps_the_level_and_hardly_aliases() {
    let mut settings = only(&[Module::Filter]);
    (settings.filter.cutoff_hz, settings.filter.resonance) = (20_000.0, 0.0);
    for (drive, distortion, limit) in
        [(0.0, 0.0, -100.0), (18.0, 0.0, -80.0), (36.0, 0.0, -60.0), (0.0, 1.0, -60.0)]
    {
        (settings.filter.drive_db, settings.filter.distortion) = (drive, distortion);
        let [output, _] = play(settings, RATE, &tone(1245.0, 0.5, 1.5));
        let output = &output[at(0.5)..];
        let aliases = impurity_db(
            output,
            (1..20).map(|n| f64::from(1245.0 / RATE) * f64::from(RATE) * f64::from(n)),
            RATE,
        );
        println!("drive {drive} dB, distortion {distortion}: aliases {aliases:.0} dB");
        assert!(aliases < limit);
        assert_eq!(amplitude(output, 3735.0, RATE).norm() > 0.01, drive + distortion > 0.0);
        for input in
            [tone(220.0, 0.9, 1.0), tone(220.0, 0.01, 1.0), scaled(&bursts(1, RATE, 2.0), 0.5)]
        {
            let gain = level_db(&play(settings, RATE, &input)[0], &input);
            assert!(gain.abs() < 2.0, "{gain} dB");
        }
    }
    let hit: Vec<f32> = [vec![0.0; 999], scaled(&noise(1, at(0.1)), 0.5)].concat();
    let attack = 999 + at(0.002)..999 + at(0.01);
    assert!(level_db(&play(settings, RATE, &hit)[0][attack.clone()], &hit[attack]) > -6.0);
    (settings.filter.cutoff_hz, settings.filter.resonance, settings.filter.distortion) =
        (440.0, 1.0, 0.0);
    let input = tone(440.0, 0.1, 1.0);
    let [output, _] = play(settings, RATE, &input);
    assert!((level_db(&output[at(0.5)..], &input) - 3.0).abs() < 0.5 && peak(&output) < 0.2);
}

#[test]
fn the_tremolo_has_its_depth_rate_and_phase_and_locks_to_the_song() {
    let (mut settings, steady) = (only(&[Module::Tremolo]), vec![1.0; at(3.0)]);
    settings.tremolo.depth = 0.0;
    assert!(play(settings, RATE, &steady)[0] == steady);
    let tremolo = &mut settings.tremolo;
    (tremolo.depth, tremolo.rate_hz, tremolo.stereo_phase) = (0.6, 500.0, 0.25);
    let [left, right] =
        play(settings, RATE, &steady).map(|gains| amplitude(&gains[..at(0.5)], 500.0, RATE));
    assert!(
        (left.norm() - 0.3).abs() < 1e-3
            && (right / left - rustfft::num_complex::Complex64::I).norm() < 1e-3
    );

    // It starts out free, and must find the beat.
    let tremolo = &mut settings.tremolo;
    (tremolo.rate_hz, tremolo.shape, tremolo.skew) = (1.3, 0.8, 0.5);
    let synced = |time| {
        settings.tremolo.beats = (time > 0.3).then_some(0.75);
        settings
    };
    let [gains, _] = moving(&steady, synced);
    for (i, gain) in gains.iter().enumerate().skip(at(2.0)) {
        assert!((gain - settings.tremolo.gain_at(i as f32 / RATE / 0.375, 120.0)).abs() < 1e-3);
    }
    assert!(
        gains.iter().all(|gain| (0.3999..1.0001).contains(gain))
            && gains.iter().any(|&gain| gain < 0.401)
    );
}

#[test]
fn time_at_rest_is_an_exact_delay_and_becomes_one_again() {
    let (mut settings, input) = (only(&[Module::Time]), bursts(1, RATE, 4.0));
    let [output, _] = play(settings, RATE, &input);
    assert!(error_db(&output[at(0.25)..], &input[..at(3.75)]) < -100.0);
    let [output, _] = moving(&input, |time| {
        (settings.time.speed, settings.time.semitones) =
            if time < 1.0 { (0.3, 5.0) } else { (1.0, 0.0) };
        settings
    });
    assert!(error_db(&output[at(2.25)..], &input[at(2.0)..at(3.75)]) < -80.0);
}

#[test]
fn times_pitch_is_within_2_cents_at_any_speed_and_nothing_aliases() {
    let (mut worst, mut dirtiest) = (0f64, f64::MIN);
    for (hz, speed) in [82.4, 440.0, 3000.0]
        .into_iter()
        .flat_map(|hz| [0.0, 0.5, 1.0, 1.7].map(|speed| (hz, speed)))
    {
        // A frame cannot resolve a note that comes out below about 50 Hz.
        for semitones in [if hz < 200.0 { -7.0 } else { -24.0 }, -5.0, 0.0, 0.03, 7.0, 24.0] {
            let mut settings = only(&[Module::Time]);
            let [output, _] = moving(&tone(hz, 0.5, 1.6), |time| {
                (settings.time.semitones, settings.time.speed) =
                    (semitones, if time < 0.5 { 1.0 } else { speed });
                settings.time.position_s = if speed > 1.0 && time > 0.5 { 1.0 } else { 0.1 };
                settings
            });
            let (output, expected) =
                (&output[at(1.2)..], f64::from(hz) * (f64::from(semitones) / 12.0).exp2());
            let cents = cents_off(
                output,
                expected,
                (20.0 * f64::from(RATE) / expected).min(4000.0) as usize,
                RATE,
            );
            let (level, dirt) = (
                amplitude(output, expected, RATE).norm(),
                impurity_db(output, [expected].into_iter(), RATE),
            );
            assert!(
                cents.abs() < 2.0 && (level - 0.5).abs() < 0.05,
                "{hz} Hz at {speed}, {semitones} st: {cents} cents, {level}"
            );
            (worst, dirtiest) =
                (worst.max(cents.abs()), if hz > 400.0 { dirtiest.max(dirt) } else { dirtiest });
        }
    }
    println!("time: {worst:.2} cents, spurs {dirtiest:.0} dB");
    assert!(dirtiest < -40.0);
    let mut settings = only(&[Module::Time]);
    settings.time.semitones = 12.0;
    assert!(peak(&play(settings, RATE, &tone(15_000.0, 1.0, 1.0))[0][at(0.5)..]) < 1e-3);
}

#[test]
fn a_freeze_catches_what_played_while_it_was_off_and_holds_its_level_beyond_the_reel() {
    let chord: Vec<f32> =
        tone(220.0, 0.2, 1.0).iter().zip(tone(554.4, 0.1, 1.0)).map(|(a, b)| a + b).collect();
    for sound in [chord, scaled(&noise(1, at(1.0)), 0.2)] {
        let (mut settings, input) =
            (only(&[Module::Time]), [&sound[..], &vec![0.0; at(14.0)]].concat());
        let [output, _] = moving(&input, |time| {
            (settings.time.speed, settings[Module::Time].on) = (0.0, time > 0.9);
            settings
        });
        let levels: Vec<f64> =
            output[at(1.5)..].chunks(at(0.5)).map(|part| level_db(part, &sound)).collect();
        let [least, most] =
            [f64::min, f64::max].map(|pick| levels.iter().copied().reduce(pick).unwrap());
        println!("frozen: {least:.2} to {most:.2} dB");
        assert!(most - least < 0.5 && least > -3.0 && most < 1.0);
    }
}

#[test]
fn half_speed_doubles_the_gaps_and_feedback_repeats() {
    let mut settings = only(&[Module::Time]);
    settings.time.speed = 0.5;
    let [output, _] = play(settings, RATE, &bursts(1, RATE, 3.0));
    for onset in [1.3, 2.1, 2.9] {
        assert!(
            level_db(
                &output[at(onset)..at(onset + 0.05)],
                &output[at(onset - 0.1)..at(onset - 0.05)]
            ) > 15.0
        );
    }
    (settings.time.speed, settings.time.feedback) = (1.0, 0.5);
    let [output, _] = play(settings, RATE, &impulse(at(1.0)));
    assert!(
        [(0.25, 0.5), (0.5, 0.25), (0.75, 0.125)]
            .iter()
            .all(|&(time, x)| (output[at(time)] - x).abs() < 1e-3)
    );
}

#[test]
fn the_delays_echoes_come_when_and_where_they_are_drawn() {
    for (beats, ratio, cross, first) in [
        (None, 1.0, 0.0, 0.375),
        (Some(0.5), 1.0, 1.0, 0.25),
        (Some(0.4), 1.37, 0.3, 0.2),
        (Some(9.0), 1.0, 0.0, 2.25),
    ] {
        let mut settings = only(&[Module::Delay]);
        let delay = &mut settings.delay;
        (delay.beats, delay.ratio, delay.cross, delay.feedback, delay.cutoff_hz) =
            (beats, ratio, cross, 0.7, 20_000.0);
        let (output, mut drawn) =
            (play(settings, RATE, &impulse(at(3.0))), [vec![0.0; at(99.0)], vec![0.0; at(99.0)]]);
        settings
            .delay
            .echoes(120.0, 16, |time, side, gain| drawn[side][(at(time) + 48) / 96] += 0.5 * gain);
        assert_eq!(output[0].iter().position(|&x| x != 0.0), Some(at(first)));
        for (output, drawn) in output.iter().zip(&drawn) {
            for (cell, expected) in output[48..].chunks_exact(96).zip(&drawn[1..]) {
                assert!((cell.iter().sum::<f32>() - expected).abs() < 5e-3, "{:?}", settings.delay);
            }
        }
    }
    let (mut settings, input) = (only(&[Module::Delay]), tone(1000.0, 0.5, 1.0));
    (settings.delay.cutoff_hz, settings.delay.feedback) = (1000.0, 0.0);
    assert!((level_db(&play(settings, RATE, &input)[0][at(0.5)..], &input) + 3.01).abs() < 0.05);
}

/// From −5 to −35 dB of the backward-integrated power, in the octaves on either side of `hz`.
fn decay_s(response: &[f32], hz: f32, octaves: f32, rate: f32) -> f32 {
    let len = (2 * response.len()).next_power_of_two();
    let mut bins: Vec<Complex32> = response
        .iter()
        .map(|&x| x.into())
        .chain(std::iter::repeat(Complex32::ZERO))
        .take(len)
        .collect();
    FftPlanner::new().plan_fft_forward(len).process(&mut bins);
    for (k, bin) in bins.iter_mut().enumerate() {
        *bin *= (-((k as f32 * rate / len as f32 / hz).log2() / octaves).powi(4)).exp();
    }
    FftPlanner::new().plan_fft_inverse(len).process(&mut bins);
    let powers = || bins[..response.len()].iter().map(|z| f64::from(z.norm_sqr()));
    let total: f64 = powers().sum();
    let reaches = |db: f64| {
        powers()
            .scan(total, |left, power| Some(std::mem::replace(left, *left - power)))
            .position(|left| left < total * 10f64.powf(db / 10.0))
    };
    2.0 * (reaches(-35.0).unwrap() - reaches(-5.0).unwrap()) as f32 / rate
}

#[test]
fn the_reverb_decays_in_its_time_within_15_percent_and_its_highs_sooner() {
    let mut worst = 0f32;
    for (rate, decay, damping, modulation) in [
        (RATE, 0.3, 0.3, 0.4),
        (RATE, 0.5, 1.0, 0.0),
        (RATE, 2.0, 0.0, 1.0),
        (RATE, 2.0, 0.3, 0.4),
        (RATE, 6.0, 1.0, 1.0),
        (22_050.0, 30.0, 0.3, 0.4),
        (96_000.0, 2.0, 0.6, 0.4),
    ] {
        let mut settings = only(&[Module::Reverb]);
        (settings.reverb.decay_s, settings.reverb.damping, settings.reverb.modulation) =
            (decay, damping, modulation);
        for output in play(settings, rate, &impulse(((decay + 0.2) * rate) as usize)) {
            let [middle, high] = [(700.0, 0.7), (6000.0, 0.15)]
                .map(|(hz, octaves)| decay_s(&output, hz, octaves, rate));
            println!(
                "{decay} s: {middle:.2} s, highs {high:.2} s for {:.2}",
                settings.reverb.high_decay_s()
            );
            worst = worst.max((middle / decay - 1.0).abs());
            assert!(decay != 2.0 || (high / settings.reverb.high_decay_s() - 1.0).abs() < 0.15);
        }
    }
    println!("reverb: {:.0} %", 100.0 * worst);
    assert!(worst < 0.15);
}

#[test]
fn the_reverb_waits_its_pre_delay_and_is_dense_wide_and_about_as_loud_as_its_input() {
    let mut settings = only(&[Module::Reverb]);
    settings.reverb.pre_delay_s = 0.1;
    let [left, right] = play(settings, RATE, &impulse(at(1.0)));
    assert!((at(0.1)..at(0.103)).contains(&left.iter().position(|&x| x != 0.0).unwrap()));
    for part in left[at(0.15)..].chunks_exact(at(0.02)) {
        // Noise has 32 % of its samples beyond its RMS, and separate echoes far fewer.
        let rms = (energy(part) / part.len() as f64).sqrt() as f32;
        assert!(part.iter().filter(|x| x.abs() > rms).count() > part.len() / 5);
    }
    let common: f32 = left.iter().zip(&right).map(|(l, r)| l * r).sum();
    assert!(f64::from(common).abs() < 0.1 * energy(&left) && level_db(&left, &right).abs() < 1.0);
    let input = noise(1, at(3.0));
    assert!(level_db(&play(settings, RATE, &input)[0][at(2.0)..], &input).abs() < 5.0);
    let low = |settings| energy(&play(settings, RATE, &tone(50.0, 0.5, 1.0))[0]);
    let whole = low(settings);
    settings.reverb.low_cut_hz = 800.0;
    assert!(db(low(settings) / whole) < -35.0);
}

#[test]
fn pan_keeps_the_power_and_width_scales_the_difference() {
    let (mut settings, [a, b]) = (only(&[Module::Pan]), [1, 2].map(|seed| noise(seed, at(1.0))));
    let output = moving(&vec![1.0; at(1.0)], |time| {
        settings.pan.position = (4.0 * time - 1.0).min(1.0);
        settings
    });
    assert!(output[0].iter().zip(&output[1]).all(|(l, r)| (l * l + r * r - 2.0).abs() < 1e-4));
    assert!(output[1][0].abs() < 1e-6 && output[0][at(0.9)].abs() < 1e-6);
    for width in [0.0, 1.0, 2.0] {
        (settings.pan.position, settings.pan.width) = (0.0, width);
        let [left, right] = play_moving(&mut Rack::new(RATE, 2), RATE, [&a, &b], |_| settings);
        for i in 0..a.len() {
            assert!(
                (left[i] + right[i] - a[i] - b[i]).abs()
                    + (left[i] - right[i] - width * (a[i] - b[i])).abs()
                    < 1e-5
            );
        }
    }
}
