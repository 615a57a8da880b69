//! The gate's learnt drum, on a synthetic kit that can be played at any sample rate.
//!
//! The drum's ghost notes are quieter than the spill, so no level threshold could pass these tests.

mod common;

use common::*;
use shared_dsp::effects::gate::drum::*;
use shared_dsp::effects::gate::{Gate, GateSettings, Hit};
use shared_dsp::primitives::{db_to_gain, peak};
use std::f32::consts::TAU;

/// One stroke in each step: an accent `X`, a ghost note `o`, a hi-hat `h`, or a kick `k`.
const GROOVE: &str = "khXhokXh";
const STEP_S: f32 = 0.35;

/// The modes of a sound, each as hertz, amplitude and seconds of decay.
fn modes(stroke: char) -> Vec<[f32; 3]> {
    match stroke {
        'X' => {
            vec![[190.0, 0.4, 0.06], [310.0, 0.2, 0.04], [720.0, 0.1, 0.02], [2900.0, 0.05, 0.01]]
        }
        'o' => vec![[188.0, 0.05, 0.06], [307.0, 0.02, 0.04], [715.0, 0.006, 0.02]],
        'k' => vec![[55.0, 0.15, 0.05], [95.0, 0.08, 0.03]],
        'h' => (0..12).map(|k| [3100.0 + 470.0 * k as f32 + (k * k) as f32, 0.03, 0.02]).collect(),
        _ => Vec::new(),
    }
}

struct Playing {
    audio: Vec<f32>,
    /// Each stroke, after its time in seconds.
    strokes: Vec<(f32, char)>,
}

fn play(pattern: &str, step_s: f32, rate: f32, seed: u64) -> Playing {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut audio = vec![0.0; ((pattern.len() as f32 * step_s + 0.6) * rate) as usize];
    let mut strokes = Vec::new();
    for (step, stroke) in pattern.chars().enumerate() {
        let time_s = 0.1 + step_s * step as f32 + 0.005 * rng.f32();
        let gain = db_to_gain(-3.0 * rng.f32());
        for [hz, amplitude, decay_s] in modes(stroke) {
            let ring = &mut audio[(time_s * rate) as usize..][..(0.45 * rate) as usize];
            for (i, sample) in ring.iter_mut().enumerate() {
                let t = i as f32 / rate;
                *sample += gain * amplitude * (-t / decay_s).exp() * (TAU * hz * t).sin();
            }
        }
        strokes.push((time_s, stroke));
    }
    Playing { audio, strokes }
}

impl Playing {
    fn drum_times_s(&self) -> Vec<f64> {
        let hits = self.strokes.iter().filter(|(_, stroke)| "Xo".contains(*stroke));
        hits.map(|&(time_s, _)| time_s.into()).collect()
    }
}

fn take_of(audio: &[f32]) -> Take {
    let mut take = Take::new(RATE, 0.0);
    take.hear(&[audio]);
    take
}

fn lesson_playing() -> Playing {
    play(&GROOVE.repeat(4), STEP_S, RATE, 1)
}

fn guessed_drum() -> Drum {
    Drum::new(&Lesson::guessed(&take_of(&lesson_playing().audio)).unwrap().examples)
}

fn gate_with(drum: Drum, rate: f32, channels: usize) -> Gate {
    let mut gate = Gate::new(rate, channels);
    assert!(!gate.replace_drum(drum).is_learnt());
    gate
}

/// The strokes of other playing whose attacks pass a gate that has learnt `drum`.
fn passed(drum: Drum, settings: &GateSettings, rate: f32, key_gain_db: f32) -> String {
    let playing = play(GROOVE, STEP_S, rate, 2);
    let key = scaled(&playing.audio, db_to_gain(key_gain_db));
    let mut gain = vec![1.0; key.len()];
    gate_with(drum, rate, 1).process(settings, &[&key], &mut [&mut gain], |_, _| {});
    let mut passed = String::new();
    for (time_s, stroke) in playing.strokes {
        // It must be open a millisecond into the delayed attack.
        if gain[((time_s + settings.lookahead_s + 0.001) * rate) as usize] > 0.8 {
            passed.push(stroke);
        }
    }
    passed
}

#[test]
fn ghost_notes_pass_and_louder_spill_does_not_at_any_rate_and_look_ahead() {
    let mut settings = GateSettings::default();
    for rate in [22_050.0, 44_100.0, RATE, 96_000.0, 192_000.0] {
        for lookahead_s in [0.005, 0.009, 0.016, 0.017, 0.02] {
            settings.lookahead_s = lookahead_s;
            assert_eq!(
                passed(guessed_drum(), &settings, rate, 0.0),
                "XoX",
                "{rate} Hz, {lookahead_s} s"
            );
        }
    }
}

