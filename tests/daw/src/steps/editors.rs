//! Opens each of the seven editors, closes it, and opens it again. Ardour only hides it in between.

use crate::round_trip::Export;
use crate::studio::Studio;
use crate::tracks::WITH_PLUGINS;
use anyhow::Result;
use std::time::Duration;

/// GTK takes a second double-click that comes sooner for the end of a triple one, and opens nothing.
const BETWEEN_DOUBLE_CLICKS: Duration = Duration::from_secs(1);

pub fn run(studio: &mut Studio) -> Result<Option<Export>> {
    studio.play(&WITH_PLUGINS)?;
    for track in WITH_PLUGINS {
        let editor = studio.ardour.ask_for_editor(track)?;
        let name = editor.plugin.name;
        let was_drawn = editor.is_drawn()?;
        let first_pixels = editor.title_pixels()?;
        studio.desktop.screenshot(&format!("editor-{name}"))?;
        editor.close()?;
        std::thread::sleep(BETWEEN_DOUBLE_CLICKS);

        let editor = studio.ardour.ask_for_editor(track)?;
        studio.report.check(
            &format!("the {name} draws, and again after it was hidden"),
            editor.is_drawn()? && was_drawn,
            format!("{first_pixels} and {} pixels of its name", editor.title_pixels()?),
        );
        editor.close()?;
    }
    Ok(None)
}
