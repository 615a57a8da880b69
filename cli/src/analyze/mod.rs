//! `crossflux analyze`: a file's features as CSV, as a picture, and as labels.
//!
//! It runs the same analysis as the Analyzer plugin, but calls `shared-dsp` directly, so it needs
//! no bundle. The file is read a block at a time, and may be of any length.

mod command;
mod labels;
mod outputs;
mod overview;
mod table;

pub use command::AnalyzeCommand;

use crate::audio_reader::{AudioReader, OnDamage};
use crate::bundle::Bundle;
use crate::output_file::{protect, resolved};
use crate::progress::{Report, progress_bar, warn};
use crate::sink::Sink;
use crate::values::{apply, load_preset};
use anyhow::{Context, Result, ensure};
use crossflux_features::AnalysisParams;
use crossflux_params::{Duty, Manifest, UnknownName};
use outputs::Outputs;
use shared_dsp::features::{Analysis, AnalysisSettings, Feature};
use shared_dsp::primitives::replace_broken;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

/// The frames that are read at a time. The results do not depend on it.
const BLOCK: usize = 4096;
/// How many rows a second the table has, unless `--hop` is given.
const ROWS_PER_S: f64 = 100.0;
/// A sample rate above this is taken as a damaged header. The analysis sizes its buffers by the
/// rate, so believing it could exhaust memory.
const HIGHEST_RATE: u32 = 3_072_000;

/// What to analyse, and what to write.
#[derive(clap::Args, Clone, Debug, Default)]
#[non_exhaustive]
pub struct Analyze {
    /// An audio file with up to 26 channels, or - for standard input
    #[arg(required_unless_present = "list")]
    pub file: Option<PathBuf>,
    /// The columns, by id [default: all]
    #[arg(long, value_name = "A,B,…", value_delimiter = ',')]
    pub features: Vec<String>,
    /// The samples from one row to the next [default: those in 10 ms]
    #[arg(long, value_name = "N")]
    pub hop: Option<NonZeroU64>,
    /// Writes the CSV to a file, and not to standard output
    #[arg(short, long, value_name = "CSV")]
    pub output: Option<PathBuf>,
    /// Also draws the waveform and the features
    #[arg(long, value_name = "PNG")]
    pub plot: Option<PathBuf>,
    /// Also writes the onsets as an Audacity label file
    #[arg(long, value_name = "TXT")]
    pub labels: Option<PathBuf>,
    /// One of the Analyzer's presets, by name or file; this alone needs its bundle
    #[arg(long, value_name = "NAME|FILE")]
    pub preset: Option<String>,
    /// Sets one of the Analyzer's parameters, as in "Tracker=AMDF"; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// Reads a file that is cut off or damaged up to that point, and does not refuse it
    #[arg(long)]
    salvage: bool,
    /// Lists the features
    #[arg(long)]
    pub list: bool,
}

/// Prints each feature's id, unit and meaning.
fn list_features() -> Result<()> {
    let mut out = Sink::stdout();
    for feature in Feature::ALL {
        let info = feature.info();
        out.write(|out| writeln!(out, "{:<21}{:<4}{}", info.id, info.unit, info.meaning))?;
    }
    out.finish()
}

impl Analyze {
    /// Prints every feature of `file` on standard output, until other options are set.
    pub fn new(file: &Path) -> Self {
        Self { file: Some(file.to_owned()), ..Self::default() }
    }

    /// Analyses the file, or lists the features if `list` is set or there is no file.
    pub fn run(&self) -> Result<()> {
        let file = match &self.file {
            Some(file) if !self.list => file,
            _ => return list_features(),
        };
        let settings = self.settings()?;
        let input = self.open(file)?;
        // Rows on a terminal show the progress themselves.
        if self.output.is_none() && io::stdout().is_terminal() {
            return self.analyze(&settings, file, input, &|_, _| {});
        }
        let bar = progress_bar(input.frames)?;
        self.analyze(&settings, file, input, &|frames, _| bar.set_position(frames))
    }

    fn open(&self, file: &Path) -> Result<AudioReader> {
        AudioReader::open_with(file, OnDamage::from_flag(self.salvage))
    }