#[test]
fn it_learns_what_it_is_told_also_from_times_that_are_20_ms_out() {
    let playing = lesson_playing();
    let kicks = playing.strokes.iter().filter(|(_, stroke)| *stroke == 'k');
    let mut times_s: Vec<f64> = kicks.map(|&(time_s, _)| f64::from(time_s) - 0.02).collect();
    times_s.push(500.0);
    let lesson = Lesson::told(&take_of(&playing.audio), &times_s).unwrap();
    assert_eq!(lesson.missed_times_s, [500.0]);
    assert_eq!(passed(Drum::new(&lesson.examples), &GateSettings::default(), RATE, 0.0), "kk");
}

#[test]
fn one_knock_on_the_microphone_is_not_taken_for_the_drum() {
    let mut playing = lesson_playing();
    for (sample, knock) in playing.audio[(2.0 * RATE) as usize..].iter_mut().zip(noise(1, 2000)) {
        *sample += 3.0 * knock;
    }
    let lesson = Lesson::guessed(&take_of(&playing.audio)).unwrap();
    assert_eq!(passed(Drum::new(&lesson.examples), &GateSettings::default(), RATE, 0.0), "XoX");
}

#[test]
fn trim_makes_up_for_a_change_of_level() {
    // Told to keep the accents alone, the gate has little but level to go by.
    let playing = lesson_playing();
    let accents = playing.strokes.iter().filter(|(_, stroke)| *stroke == 'X');
    let times_s: Vec<f64> = accents.map(|&(time_s, _)| time_s.into()).collect();
    let drum = Drum::new(&Lesson::told(&take_of(&playing.audio), &times_s).unwrap().examples);
    let mut settings = GateSettings::default();
    assert_ne!(passed(drum.clone(), &settings, RATE, 12.0), "XX");
    for gain_db in [-12.0, 0.0, 12.0] {
        settings.drum_trim_db = -gain_db;
        assert_eq!(passed(drum.clone(), &settings, RATE, gain_db), "XX", "{gain_db} dB");
    }
}

#[test]
fn match_runs_from_keeping_everything_to_keeping_the_drum_alone() {
    let mut settings = GateSettings::default();
    settings.drum_match = 0.0;
    assert_eq!(passed(guessed_drum(), &settings, RATE, 0.0), GROOVE);
    settings.drum_match = 0.9;
    assert_eq!(passed(guessed_drum(), &settings, RATE, 0.0), "XoX");
}

#[test]
fn each_hit_of_a_roll_is_announced_on_time_and_as_hard_as_it_was_played() {
    let lesson = play(&"khXhokXhXXXoh".repeat(6), 0.12, RATE, 1);
    let drum =
        Drum::new(&Lesson::told(&take_of(&lesson.audio), &lesson.drum_times_s()).unwrap().examples);
    let playing = play("hkoXXXhk", 0.12, RATE, 3);
    let mut settings = GateSettings::default();
    // The gate never shuts within the roll.
    settings.hold_s = 0.3;
    let mut hits = Vec::new();
    let mut audio = playing.audio.clone();
    gate_with(drum, RATE, 1)
        .process(&settings, &[&playing.audio], &mut [&mut audio], |at, hit| hits.push((at, hit)));

    assert_eq!(hits.len(), 8, "{hits:?}");
    for (pair, time_s) in hits.chunks(2).zip(playing.drum_times_s()) {
        let [(at, Hit::Start { velocity }), (_, Hit::End)] = *pair else { panic!("{pair:?}") };
        let lateness_s = at as f32 / RATE - settings.lookahead_s - time_s as f32;
        assert!(lateness_s.abs() < 0.002, "{lateness_s} s");
        let hit_peak = peak(&playing.audio[(time_s as f32 * RATE) as usize..][..500]);
        assert!(
            (velocity - (1.0 + hit_peak.log10() / 3.0)).abs() < 0.07,
            "{velocity} for {hit_peak}"
        );
    }
}

#[test]
fn block_size_phase_and_a_silent_side_change_nothing() {
    let key = play(GROOVE, STEP_S, RATE, 2).audio;
    let mut settings = GateSettings::default();
    settings.lengths = [3.0, 2.0, 1.0, 0.5, 0.05];
    let render = |right: &[f32], block: usize| {
        let mut gate = gate_with(guessed_drum(), RATE, 2);
        let mut outputs = [key.clone(), key.clone()];
        let mut hits = Vec::new();
        for start in (0..key.len()).step_by(block) {
            let span = start..key.len().min(start + block);
            let keys = [&key[span.clone()], &right[span.clone()]];
            let mut audio = outputs.each_mut().map(|channel| &mut channel[span.clone()]);
            gate.process(&settings, &keys, &mut audio, |at, hit| hits.push((start + at, hit)));
        }
        (outputs, hits)
    };
    let expected = render(&key, 4096);
    assert!(render(&key, 1) == expected);
    assert!(render(&key, 37) == expected);
    assert!(render(&scaled(&key, -1.0), 512) == expected);
    assert!(render(&scaled(&key, 0.0), 512) == expected);
}

