//! Tests of the Gate's own part of its editor: the threshold line, the floor, and Learn. The knobs,
//! presets and footer, which every editor shares, are tested in `crossflux-ui`.

use super::*;
use crate::GatePlugin;
use crossflux_shell::Declaration;
use crossflux_shell::testing::open;
use crossflux_ui::testing::Rig;
use crossflux_ui::{Extent, Host};
use egui::{Event, Key};
use egui_kittest::kittest::{NodeT, Queryable};
use shared_dsp::effects::gate::drum::{Example, Fingerprint};
use shared_dsp::effects::gate::{Detector, Gate, GateSettings};
use shared_dsp::primitives::db_to_gain;

/// Feeds a frame for each millisecond, with flux that falls from 1 to 0 every half second.
fn play(rig: &mut Rig<GateView>, milliseconds: usize, key_peak: f32) {
    for ms in 0..milliseconds {
        let reading = GateReading { flux: 1.0 - (ms % 500) as f32 / 500.0, ..Default::default() };
        let sound = [Extent { min: -0.5, max: 0.5 }; 2];
        rig.harness.state_mut().feed(&Frame {
            duration_s: 1e-3,
            input: sound,
            output: sound,
            key_peak,
            reading,
        });
    }
    rig.harness.run_steps(2);
}

#[test]
fn the_threshold_line_follows_the_pointer() {
    let (mut rig, p, _folder) = open::<GatePlugin>();
    let before = rig.centre("Threshold line");
    rig.drag("Threshold line", vec2(0.0, -48.0));
    assert!(*rig.host.one_gesture(p.threshold.index).last().unwrap() > 0.4);
    assert!((rig.centre("Threshold line").y - (before.y - 48.0)).abs() < 1.0);
}

#[test]
fn every_parameter_has_a_named_control() {
    let (mut rig, p, _folder) = open::<GatePlugin>();
    rig.click("More");
    let mut found = control_names(&rig);
    // Shape has knobs that the other modes do not show.
    rig.click("Mode: Shape");
    assert_eq!(rig.host.one_gesture(p.mode.index), [2.0]);
    found.extend(control_names(&rig));
    let Declaration { manifest, common, .. } = Declaration::<GatePlugin>::new();
    // So has a learnt drum.
    let fingerprint = Fingerprint::from_bytes(&[100; _]);
    rig.host.set_drum(&[Example { fingerprint, is_drum: true, is_corrected: false }]);
    rig.harness.run_steps(2);
    found.extend(control_names(&rig));
    rig.click("Forget drum");
    for spec in &manifest.specs[..=common.bypass.index] {
        let handle = format!("{} handle", spec.name);
        assert!(found.contains(&spec.name) || found.contains(&handle), "{}", spec.name);
    }
    rig.click("Detector");
    rig.click("Dissonance");
    assert_eq!(rig.host.one_gesture(p.detector.index), [4.0]);
}

#[test]
fn a_drag_in_the_curve_moves_that_band_alone() {
    let (mut rig, p, _folder) = open::<GatePlugin>();
    rig.click("More");
    rig.drag("Bass Length handle", vec2(0.0, -20.0));
    assert!(*rig.host.one_gesture(p.bass_length.index).last().unwrap() > 200.0);
    rig.drag("Treble Length handle", vec2(0.0, 60.0));
    assert!(*rig.host.one_gesture(p.treble_length.index).last().unwrap() < 1e-6);
    let shown = rig.harness.get_by_label("Treble Length handle").accesskit_node().value();
    assert_eq!(shown.as_deref(), Some("Off"));
}

#[test]
fn learn_waits_for_sound_and_then_sets_the_threshold() {
    let (mut rig, p, _folder) = open::<GatePlugin>();
    rig.click("Learn");
    rig.click("Start listening");
    play(&mut rig, 5000, 0.0);
    assert_eq!(rig.host.take(), []);
    play(&mut rig, 4100, 0.5);
    // A quarter of 500 ms, less 20 ms of hold and 14 of release, is the top 18 % of the flux.
    assert!((rig.host.one_gesture(p.threshold.index)[0] - 0.82).abs() < 0.01);
    assert!(rig.shows("25 % of the time passes"));
}

#[test]
fn it_stops_repainting_once_the_meters_have_fallen() {
    // The Gate's display must not keep the editor repainting either.
    let (mut rig, _, _folder) = open::<GatePlugin>();
    play(&mut rig, 100, 0.5);
    assert!(rig.harness.try_run().is_err());
    rig.harness.run_steps(150);
    assert_eq!(rig.harness.try_run().ok(), Some(1));
}

#[test]
fn learn_sits_out_a_stop_and_a_miss_keeps_the_threshold() {
    let (mut rig, _, _folder) = open::<GatePlugin>();
    rig.clicks("Hold", 2);
    rig.type_text("2 s", Key::Enter);
    rig.host.take();
    rig.click("Learn");
    rig.click("Start listening");
    play(&mut rig, 1000, 0.5);
    play(&mut rig, 5000, 0.0);
    assert!(rig.shows("Cancel learning"));
    play(&mut rig, 3000, 0.5);
    assert!(rig.shows("Threshold is unchanged"));
    assert_eq!(rig.host.take(), []);
}

