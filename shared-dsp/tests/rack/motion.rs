use crate::common::*;
use crate::*;
use shared_dsp::InstructionSet;
use shared_dsp::primitives::peak;

/// Every number from a knob's position, with each feedback at its top.
fn wild(mut knob: impl FnMut() -> f32) -> RackSettings {
    let mut s = only(Module::ALL);
    let mut within = |low: f32, high: f32| {
        if low > 0.0 { low * (high / low).powf(knob()) } else { low + (high - low) * knob() }
    };
    Module::ALL.iter().for_each(|&module| s[module].mix = within(0.0, 1.0));
    (s.waveguide.feedback, s.time.feedback, s.delay.feedback, s.reverb.decay_s) =
        (0.999, 0.95, 0.95, 30.0);
    (s.waveguide.hz, s.waveguide.damping, s.waveguide.tube) =
        (within(20.0, 2000.0), within(0.0, 1.0), within(0.0, 1.0) > 0.5);
    (s.filter.drive_db, s.filter.cutoff_hz) = (within(0.0, 36.0), within(20.0, 20_000.0));
    (s.filter.resonance, s.filter.distortion) = (within(0.0, 1.0), within(0.0, 1.0));
    (s.tremolo.depth, s.tremolo.rate_hz, s.tremolo.shape) =
        (within(0.0, 1.0), within(0.05, 500.0), within(0.0, 1.0));
    (s.tremolo.skew, s.tremolo.stereo_phase) = (within(-1.0, 1.0), within(-0.5, 0.5));
    (s.time.position_s, s.time.speed, s.time.semitones) =
        (within(0.06, 10.0), within(0.0, 2.0), within(-24.0, 24.0));
    (s.delay.send, s.delay.time_s, s.delay.ratio) =
        (within(0.0, 1.0), within(0.001, 2.0), within(0.25, 2.0));
    (s.delay.cross, s.delay.cutoff_hz) = (within(0.0, 1.0), within(200.0, 20_000.0));
    (s.reverb.send, s.reverb.pre_delay_s, s.reverb.damping) =
        (within(0.0, 1.0), within(0.0, 0.25), within(0.0, 1.0));
    (s.reverb.low_cut_hz, s.reverb.modulation) = (within(20.0, 1000.0), within(0.0, 1.0));
    (s.pan.position, s.pan.width) = (within(-1.0, 1.0), within(0.0, 2.0));
    s
}

/// Each knob jumps about at a pace of its own, often to an end, and the order changes too.
fn storm(seed: u64) -> impl FnMut(f32) -> RackSettings {
    let (mut rng, mut knobs, mut slots) = (fastrand::Rng::with_seed(seed), [(0.5, 1); 40], [0; 7]);
    move |_| {
        if rng.u32(..1000) == 0 {
            knobs.iter_mut().for_each(|knob| knob.1 = 1 << rng.u32(..12));
            rng.fill(&mut slots);
        }
        let mut knobs = knobs.iter_mut().map(|(position, pace)| {
            *position = if rng.u32(..*pace) == 0 {
                (1.6 * rng.f32() - 0.3).clamp(0.0, 1.0)
            } else {
                *position
            };
            *position
        });
        let mut settings = wild(|| knobs.next().unwrap());
        Module::ALL.iter().zip(slots).for_each(|(&module, slot)| settings[module].slot = slot);
        settings
    }
}

