//! `crossflux render`: a file through a plugin, with the latency removed.
//!
//! The options become `Settings`, and the plugin is loaded from its real bundle. A `Stream` then
//! plays the input, the sidechain, the buses and the automation into it a block at a time, and
//! hands back output that lines up with the input. `Ending` deals with what sounds after that.

mod automation;
mod bus_tracks;
mod command;
mod settings;
mod sidechain;
mod stream;
mod tail;

pub use crate::audio_writer::Bits;
pub use command::RenderCommand;

use crate::audio_reader::{AudioReader, OnDamage, is_standard_input};
use crate::audio_writer::{AudioWriter, FileType, Layout};
use crate::bundle::Bundle;
use crate::host::Plugin;
use crate::output_file::protect;
use crate::progress::{Report, progress_bar, warn};
use anyhow::{Context, Result, ensure};
use automation::{Course, Lane};
use bus_tracks::BusTrack;
use crossflux_params::{Duty, Manifest};
use settings::Settings;
use sidechain::Sidechain;
use std::path::{Path, PathBuf};
use stream::{BLOCK, Sources, Stream};
use tail::{Ending, LONGEST_TAIL_S};

/// What to render, and how.
#[derive(clap::Args, Clone, Debug, Default)]
#[group(skip)]
#[non_exhaustive]
pub struct Render {
    /// A mono or stereo file.
    #[arg(skip)]
    pub input: PathBuf,
    /// A WAV, FLAC or AIFF file, by its extension.
    #[arg(skip)]
    pub output: PathBuf,
    /// A preset's name or file, applied before --set
    #[arg(long, value_name = "NAME|FILE")]
    pub preset: Option<String>,
    /// Sets a parameter, as in "Release=80 ms"; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// A file for the sidechain; sets Source, if any, to Sidechain
    #[arg(long, value_name = "FILE")]
    pub sidechain: Option<PathBuf>,
    /// Plays a file through an Analyzer that sends on bus N, as in "1=drums.wav"; may be repeated
    #[arg(long, value_name = "N=FILE")]
    pub bus: Vec<String>,
    /// Moves a parameter through seconds:value points, as in "Threshold=0:0.1,4:0.8", or through
    /// the rows of a CSV file, as in "Mix=fade.csv"; may be repeated
    #[arg(long, value_name = "NAME=POINTS")]
    pub automate: Vec<String>,
    /// The song's tempo, which is 120 by default; the file starts on a beat
    #[arg(long, value_name = "BPM")]
    pub tempo: Option<f64>,
    /// How many seconds longer the output is than the input.
    #[arg(skip)]
    pub tail: f64,
    /// After that, it goes on until the sound has ended.
    #[arg(skip)]
    auto_tail: bool,
    /// 16 is dithered, and 32 is float [default: 32 for WAV, otherwise 24]
    #[arg(long)]
    pub bits: Option<Bits>,
    /// Reads a file that is cut off or damaged up to that point, and does not refuse it
    #[arg(long)]
    salvage: bool,
}

impl Render {
    pub fn new(input: &Path, output: &Path) -> Self {
        Self { input: input.to_owned(), output: output.to_owned(), ..Self::default() }
    }

    pub fn run(&self, bundle: &Bundle) -> Result<()> {
        let settings = self.settings(&bundle.manifest)?;
        let input = self.open(&self.input)?;
        let bar = progress_bar(input.frames)?;
        self.render(bundle, &settings, input, &|frames, _| bar.set_position(frames))
    }

    fn open(&self, path: &Path) -> Result<AudioReader> {
        AudioReader::open_with(path, OnDamage::from_flag(self.salvage))
    }

    /// Finds every mistake in the options that can be found before an input is read.
    fn settings(&self, manifest: &Manifest) -> Result<Settings> {
        let in_range = self.tempo.is_none_or(|bpm| (10.0..=1000.0).contains(&bpm));
        ensure!(in_range, "--tempo takes 10 to 1000 beats a minute");
        ensure!((0.0..=3600.0).contains(&self.tail), "--tail takes 0 to 3600 seconds, or auto");
        let sources = self.side_files().into_iter().chain([self.input.as_path()]);
        let pipes = sources.filter(|path| is_standard_input(path)).count();
        ensure!(pipes <= 1, "only one file can come from standard input");
        Settings::read(self, manifest)
    }