#[test]
fn a_forgotten_drum_leaves_the_plain_gate() {
    let key = play(&GROOVE.repeat(2), STEP_S, RATE, 2).audio;
    let (first, second) = key.split_at(key.len() / 2);
    let settings = GateSettings::default();
    let second_half_of = |mut gate: Gate| {
        gate.process(&settings, &[first], &mut [&mut first.to_vec()], |_, _| {});
        drop(gate.replace_drum(Drum::default()));
        let mut audio = second.to_vec();
        gate.process(&settings, &[second], &mut [&mut audio], |_, _| {});
        audio.split_off(RATE as usize)
    };
    let plain = second_half_of(Gate::new(RATE, 1));
    assert!(error_db(&second_half_of(gate_with(guessed_drum(), RATE, 1)), &plain) < -40.0);
}

#[test]
fn one_correction_outweighs_the_guess() {
    let take = take_of(&lesson_playing().audio);
    let settings = GateSettings::default();
    let drum = guessed_drum();
    let before = drum.keeps(&take, &settings);
    for (attack, was_kept) in take.attacks().iter().zip(before) {
        let correction =
            Example { fingerprint: attack.fingerprint, is_drum: !was_kept, is_corrected: true };
        let taught = Drum::new(&with_examples(drum.examples(), &[correction]));
        assert_eq!(
            taught.judge(&attack.fingerprint, &settings).is_kept,
            !was_kept,
            "{} s",
            attack.time_s
        );
    }
}

#[test]
fn more_playing_is_labelled_under_the_users_match_and_leaves_a_correction() {
    let take = take_of(&lesson_playing().audio);
    let kick = take.attacks()[0].fingerprint;
    let correction = Example { fingerprint: kick, is_drum: false, is_corrected: true };
    let drum = Drum::new(&with_examples(guessed_drum().examples(), &[correction]));
    let mut settings = GateSettings::default();
    settings.drum_match = 0.0;
    let examples = Lesson::continued(&take, &drum, &settings).unwrap().examples;
    assert!(examples.contains(&correction));
    assert!(passed(Drum::new(&examples), &GateSettings::default(), RATE, 0.0).contains('h'));
}

#[test]
fn noise_far_below_the_drum_is_refused_at_any_match() {
    let mut settings = GateSettings::default();
    settings.drum_match = 0.0;
    assert_eq!(passed(guessed_drum(), &settings, RATE, -50.0), "");
}

#[test]
fn a_long_take_keeps_a_rare_drum_and_the_corrections_within_the_limit() {
    let pattern = format!("{}Xo", "hk".repeat(200)).repeat(2);
    let playing = play(&pattern, 0.15, RATE, 1);
    let take = take_of(&playing.audio);
    assert!(take.attacks().len() > 2 * MAX_EXAMPLES);
    let told = Lesson::told(&take, &playing.drum_times_s()).unwrap().examples;
    assert_eq!(told.len(), MAX_EXAMPLES);
    assert_eq!(passed(Drum::new(&told), &GateSettings::default(), RATE, 0.0), "XoX");
    let guessed = Drum::new(&Lesson::guessed(&take).unwrap().examples);
    assert_eq!(passed(guessed, &GateSettings::default(), RATE, 0.0).replace('o', ""), "XX");

    let fingerprint = Fingerprint::from_bytes(&[60; _]);
    let correction = Example { fingerprint, is_drum: false, is_corrected: true };
    let corrected = Drum::new(&with_examples(&told, &[correction]));
    let all = Lesson::continued(&take, &corrected, &GateSettings::default()).unwrap().examples;
    assert!(all.len() <= MAX_EXAMPLES && all.contains(&correction));
}

#[test]
fn a_take_with_nothing_to_learn_says_why() {
    let cause = |audio: &[f32]| Lesson::guessed(&take_of(audio)).unwrap_err();
    assert_eq!(cause(&[]), LearnError::Silence);
    assert_eq!(cause(&[0.0; 100_000]), LearnError::Silence);
    assert_eq!(cause(&scaled(&noise(1, 100_000), 1e-5)), LearnError::Silence);
    assert_eq!(cause(&sine(220.0, RATE, 500_000)), LearnError::NoHits);
    assert_eq!(cause(&noise(1, 500_000)), LearnError::NoHits);
    for one_kind in ["XXXXXXXX", "XoXooXoX", "hhhhhhhh", "kkkkkkkk"] {
        assert_eq!(
            cause(&play(one_kind, STEP_S, RATE, 1).audio),
            LearnError::OneKind,
            "{one_kind}"
        );
    }

    let playing = lesson_playing();
    let take = take_of(&playing.audio);
    let all_s: Vec<f64> = playing.strokes.iter().map(|&(time_s, _)| time_s.into()).collect();
    assert_eq!(Lesson::told(&take, &all_s).unwrap_err(), LearnError::AllHitsWanted);
    let mostly_between = [all_s[0], all_s[1] + 0.25, all_s[3] + 0.25];
    assert_eq!(Lesson::told(&take, &mostly_between).unwrap_err(), LearnError::NoHitAtTimes);
    assert_eq!(Lesson::told(&take, &[99.0]).unwrap_err(), LearnError::NoHitAtTimes);
}

