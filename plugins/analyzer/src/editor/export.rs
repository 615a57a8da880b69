//! The visible history as a CSV file.

use super::Scene;
use crossflux_features::csv;
use crossflux_params::write_numbered;
use shared_dsp::features::{FRAME_RATE, Feature};
use std::io;
use std::path::{Path, PathBuf};

/// `CROSSFLUX_EXPORTS`, or else Crossflux in the user's documents.
pub fn folder() -> Option<PathBuf> {
    let chosen = std::env::var_os("CROSSFLUX_EXPORTS").filter(|path| !path.is_empty());
    chosen
        .map(PathBuf::from)
        .or_else(|| Some(dirs::document_dir().or_else(dirs::home_dir)?.join("Crossflux")))
}

/// A row for each frame from the oldest, at time 0. An overlaid source's columns follow, prefixed.
fn table(scene: &Scene) -> io::Result<String> {
    let columns = scene.sources.iter().enumerate().flat_map(|(i, shown)| {
        let prefix = if i == 0 { String::new() } else { format!("{}_", shown.track.name()) };
        Feature::ALL.iter().map(move |feature| format!("{prefix}{}", feature.info().id))
    });
    let mut bytes = Vec::new();
    csv::write_header(&mut bytes, columns)?;
    for (row, (time, _)) in scene.sources[0].history.timed(scene.span_s).rev().enumerate() {
        let frames =
            scene.sources.iter().map(|shown| shown.history.at(time).copied().unwrap_or_default());
        let values =
            frames.flat_map(|frame| Feature::ALL.iter().map(move |&feature| frame[feature]));
        csv::write_row(&mut bytes, row as f64 / f64::from(FRAME_RATE), values)?;
    }
    String::from_utf8(bytes).map_err(io::Error::other)
}

/// Writes a new file, and says how that went.
pub fn write(scene: &Scene, folder: Option<&Path>) -> Result<String, String> {
    scene.sources[0]
        .history
        .at(0.0)
        .ok_or("There is nothing to export yet. Play the track first.")?;
    let folder =
        folder.ok_or("There is no user folder to export to; set CROSSFLUX_EXPORTS to one.")?;
    match table(scene).and_then(|text| write_numbered(folder, "analysis", "csv", &text)) {
        Ok(path) => Ok(format!("Exported to {}", path.display())),
        Err(error) => Err(format!("Could not export to {}: {error}", folder.display())),
    }
}