    /// Every file that it reads besides the input.
    fn side_files(&self) -> Vec<&Path> {
        let mut files = Vec::new();
        files.extend(self.sidechain.as_deref());
        files.extend(self.preset.as_deref().map(Path::new));
        for text in &self.automate {
            if let Some((_, source)) = text.split_once('=') {
                files.extend(Course::file(source.trim()));
            }
        }
        for text in &self.bus {
            if let Ok((_, file)) = bus_tracks::parse(text) {
                files.push(file);
            }
        }
        files
    }

    fn render(
        &self,
        bundle: &Bundle,
        settings: &Settings,
        input: AudioReader,
        report: Report,
    ) -> Result<()> {
        let sample_rate = input.sample_rate;
        let length = input.frames;
        let tail = (self.tail * f64::from(sample_rate)).round() as u64;
        let unwritable = || format!("cannot write {}", self.output.display());
        let mut output = self.create_output(&input, tail).with_context(unwritable)?;
        let mut stream = self.start(bundle, settings, input)?;

        let mut peak = 0.0;
        while let Some(frames) = stream.next(tail)? {
            peak = tail::peak_of(stream.audio(), frames.clone()).max(peak);
            output.write(stream.audio(), frames).with_context(unwritable)?;
            report(stream.position(), length);
        }

        let name = self.output.display();
        let mut ending = Ending { stream: &mut stream, sample_rate, tail, peak };
        if self.auto_tail {
            if !ending.write_out(&mut output).with_context(unwritable)? {
                warn(&format!(
                    "{name}: the sound does not end, and is cut after {LONGEST_TAIL_S} s"
                ));
            }
        } else if bundle.manifest.duty != Duty::Instrument
            // A fault in a side file beyond the render's end is no fault of the render.
            && ending.is_cut_off().unwrap_or(false)
        {
            warn(&format!("{name}: the effect's tail is cut off; --tail auto keeps it"));
        }
        stream.finish();
        output.finish().with_context(unwritable)
    }

    fn create_output(&self, input: &AudioReader, tail: u64) -> Result<AudioWriter> {
        for source in self.side_files().into_iter().chain([self.input.as_path()]) {
            protect(source, &self.output)?;
        }
        let file_type = FileType::of(&self.output)?;
        let layout = Layout::new(file_type, self.bits, input.sample_rate, input.channels)?;
        let frames = AudioReader::estimate_frames(&self.input).or(input.frames);
        layout.check_length(frames.unwrap_or(0).saturating_add(tail))?;
        AudioWriter::create(&self.output, layout, input.origin.clone())
    }

    /// Sets up the plugin, and opens all that is played into it besides `input`.
    fn start(&self, bundle: &Bundle, settings: &Settings, input: AudioReader) -> Result<Stream> {
        let key = self.sidechain.as_deref().map(|path| self.open(path)).transpose()?;
        // A stereo key for a mono input runs in stereo, since a mix-down could cancel.
        let channels = input.channels.max(key.as_ref().map_or(0, |key| key.channels));
        ensure!(
            channels <= 2,
            "the plugins are mono or stereo, and this audio has {channels} channels"
        );
        let mut plugin = Plugin::new(bundle)?;
        if !settings.drum.is_empty() {
            plugin.set_drum(&settings.drum)?;
        }
        for (index, &value) in settings.values.iter().enumerate() {
            plugin.set(index, value)?;
        }
        plugin.go_offline()?;
        let sample_rate = input.sample_rate;
        let sidechain = key.map(|key| Sidechain::new(key, sample_rate, channels)).transpose()?;
        let buses = BusTrack::open_all(&self.bus, bundle, BLOCK, |path| self.open(path))?;
        let lanes = settings.courses.iter().map(|course| Lane::new(course, sample_rate)).collect();
        let sources = Sources { input, sidechain, buses, lanes };
        Stream::start(plugin, sources, channels, self.tempo)
    }
}
