//! Checks the parsers of text: typed values, presets, automation and lists of times.
//!
//! Whatever the text, a parser must give either legal values or a short message. The fuzzer
//! checks this on input of its own making, and the test below on damaged copies of good files.

use crossflux_params::{
    Automation, Choice, Duty, FullPreset, Manifest, Number, Purpose, Switch, Unit, parameters,
    parse_times,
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
        _match: Number = number("match", "Match", 50.0, 0.0..=100.0, Unit::Percent).purpose(Purpose::DrumMatch).help(""),
    }
}

/// A made-up plugin that has one parameter of each kind, and learns a drum.
static MANIFEST: LazyLock<Manifest> = LazyLock::new(|| {
    let mut specs = Vec::new();
    Sample::declare(&mut specs);
    Manifest { id: "sample".into(), duty: Duty::Effect, specs, presets: Vec::new() }
});

/// A message of fewer bytes than this fits on a screen.
const MESSAGE_LIMIT: usize = 1500;

/// What a parser gave, if it accepted its text. If it refused, this checks that the message is
/// short and has no control character, which could drive a terminal.
fn accepted<T>(outcome: Result<T, impl Display>) -> Option<T> {
    match outcome {
        Ok(parsed) => Some(parsed),
        Err(error) => {
            let message = error.to_string();
            assert!(message.len() < MESSAGE_LIMIT, "{message:?}");
            assert!(!message.contains(char::is_control), "{message:?}");
            None
        }
    }
}

/// Gives `text` to the parser of this name, and panics if the parser breaks a promise.
pub fn check(parser: &str, text: &str) {
    match parser {
        "values" => check_values(text),
        "preset" => check_preset(text),
        "automation" => check_automation(text),
        "times" => check_times(text),
        other => panic!("there is no parser named {other}"),
    }
}

/// A typed value is legal, and what is shown for it can be typed in again.
fn check_values(text: &str) {
    for spec in &MANIFEST.specs {
        let Some(value) = accepted(spec.parse_clamped(text)) else { continue };
        assert_eq!(value, spec.constrain(value));
        let shown = spec.format(value);
        let typed_again = spec.parse(&shown).unwrap();
        assert_eq!(spec.format(typed_again), shown);
    }
}

/// A preset's values are legal, and it is the same once it has been saved and read again.
fn check_preset(text: &str) {
    let Some(full) = accepted(FullPreset::parse(text, &MANIFEST)) else { return };
    for (spec, &value) in MANIFEST.specs.iter().zip(&full.preset.values) {
        assert_eq!(value, spec.constrain(value));
    }
    let saved = full.to_text(&MANIFEST);
    assert_eq!(FullPreset::parse(&saved, &MANIFEST).unwrap(), full);
}

/// There is at least one time, and none lies before the start.
fn check_times(text: &str) {
    let Some(times) = accepted(parse_times(text)) else { return };
    assert!(!times.is_empty());
    assert!(times.iter().all(|time| time.is_finite() && *time >= 0.0));
}

/// The points are in order from time 0 or later, and have legal values. This is checked for a
/// number and for a choice, with the text read both as rows of a file and as a list.
fn check_automation(text: &str) {
    for id in ["time", "sync"] {
        let spec = MANIFEST.specs.iter().find(|spec| spec.id == id).unwrap();
        for outcome in [Automation::parse_rows(text, spec), Automation::parse_list(text, spec)] {
            let Some(automation) = accepted(outcome) else { continue };
            let points = automation.points();
            let (first_time, _) = points[0];
            assert!(first_time >= 0.0);
            assert!(points.is_sorted_by_key(|&(time, _)| time));
            for &(time, value) in points {
                assert!(time.is_finite());
                assert_eq!(value, spec.constrain(value));
            }
        }
    }
}

#[test]
fn shuffled_pieces_of_good_files_break_no_promise() {
    // Signs, an exponent, quotes, control characters, and a letter whose lower case is longer.
    let awkward_letters = "-−e9\"\t\r\0İ#";
    let mut rng = fastrand::Rng::with_seed(1);
    for (parser, good) in [
        ("values", include_str!("../seeds/values")),
        ("preset", include_str!("../seeds/preset")),
        ("automation", include_str!("../seeds/automation")),
        ("times", include_str!("../seeds/times")),
    ] {
        let letters: Vec<char> = good.chars().chain(awkward_letters.chars()).collect();
        for _ in 0..5000 {
            let mut text: Vec<char> = good.chars().collect();
            // Each edit replaces up to three letters with up to three others.
            for _ in 0..rng.usize(..4) {
                let start = rng.usize(..=text.len());
                let source = rng.usize(..letters.len());
                let end = text.len().min(start + rng.usize(..4));
                let replacement = letters[source..].iter().take(rng.usize(..4)).copied();
                text.splice(start..end, replacement);
            }
            check(parser, &String::from_iter(text));
        }
    }
}