#[test]
fn the_look_ahead_is_raised_only_for_a_drum_that_starts_as_its_spill_does() {
    assert_eq!(needed_lookahead_s(&guessed_drum()), 0.005);

    // Every stroke starts as a hi-hat, and the drum's have a body that comes 11 ms later.
    let mut playing = play(&"h".repeat(32), STEP_S, RATE, 1);
    let mut times_s = Vec::new();
    for &(time_s, _) in playing.strokes.iter().step_by(3) {
        let body = &mut playing.audio[((time_s + 0.011) * RATE) as usize..][..4000];
        for (i, (sample, tone)) in body.iter_mut().zip(sine(200.0, RATE, 4000)).enumerate() {
            *sample += 0.3 * tone * (-(i as f32) / 600.0).exp();
        }
        times_s.push(f64::from(time_s));
    }
    let lesson = Lesson::told(&take_of(&playing.audio), &times_s).unwrap();
    assert_eq!(needed_lookahead_s(&Drum::new(&lesson.examples)), 0.017);
}

#[test]
fn the_times_follow_the_drums_decay() {
    let take = take_of(&lesson_playing().audio);
    let decay = Decay::measure(&take, &guessed_drum()).unwrap();
    let [bass_s, .., treble_s] = decay.lengths.map(|length| length * decay.hold_s);
    assert!(bass_s > 0.12 && treble_s < 0.03, "{decay:?}");

    // The same playing, with each sound damped after 40 ms.
    let mut damped = lesson_playing();
    for &(time_s, _) in &damped.strokes {
        let ring = &mut damped.audio[((time_s + 0.04) * RATE) as usize..][..(0.3 * RATE) as usize];
        for (i, sample) in ring.iter_mut().enumerate() {
            *sample *= (-(i as f32) / (0.005 * RATE)).exp();
        }
    }
    let decay = Decay::measure(&take_of(&damped.audio), &guessed_drum()).unwrap();
    assert!(decay.lengths[0] * decay.hold_s < 0.07, "{decay:?}");
}

#[test]
fn each_group_holds_one_sound() {
    let playing = lesson_playing();
    let take = take_of(&playing.audio);
    let groups = groups(&take, &guessed_drum().keeps(&take, &GateSettings::default()));
    assert_eq!(groups.concat().len(), take.attacks().len());
    let stroke_of = |&index: &usize| {
        let time_s = take.attacks()[index].time_s as f32;
        playing
            .strokes
            .iter()
            .find(|(start_s, _)| (start_s - time_s).abs() < 0.004)
            .map(|&(_, stroke)| stroke)
    };
    let mut kinds = String::new();
    for group in &groups {
        let mut strokes: Vec<char> = group.iter().filter_map(stroke_of).collect();
        strokes.dedup();
        assert!(strokes.len() <= 1, "{strokes:?}");
        kinds.extend(strokes);
    }
    assert!(kinds.starts_with('X') && "okh".chars().all(|kind| kinds.contains(kind)), "{kinds}");
}

#[test]
fn the_preview_is_what_the_gate_does() {
    let audio = lesson_playing().audio;
    let take = take_of(&audio);
    let mut settings = GateSettings::default();
    Decay::measure(&take, &guessed_drum()).unwrap().apply_to(&mut settings);
    let mut gated = audio.clone();
    gate_with(guessed_drum(), RATE, 1).process(&settings, &[&audio], &mut [&mut gated], |_, _| {});
    gated.rotate_left((settings.lookahead_s * RATE).round() as usize);

    let foreseen = preview(&take, &guessed_drum().keeps(&take, &settings), &settings, 200);
    let real = preview(&take_of(&gated), &[], &settings, 200);
    let audible = foreseen
        .iter()
        .zip(&real)
        .filter(|(foreseen, real)| foreseen.output_db.max(real.input_db) > -50.0);
    let errors_db: Vec<f32> =
        audible.map(|(foreseen, real)| foreseen.output_db - real.input_db).collect();
    assert!(errors_db.len() > 30 && peak(&errors_db) < 3.0, "{errors_db:?}");
}
