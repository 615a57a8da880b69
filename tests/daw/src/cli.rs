//! The `crossflux` program, which makes the tracks' clips and the results that Ardour must match.

use crate::audio::{self, Frame};
use crate::options::Options;
use crate::sandbox::{Sandbox, output};
use crate::tracks::{GENERATED_SNARE, Track};
use anyhow::{Context, Result};
use crossflux_testkit::audio::recording_path;
use crossflux_testkit::kit::{Microphone, Piece};
use std::path::PathBuf;
use std::process::Command;

/// `option` before each of the values, as in `--set A --set B`.
pub fn arguments(option: &str, values: &[&str]) -> Vec<String> {
    values.iter().flat_map(|value| [option.to_owned(), value.to_string()]).collect()
}

pub struct Cli<'a> {
    pub options: &'a Options,
    pub sandbox: &'a Sandbox,
}

impl Cli<'_> {
    fn command(&self) -> Command {
        let mut command = self.sandbox.command(&self.options.crossflux);
        command.env("CROSSFLUX_BUNDLES", &self.options.bundles);
        command
    }

    /// The file that the track plays, which is made on first use.
    pub fn clip(&self, track: Track) -> Result<PathBuf> {
        let clip = self.sandbox.path(&format!("{}.wav", track.name));
        if clip.exists() {
            return Ok(clip);
        }
        if track.recording == GENERATED_SNARE {
            Microphone::on(Piece::Snare)?.write(&clip, audio::CLIP_S.into())?;
        } else {
            // The Analyzer passes sound bit for bit, so this only decodes the file.
            let recording = recording_path(track.recording);
            output(self.command().args(["render", "analyzer"]).arg(recording).arg(&clip))?;
        }
        audio::write_clip(&audio::read(&clip)?, &clip)?;
        Ok(clip)
    }

    /// Renders the track's clip through its plugin, into `<name>.wav` among the results.
    pub fn render(&self, track: Track, arguments: &[String], name: &str) -> Result<Vec<Frame>> {
        let plugin = track.plugin.context("the track has no plugin")?;
        let file = self.sandbox.results.join(format!("{name}.wav"));
        let mut render = self.command();
        render.args(["render", plugin.name]).arg(self.clip(track)?).arg(&file);
        output(render.args(arguments))?;
        audio::read(&file)
    }

    /// One feature of the track's clip as CSV, with a row for each of the Analyzer's frames.
    pub fn analyze(&self, track: Track, feature: &str) -> Result<String> {
        let mut analyze = self.command();
        analyze.arg("analyze").arg(self.clip(track)?);
        output(analyze.args(["--features", feature, "--hop", "128"]))
    }
}
