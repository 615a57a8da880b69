//! `crossflux render`: a file through a plugin, with the latency removed.

use crate::audio_reader::AudioReader;
use crate::automation::Lane;
use crate::bundle::Bundle;
use crate::bus_tracks::{self, BusTrack};
use crate::host::Plugin;
use crate::output_file::protect;
use crate::progress::progress_bar;
use crate::values::{apply, assignment, preset_values};
use crate::wav_writer::WavWriter;
use anyhow::{Context, Result, bail, ensure};
use crossflux_params::Manifest;
use std::path::{Path, PathBuf};

const BLOCK: usize = 4096;

/// What to render, and how.
#[derive(clap::Args, Clone, Debug, Default)]
#[group(skip)]
#[non_exhaustive]
pub struct Render {
    /// A WAV, AIFF, FLAC, Ogg Vorbis or MP3 file, mono or stereo
    pub input: PathBuf,
    /// The 32-bit float WAV to write, as long as the input and any --tail
    pub output: PathBuf,
    /// A preset's name or file, applied before --set
    #[arg(long, value_name = "NAME|FILE")]
    pub preset: Option<String>,
    /// Sets a parameter, as in "Release=80 ms"; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// A file for the sidechain, at the input's sample rate; sets Source, if any, to Sidechain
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
    /// Goes on for this long after the input has ended, for echoes and reverb
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0)]
    pub tail: f64,
}

impl Render {
    pub fn new(input: &Path, output: &Path) -> Self {
        Self { input: input.to_owned(), output: output.to_owned(), ..Self::default() }
    }

    pub fn run(&self, bundle: &Bundle) -> Result<()> {
        let in_range = self.tempo.is_none_or(|bpm| (10.0..=1000.0).contains(&bpm));
        ensure!(in_range, "--tempo takes 10 to 1000 beats a minute");
        ensure!((0.0..=3600.0).contains(&self.tail), "--tail takes 0 to 3600 seconds");
        let mut input = AudioReader::open(&self.input)?;
        let mut sidechain = self.sidechain.as_deref().map(AudioReader::open).transpose()?;
        let channels = self.check_files(&input, sidechain.as_ref())?;
        let mut lanes = self.lanes(&bundle.manifest, input.sample_rate)?;

        let mut plugin = Plugin::new(bundle)?;
        let values = self.values(&bundle.manifest)?;
        self.warn(&bundle.manifest, &values, &lanes);
        for (index, value) in values.into_iter().enumerate() {
            plugin.set(index, value)?;
        }
        plugin.go_offline()?;
        let mut buses = BusTrack::open_all(&self.bus, bundle, BLOCK)?;
        let mut processor = plugin.activate(input.sample_rate.into(), channels, BLOCK)?;
        processor.bpm = self.tempo.unwrap_or(processor.bpm);
        let latency = plugin.latency()? as u64;

        let unwritable = || format!("cannot write {}", self.output.display());
        let mut output = WavWriter::create(&self.output, input.sample_rate, input.channels)
            .with_context(unwritable)?;
        let progress = progress_bar(input.frames)?;
        let (mut audio, mut key) =
            (vec![vec![0.0; BLOCK]; channels], vec![vec![0.0; BLOCK]; channels]);
        let mut length = (self.tail * f64::from(input.sample_rate)).round() as u64;
        let (mut position, mut events) = (0, Vec::new());
        loop {
            length += input.read(&mut audio)? as u64;
            let end = position + BLOCK as u64;
            if position >= length + latency {
                break;
            }
            if let Some(sidechain) = &mut sidechain {
                sidechain.read(&mut key)?;
            }
            buses
                .iter_mut()
                .try_for_each(|bus| bus.play_to(end as f64 / f64::from(input.sample_rate)))?;
            events.clear();
            lanes.iter_mut().for_each(|lane| lane.add_events(position..end, &mut events));
            events.sort_by_key(|&(at, _)| at);
            processor.process(&mut audio, Some(&key), 0..BLOCK, &events)?;
            if let ([left, right], 1) = (&mut audio[..], input.channels) {
                left.iter_mut().zip(right).for_each(|(left, right)| *left = (*left + *right) / 2.0);
            }
            let [from, to] =
                [latency, length + latency].map(|at| (at.clamp(position, end) - position) as usize);
            output.write(&audio, from..to).with_context(unwritable)?;
            position = end;
            progress.set_position(length);
        }
        plugin.deactivate(processor);
        buses.into_iter().for_each(BusTrack::finish);
        output.finish().with_context(unwritable)
    }