#[test]
fn ten_minutes_of_random_modulation_at_full_feedback_stay_bounded_and_then_end_in_zeros() {
    let (mut rack, mut storm, mut loudest) = (Rack::new(RATE, 2), storm(1), 0f32);
    let inputs = [noise(1, at(5.0)), tone(110.0, 1.0, 5.0), bursts(2, RATE, 5.0)];
    for part in 0..120 {
        let output =
            play_moving(&mut rack, RATE, [&inputs[part % 3], &inputs[part / 3 % 3]], &mut storm);
        assert!(output.iter().flatten().all(|x| x.is_finite()));
        loudest = loudest.max(peak(&output[0])).max(peak(&output[1]));
    }
    println!("loudest: {loudest}");
    assert!((1.0..32.0).contains(&loudest));

    let (mut settings, silence) = (wild(|| 0.5), vec![0.0; at(1.0)]);
    (settings.time.position_s, settings.reverb.decay_s) = (0.06, 10.0);
    let tail_s = settings.tail_s(120.0) as usize;
    let ended = (0..2 * tail_s).position(|second| {
        let [left, _] = play_moving(&mut rack, RATE, [&silence; 2], |_| settings);
        assert!(left.iter().all(|x| !x.is_subnormal()) && (second < tail_s || peak(&left) < 1e-6));
        left == silence
    });
    println!("zeros after {ended:?} s; its tail is {tail_s} s");
    assert!(ended.is_some_and(|second| second > 10));
}

#[test]
fn each_modules_tail_covers_its_sound_and_not_much_more() {
    for module in [Module::Waveguide, Module::Filter, Module::Time, Module::Delay, Module::Reverb] {
        let mut settings = only(&[module]);
        (settings.filter.cutoff_hz, settings.filter.resonance, settings.time.feedback) =
            (100.0, 1.0, 0.3);
        let tail = at(settings.tail_s(120.0));
        let [output, _] =
            play(settings, RATE, &[noise(1, at(0.5)), vec![0.0; tail + at(1.0)]].concat());
        let last = output.iter().rposition(|x| x.abs() > 2e-6).unwrap() - at(0.5);
        assert!((tail / 3..tail).contains(&last), "{module:?}: {last} of {tail}");
    }
}

#[test]
fn every_instruction_set_rate_and_block_size_gives_the_same() {
    let input = bursts(1, RATE, 2.0);
    let mut settings = wild(|| 0.6);
    (settings.time.position_s, settings.time.speed, settings.time.semitones) = (0.1, 1.0, 0.0);
    let [expected, _] = play(settings, RATE, &input);
    for (name, set) in InstructionSet::available() {
        let [output, _] =
            play_moving(&mut Rack::with_instruction_set(RATE, 2, set), RATE, [&input; 2], |_| {
                settings
            });
        assert!(error_db(&output, &expected) < -60.0, "{name}");
    }
    let (mut rack, mut rng, [mut left, mut right], mut start) =
        (Rack::new(RATE, 2), fastrand::Rng::with_seed(1), [input.clone(), input.clone()], 0);
    play_moving(&mut rack, RATE, [&input[..77_777]; 2], storm(2));
    rack.reset();
    while start < left.len() {
        let end = left.len().min(start + rng.usize(1..70));
        rack.process(
            &settings,
            Song::default(),
            &mut [&mut left[start..end], &mut right[start..end]],
        );
        start = end;
    }
    assert!(left == expected);
    for rate in [1000.0, 8000.0, 768_000.0] {
        let output = play_moving(&mut Rack::new(rate, 2), rate, [&noise(1, 400_000); 2], storm(3));
        assert!(output.iter().flatten().all(|x| x.abs() < 100.0), "{rate} Hz");
    }
}

/// The sharpest corner: a step reads its own size, and a full-scale 100 Hz tone −75 dB.
fn click_db(x: &[f32]) -> f64 {
    db(x.windows(3).map(|w| f64::from(w[0] - 2.0 * w[1] + w[2]).powi(2)).fold(0.0, f64::max))
}

#[test]
fn switching_and_reordering_make_no_click_and_leave_none_in_a_delay_line() {
    let (mut settings, mut rng) = (only(Module::ALL), fastrand::Rng::with_seed(4));
    Module::ALL.iter().for_each(|&module| settings[module].mix = 0.5);
    (settings.time.feedback, settings.pan.position, settings.waveguide.feedback) = (0.5, -0.5, 0.5);
    let faded_in: Vec<f32> = tone(100.0, 0.5, 60.0)
        .iter()
        .enumerate()
        .map(|(i, x)| x * (i as f32 / RATE).min(1.0))
        .collect();
    for output in moving(&faded_in, |time| {
        // Calm spells, and spells in which one change overtakes another.
        if rng.u32(..if time % 2.0 < 1.0 { 4 } else { 100 }) == 0 {
            let place = &mut settings[Module::ALL[rng.usize(..7)]];
            if rng.bool() { place.on = rng.u8(..3) > 0 } else { place.slot = rng.u8(..) }
        }
        settings
    }) {
        let click = click_db(&output) - db(peak(&output).powi(2).into());
        println!("switching: {click:.0} dB");
        assert!(click < -60.0);
    }
}

