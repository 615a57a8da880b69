use crate::output_file::OutputFile;
use anyhow::{Result, ensure};
use std::fs::File;
use std::io::BufWriter;
use std::ops::Range;
use std::path::Path;

/// A WAV counts its bytes in 32 bits; this leaves room for the header.
const MAX_SAMPLES: u64 = (u32::MAX as u64 - 1024) / 4;

/// A 32-bit float WAV that appears under its name only once it is whole.
pub struct WavWriter {
    file: OutputFile,
    writer: hound::WavWriter<BufWriter<File>>,
}

impl WavWriter {
    pub fn create(path: &Path, sample_rate: u32, channels: usize) -> Result<Self> {
        let is_wav = path.extension().is_some_and(|e| e.eq_ignore_ascii_case("wav"));
        ensure!(is_wav, "the output is a WAV file, so its name must end in .wav");
        let file = OutputFile::create(path)?;
        let sample_format = hound::SampleFormat::Float;
        let spec = hound::WavSpec {
            channels: channels as u16,
            sample_rate,
            bits_per_sample: 32,
            sample_format,
        };
        let writer = hound::WavWriter::new(BufWriter::new(file.writer()?), spec)?;
        Ok(Self { file, writer })
    }

    /// Appends `frames` of as many channels as the file has.
    pub fn write(&mut self, audio: &[Vec<f32>], frames: Range<usize>) -> Result<()> {
        let audio = &audio[..self.writer.spec().channels.into()];
        let total = u64::from(self.writer.len()) + (frames.len() * audio.len()) as u64;
        ensure!(total <= MAX_SAMPLES, "a WAV file holds at most 4 GB; split the input");
        for frame in frames {
            audio.iter().try_for_each(|channel| self.writer.write_sample(channel[frame]))?;
        }
        Ok(())
    }

    /// Replaces any file of that name in one step.
    pub fn finish(self) -> Result<()> {
        self.writer.finalize()?;
        self.file.finish()
    }
}
