//! The Gate on a snare microphone: learns the drum, corrects it, bends the curve, and saves a preset.

use crate::ardour::State;
use crate::cli::arguments;
use crate::editor::Editor;
use crate::geometry::{Point, at};
use crate::round_trip::Export;
use crate::studio::Studio;
use crate::tracks::SNARE;
use anyhow::Result;

const LEARN_DRUM: Point = at(716, 63);
/// While it listens this is Learn now, and in the review it is Done.
const NEXT: Point = at(864, 63);
/// The switch above the last group, which holds the faint attacks.
const LAST_GROUP: Point = at(930, 93);
const UNDO: Point = at(765, 23);
const SAVE: Point = at(597, 23);
const TREBLE_HANDLE: Point = at(784, 550);
const FAR_UP: Point = at(0, -40);

const LISTEN_S: f64 = 10.5;
/// The snare is played this often in that time, and a hit that meets the hi-hat may count twice.
const SNARE_HITS: std::ops::RangeInclusive<usize> = 12..=24;
const LIMIT_DB: f32 = -80.0;

pub fn run(studio: &mut Studio) -> Result<Option<Export>> {
    studio.play(&[SNARE])?;
    let editor = studio.ardour.open_editor(SNARE)?;
    let hits = learn(studio, &editor)?;
    correct_a_group(studio, &editor, hits)?;
    editor.click(NEXT)?;
    bend_the_curve(studio, &editor)?;
    editor.click(SAVE)?;
    editor.key("Return")?;
    Ok(Some(Export {
        name: "drum",
        track: SNARE,
        settings: Vec::new(),
        telling_setting: arguments("--preset", &["My preset 1"]),
        telling_name: "the saved preset",
        limit_db: LIMIT_DB,
    }))
}

/// Returns how many hits it takes for the drum.
fn learn(studio: &mut Studio, editor: &Editor) -> Result<usize> {
    studio.ardour.stop_at(0.0)?;
    editor.click(LEARN_DRUM)?;
    studio.ardour.play_from(0.0)?;
    studio.ardour.play_until(LISTEN_S)?;
    editor.click(NEXT)?;
    studio.ardour.play_from(0.0)?;
    let state = studio.wait_for_state(SNARE, |state| state.drum_hits() > 0)?;
    studio.desktop.screenshot("drum-review")?;
    let hits = state.drum_hits();
    studio.report.check(
        "Learn drum finds the snare",
        SNARE_HITS.contains(&hits),
        format!("{hits} hits"),
    );
    let bass = state.number("bass_length");
    let treble = state.number("treble_length");
    studio.report.check(
        "its lows ring longer than its highs",
        bass > treble,
        format!("{bass:.2} and {treble:.2}"),
    );
    Ok(hits)
}

fn correct_a_group(studio: &mut Studio, editor: &Editor, hits: usize) -> Result<()> {
    editor.click(LAST_GROUP)?;
    let more = studio.wait_for_state(SNARE, |state| state.drum_hits() > hits)?.drum_hits();
    studio.report.check(
        "a click on a group makes it the drum",
        more > hits,
        format!("{more} hits"),
    );
    editor.click(UNDO)?;
    let again = studio.wait_for_state(SNARE, |state| state.drum_hits() == hits)?.drum_hits();
    studio.report.check("Undo takes that back", again == hits, format!("{again} hits"));
    Ok(())
}

fn bend_the_curve(studio: &mut Studio, editor: &Editor) -> Result<()> {
    editor.drag(TREBLE_HANDLE, FAR_UP)?;
    let is_longer = |state: &State| state.number("treble_length") > 2.0;
    let state = studio.wait_for_state(SNARE, is_longer)?;
    let figure = format!("Treble Length {:.2}", state.number("treble_length"));
    studio.report.check("a drag bends the curve", is_longer(&state), figure);
    Ok(())
}