#[test]
fn a_new_order_is_taken_up_and_off_is_the_input_bit_for_bit() {
    let (mut settings, input) = (only(&[Module::Filter, Module::Tremolo]), tone(100.0, 0.5, 1.0));
    (settings.filter.cutoff_hz, settings.tremolo.rate_hz) = (200.0, 400.0);
    let [first, _] = play(settings, RATE, &input);
    settings[Module::Filter].slot = 1;
    let [second, _] = play(settings, RATE, &input);
    let [output, _] = moving(&input, |time| {
        settings[Module::Filter].slot = u8::from(time > 0.2);
        Module::ALL.iter().for_each(|&module| settings[module].on &= time < 0.8);
        settings
    });
    let middle = at(0.5)..at(0.8);
    assert!(error_db(&output[middle.clone()], &second[middle.clone()]) < -80.0);
    assert!(error_db(&output[middle.clone()], &first[middle]) > -20.0);
    assert!(output[..at(0.2)] == first[..at(0.2)] && output[at(0.84)..] == input[at(0.84)..]);
}

#[test]
fn a_fast_sweep_in_a_routes_steps_leaves_no_zipper() {
    type Knob = fn(&mut RackSettings, f32);
    let knobs: [(Module, Knob); 9] = [
        (Module::Waveguide, |s, x| {
            (s.waveguide.hz, s.waveguide.feedback) = (400.0 + 100.0 * x, 0.5)
        }),
        (Module::Filter, |s, x| s.filter.cutoff_hz = 1000.0 * x.exp2()),
        (Module::Filter, |s, x| s.filter.resonance = 0.5 + 0.5 * x),
        (Module::Tremolo, |s, x| s.tremolo.depth = 0.5 + 0.5 * x),
        (Module::Delay, |s, x| s.delay.time_s = 0.02 + 0.001 * x),
        (Module::Delay, |s, x| s.delay.send = 0.5 + 0.5 * x),
        (Module::Reverb, |s, x| s.reverb.decay_s = 2.0 * (3.0 * x).exp2()),
        (Module::Pan, |s, x| s.pan.position = x),
        (Module::Pan, |s, x| (s.pan.position, s[Module::Pan].mix) = (1.0, 0.5 + 0.5 * x)),
    ];
    for (module, knob) in knobs {
        let mut settings = only(&[module]);
        let [output, _] = moving(&tone(1000.0, 0.5, 3.0), |time| {
            knob(&mut settings, (std::f32::consts::TAU * 5.0 * time).sin());
            settings
        });
        // Steps at 375 Hz would put sidebands there, with the sweep's own on either side.
        let power = |hz: f64| {
            (-8..=8)
                .map(|n| amplitude(&output[at(2.0)..], hz + 5.0 * f64::from(n), RATE).norm_sqr())
                .sum::<f64>()
        };
        let zipper = db((power(625.0) + power(1375.0)) / power(1000.0));
        println!("{module:?}: zipper {zipper:.0} dB");
        assert!(zipper < -60.0);
    }
}

#[test]
fn moving_the_filter_lets_nothing_past_it() {
    let mut settings = only(&[Module::Waveguide, Module::Filter, Module::Tremolo, Module::Pan]);
    settings.filter.cutoff_hz = 150.0;
    let [output, _] = moving(&noise(1, at(2.0)), |time| {
        settings[Module::Filter].slot = u8::from(time % 1.0 > 0.5);
        settings
    });
    assert!(click_db(&output) < -50.0);
}
