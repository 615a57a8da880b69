//! Whatever the text, a parser gives legal values or a short message.

use crossflux_params::{
    Automation, Choice, Duty, Manifest, Number, Preset, Switch, Unit, parameters,
};
use std::fmt::Display;
use std::sync::LazyLock;

parameters! {
    struct Sample {
        _time: Number = number("time", "Time", 20.0, 0.0..=5000.0, Unit::Milliseconds).curve(4.0).help(""),
        _low: Number = number("low", "Low Cut", 20.0, 20.0..=12_800.0, Unit::Hertz).curve(4.0).min_label("Off").help(""),
        _gain: Number = number("gain", "Gain", 0.0, -24.0..=24.0, Unit::Decibels).help(""),
        _phase: Number = number("phase", "Phase", 0.0, -180.0..=180.0, Unit::Degrees).help(""),
        _note: Number = number("note", "Note", 36.0, 0.0..=127.0, Unit::None).whole().help(""),
        _sync: Choice<u8> = choice("sync", "Sync", &[(0, "free", "Free"), (1, "1_8", "1/8")]).help(""),
        _on: Switch = switch("on", "On", false).help(""),
    }
}

static MANIFEST: LazyLock<Manifest> = LazyLock::new(|| {
    let mut specs = Vec::new();
    Sample::declare(&mut specs);
    Manifest { id: "sample".into(), duty: Duty::Effect, specs, presets: Vec::new() }
});

/// A message fits on a screen, and cannot drive a terminal.
fn accepted<T>(outcome: Result<T, impl Display>) -> Option<T> {
    let check = |message: String| {
        assert!(message.len() < 1500 && !message.contains(char::is_control), "{message:?}")
    };
    outcome.map_err(|error| check(error.to_string())).ok()
}

pub fn check(parser: &str, text: &str) {
    let specs = &MANIFEST.specs;
    match parser {
        "values" => {
            for (spec, value) in
                specs.iter().filter_map(|spec| Some((spec, accepted(spec.parse_clamped(text))?)))
            {
                assert_eq!(value, spec.constrain(value));
                assert_eq!(
                    spec.format(spec.parse(&spec.format(value)).unwrap()),
                    spec.format(value)
                );
            }
        }
        "preset" => {
            if let Some(preset) = accepted(Preset::parse(text, &MANIFEST)) {
                assert!(
                    specs
                        .iter()
                        .zip(&preset.values)
                        .all(|(spec, &value)| value == spec.constrain(value))
                );
                assert_eq!(Preset::parse(&preset.to_text(&MANIFEST), &MANIFEST).unwrap(), preset);
            }
        }
        "automation" => {
            for spec in [&specs[0], &specs[5]] {
                let both = [Automation::parse_rows(text, spec), Automation::parse_list(text, spec)];
                for automation in both.into_iter().filter_map(accepted) {
                    let points = automation.points();
                    assert!(points[0].0 >= 0.0 && points.is_sorted_by_key(|point| point.0));
                    assert!(
                        points.iter().all(
                            |&(time, value)| time.is_finite() && value == spec.constrain(value)
                        )
                    );
                }
            }
        }
        other => panic!("there is no parser named {other}"),
    }
}

#[test]
fn shuffled_pieces_of_good_files_break_no_promise() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (parser, good) in [
        ("values", include_str!("../seeds/values")),
        ("preset", include_str!("../seeds/preset")),
        ("automation", include_str!("../seeds/automation")),
    ] {
        let letters: Vec<char> = good.chars().chain("-−e9\"\t\r\0İ#".chars()).collect();
        for _ in 0..5000 {
            let mut text: Vec<char> = good.chars().collect();
            for _ in 0..rng.usize(..4) {
                let (at, from) = (rng.usize(..=text.len()), rng.usize(..letters.len()));
                text.splice(
                    at..text.len().min(at + rng.usize(..4)),
                    letters[from..].iter().take(rng.usize(..4)).copied(),
                );
            }
            check(parser, &String::from_iter(text));
        }
    }
}
