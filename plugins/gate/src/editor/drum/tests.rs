//! Learning a drum by mouse. A low drum and a louder, high one take turns, so the guess takes the
//! high one for the drum, and the user has something to correct.

use crate::GatePlugin;
use crate::editor::{GateReading, GateView};
use crate::params::GateParams;
use crossflux_shell::testing::open;
use crossflux_ui::testing::Rig;
use crossflux_ui::{Extent, Frame, Host, Sound};
use egui::{Event, Key, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use shared_dsp::effects::gate::drum::Take;
use shared_dsp::effects::gate::{Gate, GateSettings};
use std::f32::consts::TAU;

const RATE: f32 = 24_000.0;
const STEP: usize = 12_000;

/// A hit every half second, from `H` for the high drum and `L` for the low one.
fn playing(pattern: &str) -> Vec<f32> {
    let mut audio = Vec::new();
    for (step, stroke) in pattern.chars().enumerate() {
        let (hz, amplitude) = if stroke == 'H' { (900.0, 0.5) } else { (110.0, 0.2) };
        let strength = 1.0 - 0.05 * (step % 7) as f32;
        for i in 0..STEP {
            let t = i as f32 / RATE;
            audio.push(strength * amplitude * (-t / 0.03).exp() * (TAU * hz * t).sin());
        }
    }
    audio
}

fn hear(rig: &mut Rig<GateView>, input: &[f32], sidechain: &[f32]) {
    for (input, other) in input.chunks(STEP).zip(sidechain.chunks(STEP)) {
        let sound = Sound { sample_rate: RATE, input: &[input.to_vec()], other: &[other.to_vec()] };
        rig.harness.state_mut().hear(&sound);
    }
    rig.harness.run_steps(3);
}

fn hear_input(rig: &mut Rig<GateView>, input: &[f32]) {
    hear(rig, input, &vec![0.0; input.len()]);
}

fn learn(rig: &mut Rig<GateView>) {
    rig.click("Learn drum");
    hear_input(rig, &playing(&"HL".repeat(11)));
    rig.click("Learn now");
}

/// Which of the two drums the plugin's drum now keeps.
fn kept(rig: &Rig<GateView>) -> String {
    let mut kept = String::new();
    for stroke in ["H", "L"] {
        let mut take = Take::new(RATE, 0.0);
        take.hear(&[&playing(stroke)]);
        if rig.host.drum().keeps(&take, &GateSettings::default())[0] {
            kept += stroke;
        }
    }
    kept
}

#[test]
fn learning_sets_the_drum_and_its_times_as_one_step() {
    let (mut rig, p, _folder) = open::<GatePlugin>();
    rig.host.set(p.lookahead.index, 1.0);
    learn(&mut rig);
    assert_eq!(kept(&rig), "H");
    assert_eq!(rig.host.value(p.lookahead.index), 5.0);
    assert!(rig.host.value(p.mid_length.index) > rig.host.value(p.treble_length.index));

    rig.click("Undo");
    assert!(!rig.host.drum().is_learnt() && rig.shows("Threshold line"));
    assert_eq!(rig.host.value(p.lookahead.index), 1.0);
    assert_eq!(rig.host.value(p.treble_length.index), 100.0);
    rig.click("Redo");
    assert_eq!(kept(&rig), "H");

    rig.host.set(p.lookahead.index, 2.0);
    // The footer must first be free of the button's hint, and of the redo's notice.
    rig.send(Event::PointerGone);
    rig.harness.run_steps(600);
    assert!(rig.shows("the start of each hit is cut"));
}

#[test]
fn a_click_on_a_group_or_a_dot_changes_what_is_kept() {
    let (mut rig, p, _folder) = open::<GatePlugin>();
    learn(&mut rig);
    let short_bass_ms = rig.host.value(p.hold.index) * rig.host.value(p.bass_length.index) / 100.0;
    rig.click("Group 2");
    assert_eq!(kept(&rig), "HL");
    rig.click("Group 1");
    assert_eq!(kept(&rig), "L");
    let bass_ms = rig.host.value(p.hold.index) * rig.host.value(p.bass_length.index) / 100.0;
    assert!(bass_ms > 2.0 * short_bass_ms, "{short_bass_ms} and {bass_ms} ms");

    let is_kept = |rig: &Rig<GateView>| {
        rig.harness.get_by_label("Hit 1").accesskit_node().toggled() == Some(true.into())
    };
    assert!(!is_kept(&rig));
    rig.click("Hit 1");
    assert!(is_kept(&rig));
    rig.click("Undo");
    assert!(!is_kept(&rig));
}

#[test]
fn more_playing_adds_to_the_drum_and_leaves_the_users_times() {
    let (mut rig, p, _folder) = open::<GatePlugin>();
    learn(&mut rig);
    let known = rig.host.drum().examples().len();
    rig.host.set(p.hold.index, 500.0);
    rig.click("Play more");
    // This part of the song has spill alone, and it must not be taken for the drum.
    let quieter: Vec<f32> = playing("LLLLLL").iter().map(|sample| 0.5 * sample).collect();
    hear_input(&mut rig, &quieter);
    rig.click("Learn now");
    assert!(rig.host.drum().examples().len() >= known + 6);
    assert_eq!(kept(&rig), "H");
    assert_eq!(rig.host.value(p.hold.index), 500.0);
}

#[test]
fn it_waits_for_the_sidechain_and_ends_when_the_transport_stops() {
    let (mut rig, _, _folder) = open::<GatePlugin>();
    rig.click("Source: Sidechain");
    rig.click("Learn drum");
    let silence = vec![0.0; 4 * STEP];
    let key = [silence.clone(), playing(&"HL".repeat(11)), silence].concat();
    hear(&mut rig, &vec![0.1; key.len()], &key);
    assert!(rig.shows("Group 1"));
    assert_eq!(kept(&rig), "H");
}

#[test]
fn a_take_with_nothing_to_learn_says_why_and_changes_nothing() {
    let (mut rig, _, _folder) = open::<GatePlugin>();
    for (take, cause) in [(vec![0.0; STEP], "silent"), (playing("HHHHHH"), "only one kind of hit")]
    {
        rig.click("Learn drum");
        hear_input(&mut rig, &take);
        rig.click("Learn now");
        assert!(rig.shows(cause));
    }
    rig.click("Learn drum");
    hear_input(&mut rig, &playing("HLHLHL"));
    rig.click("Cancel");
    assert!(!rig.host.drum().is_learnt());
    assert_eq!(rig.host.take(), []);
}

/// Plays through a real gate that has the plugin's drum, and feeds its frames to the editor.
fn play_live(rig: &mut Rig<GateView>, params: &GateParams, audio: &[f32]) {
    let mut gate = Gate::new(RATE, 1);
    drop(gate.replace_drum(rig.host.drum()));
    let mut settings = GateSettings::default();
    settings.drum_match = rig.host.value(params.drum_match.index) / 100.0;
    for key in audio.chunks(12) {
        gate.process(&settings, &[key], &mut [&mut key.to_vec()], |_, _| {});
        let reading = GateReading { attack: gate.take_reading().attack, ..GateReading::default() };
        let sound = [Extent::of(key); 2];
        let frame =
            Frame { duration_s: 12.0 / RATE, input: sound, output: sound, key_peak: 0.1, reading };
        rig.harness.state_mut().feed(&frame);
    }
    rig.harness.run_steps(2);
}

#[test]
fn a_click_on_a_live_hit_teaches_it_and_the_picture_waits_for_the_pointer() {
    // A hit at the start is reported after 16 ms, which is in the picture's fourth column.
    const FIRST_HIT: &str = "Live hit 4";
    let (mut rig, p, _folder) = open::<GatePlugin>();
    learn(&mut rig);
    rig.click("Done");
    play_live(&mut rig, &p, &playing("LH"));
    let refused_at = rig.centre(FIRST_HIT);
    assert!(refused_at.y > rig.centre("Match line").y);

    rig.send(Event::PointerMoved(refused_at));
    play_live(&mut rig, &p, &[0.0; STEP]);
    assert_eq!(rig.centre(FIRST_HIT), refused_at);
    rig.click(FIRST_HIT);
    assert_eq!(kept(&rig), "HL");
    assert!(rig.centre(FIRST_HIT).y < rig.centre("Match line").y);

    rig.host.take();
    rig.drag("Match line", vec2(0.0, -30.0));
    assert!(*rig.host.one_gesture(p.drum_match.index).last().unwrap() > 60.0);
}

#[test]
fn the_drum_goes_with_presets_and_with_a_and_b() {
    let (mut rig, _, _folder) = open::<GatePlugin>();
    learn(&mut rig);
    let learnt = rig.host.drum();
    rig.click("Save");
    rig.type_text("Snare", Key::Enter);
    rig.click("B");
    rig.click("Previous preset");
    assert!(!rig.host.drum().is_learnt() && rig.shows("Undo brings"));
    rig.click("A");
    assert_eq!(rig.host.drum().examples(), learnt.examples());

    rig.click("Forget drum");
    assert!(!rig.host.drum().is_learnt());
    rig.click("Preset");
    rig.click("Snare");
    assert_eq!(rig.host.drum().examples(), learnt.examples());
}
