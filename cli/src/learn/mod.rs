//! `crossflux learn`: a preset for the Gate from a recording of one drum's microphone.

mod plot;
mod report;

use crate::audio_reader::{AudioReader, OnDamage};
use crate::bundle::Bundle;
use crate::output_file::{protect, resolved};
use crate::progress::{progress_bar, warn};
use crate::sink::Sink;
use anyhow::{Context, Result, bail, ensure};
use crossflux_params::{FullPreset, Manifest, Preset, read_times};
use shared_dsp::MAX_CHANNELS;
use shared_dsp::effects::gate::drum::{Decay, Drum, Lesson, Take, groups, needed_lookahead_s};
use shared_dsp::effects::gate::{BANDS, GateSettings};
use shared_dsp::primitives::replace_broken;
use std::io::Write;
use std::path::{Path, PathBuf};

/// A take is held in memory, at about 4 MB a minute.
const LONGEST_MINUTES: u64 = 60;
/// A shorter take may lack some of the kit.
const ADVISED_S: f64 = 10.0;
const BLOCK: usize = 4096;
/// The ids of the Gate's parameters for the length of each band, from the lowest.
const LENGTH_IDS: [&str; BANDS] =
    ["bass_length", "low_mid_length", "mid_length", "high_mid_length", "treble_length"];

/// What to learn from, and where the results go.
#[derive(clap::Args, Clone, Debug)]
#[non_exhaustive]
pub struct Learn {
    /// Ten seconds or more of one drum's microphone, with the rest of the kit playing
    pub take: PathBuf,
    /// The preset to write, which is named after this file
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The times of all the drum's hits: seconds, one on each line, or Audacity's labels. Without
    /// it, the hits are guessed
    #[arg(long, value_name = "FILE")]
    pub keep: Option<PathBuf>,
    /// Also draws the attacks, and what the gate leaves of the take
    #[arg(long, value_name = "FILE.png")]
    pub plot: Option<PathBuf>,
    /// Reads a file that is cut off or damaged up to that point, and does not refuse it
    #[arg(long)]
    salvage: bool,
}

/// What was learnt from a take, for the report and the plot.
struct Findings {
    take: Take,
    /// The Gate's defaults, with the drum's times and the look-ahead that it needs.
    settings: GateSettings,
    /// One for each attack.
    is_kept: Vec<bool>,
    /// The indices of the attacks in each group of like ones.
    groups: Vec<Vec<usize>>,
}

impl Learn {
    pub fn new(take: &Path, output: &Path) -> Self {
        Self { take: take.into(), output: output.into(), keep: None, plot: None, salvage: false }
    }

    /// Writes the preset and the plot. Returns a report on what it found, for the user.
    pub fn run(&self, gate: &Bundle) -> Result<String> {
        ensure!(
            gate.manifest.learns_drum(),
            "this Gate is too old to learn a drum; install the new one"
        );
        self.protect_files()?;
        let preset_file = Sink::file(&self.output)?;
        let plot_file = self.plot.as_deref().map(Sink::file).transpose()?;
        let times_s = self.times_to_keep()?;
        let take = self.listen()?;

        let cannot_learn = || format!("cannot learn from {}", self.take.display());
        let lesson = match &times_s {
            Some(times_s) => Lesson::told(&take, times_s).with_context(|| describe(times_s)),
            None => Lesson::guessed(&take).map_err(Into::into),
        };
        let lesson = lesson.with_context(cannot_learn)?;
        warn_of_gaps(&take, &lesson);
        let drum = Drum::new(&lesson.examples);
        let Some(decay) = Decay::measure(&take, &drum) else {
            bail!("{}: the drum's hits cannot be told from the spill", cannot_learn());
        };

        let findings = Findings::new(take, &drum, &decay);
        if let Some(file) = plot_file {
            write_whole(file, &plot::draw(&findings)?)?;
        }
        let preset = self.preset(&gate.manifest, &drum, &decay, findings.settings.lookahead_s)?;
        write_whole(preset_file, preset.to_text(&gate.manifest).as_bytes())?;
        Ok(report::text(&findings, times_s.is_some()))
    }

    /// Whether the preset or the plot goes to standard output, where the report then must not.
    pub fn uses_standard_output(&self) -> bool {
        self.outputs().any(|path| path == Path::new("-"))
    }

    fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.output].into_iter().chain(&self.plot)
    }

    fn protect_files(&self) -> Result<()> {
        let is_one_file = self.plot.as_deref().map(resolved) == Some(resolved(&self.output));
        ensure!(!is_one_file, "-o and --plot name the same file");
        for output in self.outputs() {
            for source in [&self.take].into_iter().chain(&self.keep) {
                protect(source, output)?;
            }
        }
        Ok(())
    }

    fn times_to_keep(&self) -> Result<Option<Vec<f64>>> {
        let Some(path) = &self.keep else { return Ok(None) };
        let times_s = read_times(path);
        Ok(Some(times_s.with_context(|| format!("cannot use the times in {}", path.display()))?))
    }

    fn listen(&self) -> Result<Take> {
        let mut reader = AudioReader::open_with(&self.take, OnDamage::from_flag(self.salvage))?;
        let name = self.take.display();
        let channels = reader.channels;
        ensure!(
            channels <= MAX_CHANNELS,
            "the Gate is mono or stereo, and {name} has {channels} channels"
        );
        let most_frames = 60 * LONGEST_MINUTES * u64::from(reader.sample_rate);
        let check_length = |frames: u64| {
            ensure!(
                frames <= most_frames,
                "{name} is longer than {LONGEST_MINUTES} minutes; learn from a part of it"
            );
            Ok(())
        };
        check_length(AudioReader::estimate_frames(&self.take).or(reader.frames).unwrap_or(0))?;

        let bar = progress_bar(reader.frames)?;
        let mut take = Take::new(reader.sample_rate as f32, 0.0);
        let mut block = vec![vec![0.0; BLOCK]; channels];
        let mut frames = 0;
        while let count @ 1.. = reader.read(&mut block)? {
            frames += count as u64;
            check_length(frames)?;
            for channel in &mut block {
                replace_broken(channel);
            }
            take.hear(&block.iter().map(|channel| &channel[..count]).collect::<Vec<_>>());
            bar.set_position(frames);
        }
        Ok(take)
    }

    fn preset(
        &self,
        manifest: &Manifest,
        drum: &Drum,
        decay: &Decay,
        lookahead_s: f32,
    ) -> Result<FullPreset> {
        let mut values = manifest.defaults();
        values[manifest.find("lookahead")?] = (1000.0 * lookahead_s).round();
        for (index, value) in decay_values(manifest, decay)? {
            values[index] = value;
        }
        // A file's name may hold a line break, which would start a new key.
        let one_line = |name: Option<&std::ffi::OsStr>| {
            name.unwrap_or_default().to_string_lossy().replace(char::is_control, " ")
        };
        let name = one_line(self.output.file_stem());
        let about = format!("Learnt from {}.", one_line(self.take.file_name()));
        Ok(FullPreset { preset: Preset { name, about, values }, drum: drum.examples().to_vec() })
    }
}

impl Findings {
    fn new(take: Take, drum: &Drum, decay: &Decay) -> Self {
        let mut settings = GateSettings::default();
        decay.apply_to(&mut settings);
        settings.lookahead_s = settings.lookahead_s.max(needed_lookahead_s(drum));
        let is_kept = drum.keeps(&take, &settings);
        let groups = groups(&take, &is_kept);
        Self { take, settings, is_kept, groups }
    }
}

/// The index and the value of each of the Gate's parameters that a drum's decay sets.
pub fn decay_values(gate: &Manifest, decay: &Decay) -> Result<Vec<(usize, f32)>> {
    let times_ms = [("hold", 1000.0 * decay.hold_s), ("release", 1000.0 * decay.release_s)];
    let percentages = LENGTH_IDS.into_iter().zip(decay.lengths.map(|length| 100.0 * length));
    let mut values = Vec::new();
    for (id, value) in times_ms.into_iter().chain(percentages) {
        let index = gate.find(id)?;
        values.push((index, gate.specs[index].constrain(value.round())));
    }
    Ok(values)
}

/// Says how a list of times was read, so that a wrong unit shows.
fn describe(times_s: &[f64]) -> String {
    let first_s = times_s.iter().copied().fold(f64::MAX, f64::min);
    let last_s = times_s.iter().copied().fold(0.0, f64::max);
    format!("with times from {first_s} to {last_s} s")
}

fn write_whole(mut file: Sink, bytes: &[u8]) -> Result<()> {
    file.write(|out| out.write_all(bytes))?;
    file.finish()
}

fn warn_of_gaps(take: &Take, lesson: &Lesson) {
    let duration_s = take.duration_s();
    if duration_s.round() < ADVISED_S {
        warn(&format!(
            "the take lasts {duration_s:.1} s; {ADVISED_S} s or more teach the Gate better"
        ));
    }
    if let Some(first_s) = lesson.missed_times_s.first() {
        let count = lesson.missed_times_s.len();
        warn(&format!(
            "there is no attack at {count} of the times to keep; the first is {first_s:.3} s"
        ));
    }
}