    /// Returns the channels that the plugin needs.
    fn check_files(&self, input: &AudioReader, sidechain: Option<&AudioReader>) -> Result<usize> {
        let curves =
            self.automate.iter().filter_map(|text| Lane::file(text.split_once('=')?.1.trim()));
        let others = [self.sidechain.as_deref(), self.preset.as_deref().map(Path::new)];
        let buses = self.bus.iter().filter_map(|text| Some(bus_tracks::parse(text).ok()?.1));
        for source in
            others.into_iter().flatten().chain(curves).chain(buses).chain([self.input.as_path()])
        {
            protect(source, &self.output)?;
        }
        if let Some(key) = sidechain.filter(|key| key.sample_rate != input.sample_rate) {
            bail!(
                "the sidechain is at {} Hz and the input at {} Hz; resample one of them",
                key.sample_rate,
                input.sample_rate
            );
        }
        // A stereo key for a mono input runs in stereo, since a mix-down could cancel.
        let channels = input.channels.max(sidechain.map_or(0, |key| key.channels));
        ensure!(
            channels <= 2,
            "the plugins are mono or stereo, and this audio has {channels} channels"
        );
        Ok(channels)
    }

    fn values(&self, manifest: &Manifest) -> Result<Vec<f32>> {
        let preset =
            self.preset.as_deref().map(|name| preset_values(manifest, name)).transpose()?;
        let mut values = preset.unwrap_or_else(|| manifest.defaults());
        let source = manifest.find("source").ok().filter(|_| self.sidechain.is_some());
        if let Some(source) = source {
            values[source] = manifest.specs[source].parse("sidechain")?;
        }
        apply(manifest, &self.set, &mut values)?;
        Ok(values)
    }

    /// Of settings that wait for something that this render does not have.
    fn warn(&self, manifest: &Manifest, values: &[f32], lanes: &[Lane]) {
        let shown =
            manifest.specs.iter().zip(values).map(|(spec, &value)| (spec, spec.format(value)));
        let has_bus = |name: &str| {
            self.bus
                .iter()
                .any(|text| bus_tracks::parse(text).is_ok_and(|(n, _)| name == format!("Bus {n}")))
        };
        let is_automated = |index| lanes.iter().any(|lane| lane.index == index);
        let is_bypassed = shown.clone().any(|(spec, text)| spec.id == "bypass" && text == "On");
        for (index, (spec, text)) in shown.enumerate().filter(|_| !is_bypassed) {
            let (name, is_source) = (&spec.name, spec.id.ends_with("source"));
            if is_source && text == "Sidechain" && self.sidechain.is_none() {
                eprintln!(
                    "warning: {name} is Sidechain, and with no --sidechain file that is silent"
                );
            } else if is_source && text.starts_with("Bus") && !has_bus(&text) {
                eprintln!("warning: {name} is {text}, and with no --bus file that is silent");
            } else if spec.id == "drone" && text == "Off" && !is_automated(index) {
                eprintln!("warning: a render sends no notes, so this is silent without Drone=On");
            }
        }
    }

    fn lanes(&self, manifest: &Manifest, sample_rate: u32) -> Result<Vec<Lane>> {
        let mut lanes: Vec<Lane> = Vec::new();
        for text in &self.automate {
            let (index, source) = assignment(manifest, "--automate", text)?;
            let spec = &manifest.specs[index];
            ensure!(
                lanes.iter().all(|lane| lane.index != index),
                "{} is automated twice",
                spec.name
            );
            let lane = Lane::new(index, spec, source, sample_rate);
            lanes.push(lane.with_context(|| format!("cannot automate {}", spec.name))?);
        }
        Ok(lanes)
    }
}