    fn analyze(
        &self,
        settings: &AnalysisSettings,
        file: &Path,
        mut input: AudioReader,
        report: Report,
    ) -> Result<()> {
        let columns = self.columns()?;
        self.check_files(file, &input)?;
        let rate = f64::from(input.sample_rate);
        let hop = match self.hop {
            Some(hop) => hop.get(),
            None => (rate / ROWS_PER_S).round() as u64,
        };
        let mut outputs = Outputs::open(self, &columns, hop, rate)?;
        let mut analysis = Analysis::new(rate as f32, input.channels, outputs.features());
        analysis.mark_song_start();

        let mut audio = vec![vec![0.0; BLOCK]; input.channels];
        let mut position = 0;
        loop {
            let len = input.read(&mut audio)?;
            if len == 0 {
                break;
            }
            for channel in &mut audio {
                replace_broken(channel);
            }
            let block: Vec<&[f32]> = audio.iter().map(|channel| &channel[..len]).collect();
            // The callback cannot return an error, so the first one waits for the block's end.
            let mut written = Ok(());
            analysis.process(settings, &block, |step| {
                if written.is_ok() {
                    written = outputs.add(step, &block, position);
                }
            });
            written?;
            position += len as u64;
            report(position, input.frames);
            if outputs.are_closed() {
                return Ok(());
            }
        }
        if position < hop {
            let name = file.display();
            warn(&format!("{name} has {position} samples, so a hop of {hop} gives no rows"));
        }
        outputs.finish(position as f64 / rate)
    }

    /// The features that `--features` names, or else all of them.
    fn columns(&self) -> Result<Vec<Feature>> {
        if self.features.is_empty() {
            return Ok(Feature::ALL.to_vec());
        }
        let mut columns = Vec::new();
        for name in &self.features {
            if name.trim().is_empty() {
                continue;
            }
            let ids = Feature::ALL.iter().map(|feature| feature.info().id);
            let index = UnknownName::search("feature", name, ids)?;
            columns.push(Feature::ALL[index]);
        }
        ensure!(!columns.is_empty(), "--features names no feature; --list shows them");
        Ok(columns)
    }

    /// The defaults, changed first by `--preset` and then by `--set`.
    fn settings(&self) -> Result<AnalysisSettings> {
        // This manifest has only those of the Analyzer's parameters that steer the analysis.
        let mut specs = Vec::new();
        let params = AnalysisParams::declare(&mut specs);
        let manifest = Manifest {
            id: "analyzer".to_owned(),
            duty: Duty::Listener,
            specs,
            presets: Vec::new(),
        };
        let mut values = manifest.defaults();
        if let Some(name) = &self.preset {
            let bundle =
                Bundle::find(&manifest.id).context("--preset needs the Analyzer's bundle")?;
            let preset = load_preset(&bundle.manifest, name)?.preset.values;
            for (value, spec) in values.iter_mut().zip(&manifest.specs) {
                let index_in_plugin = bundle.manifest.find(&spec.id)?;
                *value = preset[index_in_plugin];
            }
        }
        match apply(&manifest, &self.set, &mut values) {
            Ok(()) => Ok(params.settings(&values)),
            Err(error) if error.is::<UnknownName>() => Err(error
                .context("--set takes the analysis's parameters, not Source, Monitor or a range")),
            Err(error) => Err(error),
        }
    }

    /// Refuses an input that cannot be analysed, and an output that would overwrite an input or
    /// another output.
    fn check_files(&self, file: &Path, input: &AudioReader) -> Result<()> {
        ensure!(
            (Analysis::LEAST_RATE as u32..=HIGHEST_RATE).contains(&input.sample_rate),
            "cannot analyse {}: its sample rate is {} Hz, and must be from {} to {HIGHEST_RATE}",
            file.display(),
            input.sample_rate,
            Analysis::LEAST_RATE
        );
        let table = self.output.as_deref().unwrap_or(Path::new("-"));
        let mut outputs = vec![table];
        outputs.extend(self.plot.as_deref());
        outputs.extend(self.labels.as_deref());
        for (index, output) in outputs.iter().enumerate() {
            protect(file, output)?;
            if let Some(preset) = &self.preset {
                protect(Path::new(preset), output)?;
            }
            let earlier_outputs = &outputs[..index];
            let is_taken = earlier_outputs.iter().any(|other| resolved(other) == resolved(output));
            ensure!(!is_taken, "two outputs are both named {}", output.display());
        }
        if let Some(plot) = &self.plot {
            let is_png = plot.extension().is_some_and(|end| end.eq_ignore_ascii_case("png"));
            ensure!(is_png, "the plot is a PNG file, so its name must end in .png");
        }
        Ok(())
    }
}
