//! `crossflux learn`, and rendering with the preset that it writes.

use crate::desk::Desk;
use anyhow::Result;
use crossflux_testkit::audio::*;
use crossflux_testkit::kit::{LEARN_S, Microphone, Piece, Score};
use std::fs;

/// A folder with the microphone's first seconds as `take.wav`.
fn desk_with(microphone: &Microphone) -> Result<Desk> {
    let desk = Desk::new();
    microphone.write(&desk.path("take.wav"), LEARN_S)?;
    Ok(desk)
}

/// Runs the command, and returns what it printed and what it warned of.
#[track_caller]
fn learn(desk: &Desk, arguments: &[&str]) -> [String; 2] {
    let output = desk.run(&[&["learn"], arguments].concat());
    let texts = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{texts:?}");
    texts
}

fn score(desk: &Desk, microphone: &Microphone, preset: &str) -> Score {
    desk.wav("parts.wav", RATE as u32, &vec![microphone.own.clone(), microphone.spill.clone()]);
    desk.wav("key.wav", RATE as u32, &microphone.heard());
    let gated = desk.render("parts.wav", &["--preset", preset, "--sidechain", "key.wav"]);
    microphone.score_of(&gated[0], &gated[1])
}

#[test]
fn it_guesses_a_snare_and_reports_and_draws_it() -> Result<()> {
    let microphone = Microphone::on(Piece::Snare)?;
    let desk = desk_with(&microphone)?;
    let [report, warnings] =
        learn(&desk, &["take.wav", "-o", "my snare.txt", "--plot", "snare.png"]);
    assert!(report.contains("by a guess") && report.contains("above 3000 Hz"), "{report}");
    assert_eq!(warnings, "");
    assert!(fs::read(desk.path("snare.png"))?.starts_with(b"\x89PNG"));
    let preset = fs::read_to_string(desk.path("my snare.txt"))?;
    assert!(preset.starts_with("format = 2\nplugin = gate\nname = my snare\n"));
    let score = score(&desk, &microphone, "my snare.txt");
    assert!(score.kept > 0.95 && score.shut > 0.95, "{score:?}");

    // On standard output there is the preset alone.
    let [piped, report] = learn(&desk, &["take.wav", "-o", "-"]);
    assert_eq!(piped, preset.replace("my snare", "-"));
    assert!(report.contains("by a guess"));
    Ok(())
}

#[test]
fn audacitys_labels_can_teach_it_to_keep_the_accents_alone() -> Result<()> {
    let microphone = Microphone::on(Piece::Snare)?;
    let desk = desk_with(&microphone)?;
    let is_accent = |time_s: &&f64| peak(&microphone.own[at(**time_s)..][..at(0.01)]) > 0.2;
    let label = |time_s: &f64| format!("{time_s:.6}\t{time_s:.6}\taccent\r\n");
    let labels: String = microphone.own_times_s.iter().filter(is_accent).map(label).collect();
    fs::write(desk.path("labels.txt"), labels)?;
    let [report, warnings] =
        learn(&desk, &["take.wav", "-o", "accents.txt", "--keep", "labels.txt"]);
    assert!(report.contains("by the times to keep"), "{report}");
    // The labels go on beyond the take's end.
    assert!(warnings.contains("there is no attack at"), "{warnings}");
    // Two hits in three are accents.
    let score = score(&desk, &microphone, "accents.txt");
    assert!((0.6..0.75).contains(&score.kept) && score.shut > 0.95, "{score:?}");
    Ok(())
}

#[test]
fn what_cannot_be_learnt_is_refused_with_its_cause_and_nothing_is_lost() -> Result<()> {
    let microphone = Microphone::on(Piece::Snare)?;
    let desk = desk_with(&microphone)?;
    desk.wav("silence.wav", 48_000, &generate(2, 48_000, |_| 0.0));
    desk.wav("alone.wav", RATE as u32, &vec![microphone.own]);
    desk.wav("wide.wav", 48_000, &generate(6, 100, |_| 0.0));
    fs::write(desk.path("old.txt"), "an earlier preset")?;
    fs::write(desk.path("late.txt"), "100\n")?;
    fs::write(desk.path("bad.txt"), "1.0\nsoon\n")?;
    for (arguments, cause) in [
        ("silence.wav -o old.txt", "the take is silent"),
        ("in.wav -o old.txt", "fewer than two hits"),
        ("alone.wav -o old.txt", "only one kind of hit"),
        ("wide.wav -o old.txt", "6 channels"),
        ("missing.wav -o old.txt", "missing.wav"),
        (
            "take.wav -o old.txt --keep late.txt",
            "from 100 to 100 s: the take has no hit at most of the times",
        ),
        ("take.wav -o old.txt --keep bad.txt", "bad.txt: line 2"),
        ("take.wav -o take.wav", "would overwrite take.wav"),
        ("take.wav -o in.wav", "never take the place of an audio file"),
        ("take.wav -o late.txt --keep late.txt", "would overwrite late.txt"),
        ("take.wav -o old.txt --plot old.txt", "the same file"),
        ("take.wav -o old.txt --plot nowhere/plot.png", "its folder does not exist"),
    ] {
        desk.refuses_to("learn", &arguments.split(' ').collect::<Vec<_>>(), cause);
    }
    Ok(())
}

#[test]
fn a_damaged_drum_in_a_preset_is_refused_with_its_line() -> Result<()> {
    let desk = Desk::new();
    let digits = "a0".repeat(80);
    for (hits, cause) in [
        (format!("hit = drum {}", &digits[1..]), "line 3: a learnt hit has 160 hexadecimal digits"),
        (format!("hit = drum {}", digits.replace('a', "g")), "line 3: a learnt hit has 160"),
        (format!("hit = snare {digits}"), "line 3: a learnt hit starts with"),
        (format!("hit = drum {digits}\n").repeat(401), "line 403: there are more than 400"),
    ] {
        fs::write(desk.path("drum.txt"), format!("format = 2\nplugin = gate\n{hits}"))?;
        desk.refuses(&["gate", "in.wav", "out.wav", "--preset", "drum.txt"], cause);
    }
    Ok(())
}