#[test]
fn learn_is_one_step_of_the_history() {
    let (mut rig, p, _folder) = open::<GatePlugin>();
    rig.click("Learn");
    rig.click("Start listening");
    play(&mut rig, 4100, 0.5);
    rig.host.take();
    rig.send(Event::PointerMoved(rig.centre("Undo")));
    assert!(rig.shows("Undoes learning the threshold"));
    rig.click("Undo");
    assert_eq!(rig.host.one_gesture(p.threshold.index), [0.3]);
}

#[test]
fn the_threshold_line_offers_the_hosts_menu() {
    let (mut rig, p, _folder) = open::<GatePlugin>();
    rig.host.offer_a_menu();
    rig.right_click("Threshold line");
    let entry = rig.centre("Host's menu…");
    rig.click("Host's menu…");
    assert_eq!(rig.host.take_menus(), [(p.threshold.index, entry)]);
    assert_eq!(rig.host.take(), []);
}

/// The name of every control. For a segment such as "Mode: Shape", it is the part before the colon.
fn control_names(rig: &Rig<GateView>) -> Vec<String> {
    let mut names = Vec::new();
    for node in rig.harness.root().children_recursive() {
        if let Some(label) = node.accesskit_node().label() {
            names.push(label.split(':').next().unwrap().to_owned());
        }
    }
    names
}

/// Points the first route at a parameter, and reports that it has moved that knob to `position`.
fn route_to(rig: &mut Rig<GateView>, index: usize, position: f32) {
    let routes = Declaration::<GatePlugin>::new().routes.unwrap();
    let place = routes.targets.iter().position(|&target| target == index).unwrap();
    let route = routes.list[0];
    // Entry 1 of the sources is Input. Entry 0 of the targets is None, and the parameters follow it.
    rig.host.set(route.source.index, 1.0);
    rig.host.set(route.target.index, place as f32 + 1.0);
    rig.host.link().meters[0].position.set(position);
    rig.host.process_a_block();
    rig.harness.run_steps(2);
}

#[test]
fn a_second_line_shows_where_routes_have_moved_the_threshold() {
    let (mut rig, p, _folder) = open::<GatePlugin>();
    assert!(!rig.shows("with routes"));
    route_to(&mut rig, p.threshold.index, 0.6);
    // The knob stays at 0.3, so a route to 0.9 lifts the second line twice as far as one to 0.6.
    let knob_y = rig.centre("Threshold line").y;
    let rise = knob_y - rig.centre("Threshold with routes 0.600").y;
    route_to(&mut rig, p.threshold.index, 0.9);
    let double_rise = knob_y - rig.centre("Threshold with routes 0.900").y;
    assert!(rise > 10.0, "{rise}");
    assert!((double_rise - 2.0 * rise).abs() < 1.0, "{rise} {double_rise}");
    assert_eq!(rig.centre("Threshold line").y, knob_y);

    rig.click("Pause");
    route_to(&mut rig, p.threshold.index, 0.1);
    assert!(rig.shows("with routes 0.900"));
}

#[test]
fn the_legend_gives_the_floors_level_with_what_routes_add() {
    let (mut rig, p, _folder) = open::<GatePlugin>();
    assert!(rig.shows("ignored: under about −87 dB"));
    // Three quarters of the way from −120 to 0 dB is −30 dB.
    route_to(&mut rig, p.floor.index, 0.75);
    assert!(rig.shows("ignored: under about −47 dB"));
}

/// Whether the real gate opens on a 100 Hz tone that starts at this peak level.
fn opens(settings: &GateSettings, level_db: f32) -> bool {
    let phase_step = std::f32::consts::TAU * 100.0 / 48_000.0;
    let sample = |i: u16| db_to_gain(level_db) * (f32::from(i) * phase_step).sin();
    let key: Vec<f32> = (0..9600).map(sample).collect();
    let mut opened = false;
    let mut audio = key.clone();
    let mut gate = Gate::new(48_000.0, 1);
    gate.process(settings, &[&key], &mut [&mut audio], |_, _| opened = true);
    opened
}

#[test]
fn the_floor_is_drawn_within_3_db_of_where_the_gate_opens() {
    use Detector::{Dissonance, Paper, PlainRise, Rising, SecondOrder};
    let mut settings = GateSettings::default();
    for detector in [Rising, PlainRise, Paper, SecondOrder, Dissonance] {
        for (threshold, floor_db) in [(0.2, -30.0), (0.3, -70.0)] {
            settings.detector = detector;
            settings.threshold = threshold;
            settings.floor_db = floor_db;
            let drawn_db = floor::opening_level_db(&settings).unwrap();
            assert!(opens(&settings, drawn_db + 3.0), "{settings:?}");
            assert!(!opens(&settings, drawn_db - 3.0), "{settings:?}");
        }
    }
}
