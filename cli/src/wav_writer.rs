use anyhow::{Result, ensure};
use std::fs::File;
use std::io::{BufWriter, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A WAV counts its bytes in 32 bits; this leaves room for the header.
const MAX_SAMPLES: u64 = (u32::MAX as u64 - 1024) / 4;

/// A 32-bit float WAV that appears under its name only once it is whole.
///
/// Until then the audio is in a file with no name, which the system removes even if the process is
/// killed.
pub struct WavWriter {
    path: PathBuf,
    nameless: File,
    writer: hound::WavWriter<BufWriter<File>>,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl WavWriter {
    pub fn create(path: &Path, sample_rate: u32, channels: usize) -> Result<Self> {
        let is_wav = path.extension().is_some_and(|e| e.eq_ignore_ascii_case("wav"));
        ensure!(is_wav, "the output is a WAV file, so its name must end in .wav");
        ensure!(!path.is_dir(), "it is a folder");
        ensure!(folder_of(path).is_dir(), "its folder does not exist");
        let nameless = tempfile::tempfile_in(folder_of(path))?;
        let sample_format = hound::SampleFormat::Float;
        let spec = hound::WavSpec {
            channels: channels as u16,
            sample_rate,
            bits_per_sample: 32,
            sample_format,
        };
        let writer = hound::WavWriter::new(BufWriter::new(nameless.try_clone()?), spec)?;
        Ok(Self { path: path.to_owned(), nameless, writer })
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
    pub fn finish(mut self) -> Result<()> {
        self.writer.finalize()?;
        self.nameless.rewind()?;
        let mut builder = tempfile::Builder::new();
        // Those of any new file, where a temporary one would be private.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut named = builder.prefix(".crossflux").tempfile_in(folder_of(&self.path))?;
        std::io::copy(&mut self.nameless, named.as_file_mut())?;
        named.as_file().sync_all()?;
        named.persist(&self.path).map_err(|failed| failed.error)?;
        Ok(())
    }
}
