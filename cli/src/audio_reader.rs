//! Streams WAV, RF64, AIFF, FLAC, Ogg Vorbis and MP3, recognised by their contents.

use crate::wav_header::{self, PlainWav};
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::fs::File;
use std::io::{Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

/// More than an encoder pads with. The decoder would drop the rest of two joined MP3s unheard.
const PADDING_PACKETS: usize = 8;

/// An audio file being read from start to end.
pub struct AudioReader {
    pub sample_rate: u32,
    pub channels: usize,
    /// The length that the file declares, if it does.
    pub frames: Option<u64>,
    /// The decoder's channels for each of the file's; the last of them is the one that counts.
    stride: usize,
    /// The decoder may not know the length, and so take the file's end for a truncation.
    ends_at_eof: bool,
    path: PathBuf,
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    packet: Vec<Vec<f32>>,
    /// The frames of `packet` already handed out.
    taken: usize,
    decoded: u64,
    /// Packets that came after the declared end.
    surplus: usize,
    ended: bool,
}

fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::IoError(io) if io.kind() == ErrorKind::UnexpectedEof => {
            anyhow!("the file is truncated")
        }
        Error::IoError(io) => io.into(),
        Error::Unsupported(what) => {
            anyhow!("it is not WAV, AIFF, FLAC, Ogg Vorbis or MP3 that can be read ({what})")
        }
        Error::ResetRequired => anyhow!("it holds several streams, one after another"),
        other => anyhow!("the file is damaged ({other})"),
    }
}

/// The length without an ID3v1 tag at the end, on which the FLAC decoder would lose its last frame.
fn len_before_tag(file: &mut File, start: &[u8]) -> Option<u64> {
    let (len, mut mark) = (file.seek(SeekFrom::End(-128)).ok()?, [0; 3]);
    file.read_exact(&mut mark).ok()?;
    (&mark == b"TAG" && (start.starts_with(b"fLaC") || start.starts_with(b"ID3"))).then_some(len)
}

impl AudioReader {
    pub fn open(path: &Path) -> Result<Self> {
        Self::try_open(path).with_context(|| format!("cannot read {}", path.display()))
    }

    fn try_open(path: &Path) -> Result<Self> {
        ensure!(!path.is_dir(), "it is a folder");
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        ensure!(!metadata.is_file() || metadata.len() > 0, "the file is empty");
        let mut start = Vec::new();
        file.by_ref().take(12).read_to_end(&mut start)?;
        let (source, wav): (Box<dyn MediaSource>, _) = if wav_header::is_wav(&start) {
            let PlainWav { stream, frames, halved } = wav_header::simplify(file)?;
            (Box::new(ReadOnlySource::new(stream)), Some((frames, halved)))
        } else if let Some(len) = len_before_tag(&mut file, &start) {
            file.rewind()?;
            (Box::new(ReadOnlySource::new(file.take(len))), None)
        } else if file.rewind().is_ok() {
            (Box::new(file), None)
        } else {
            (Box::new(ReadOnlySource::new(Cursor::new(start).chain(file))), None)
        };
        let stride = if let Some((_, true)) = wav { 2 } else { 1 };
        let stream = MediaSourceStream::new(source, Default::default());
        let probe = symphonia::default::get_probe();
        let format = probe
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(explain)?;
        let track = format.default_track(TrackType::Audio).context("it holds no audio")?;
        let codec =
            track.codec_params.as_ref().and_then(|p| p.audio()).context("it holds no audio")?;
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(codec, &AudioDecoderOptions::default());
        // Without an encoder's header, an MP3's length is only a guess from its first frames.
        let guessed = codec.codec == CODEC_ID_MP3 && track.delay.is_none();
        Ok(Self {
            sample_rate: codec
                .sample_rate
                .filter(|&rate| rate > 0)
                .context("it has no sample rate")?,
            channels: codec
                .channels
                .as_ref()
                .map(|c| c.count() / stride)
                .filter(|&n| n > 0)
                .context("it has no channels")?,
            frames: wav.and_then(|(frames, _)| frames).or(track.num_frames.filter(|_| !guessed)),
            stride,
            ends_at_eof: wav.is_some(),
            path: path.to_owned(),
            decoder: decoder.map_err(explain)?,
            track: track.id,
            format,
            packet: Vec::new(),
            taken: 0,
            decoded: 0,
            surplus: 0,
            ended: false,
        })
    }

    /// Fills `buffers`, with silence past the end, and returns the frames that were read. A mono file
    /// fills every buffer.
    pub fn read(&mut self, buffers: &mut [Vec<f32>]) -> Result<usize> {
        let (wanted, mut filled) = (buffers.first().map_or(0, Vec::len), 0);
        while filled < wanted && !self.ended {
            let count = (self.packet.first().map_or(0, Vec::len) - self.taken).min(wanted - filled);
            let channels = self.packet.iter().skip(self.stride - 1).step_by(self.stride);
            for (buffer, channel) in buffers.iter_mut().zip(channels.cycle()) {
                buffer[filled..][..count].copy_from_slice(&channel[self.taken..][..count]);
            }
            (filled, self.taken) = (filled + count, self.taken + count);
            if count == 0 {
                self.decode().with_context(|| {
                    format!(
                        "cannot read {} past {:.2} s",
                        self.path.display(),
                        self.seconds(self.decoded)
                    )
                })?;
            }
        }
        buffers.iter_mut().for_each(|buffer| buffer[filled..].fill(0.0));
        Ok(filled)
    }

    /// The rest of the file, a vector for each channel.
    pub fn read_all(mut self) -> Result<Vec<Vec<f32>>> {
        let (mut all, mut block) =
            (vec![Vec::new(); self.channels], vec![vec![0.0; 4096]; self.channels]);
        while let count @ 1.. = self.read(&mut block)? {
            all.iter_mut().zip(&block).for_each(|(all, block)| all.extend(&block[..count]));
        }
        Ok(all)
    }

    fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.sample_rate)
    }

    fn decode(&mut self) -> Result<()> {
        let packet = match self.format.next_packet() {
            Ok(Some(packet)) => packet,
            Ok(None) => return self.finish(),
            Err(Error::IoError(io))
                if self.ends_at_eof && io.kind() == ErrorKind::UnexpectedEof =>
            {
                return self.finish();
            }
            Err(error) => return Err(explain(error)),
        };
        if packet.track_id == self.track {
            let audio = self.decoder.decode(&packet).map_err(explain)?;
            let format = (audio.spec().rate(), audio.spec().channels().count());
            ensure!(
                format == (self.sample_rate, self.channels * self.stride),
                "its sample rate or channel count changes"
            );
            let past_end = self.frames.is_some_and(|declared| self.decoded >= declared);
            self.surplus += usize::from(past_end && audio.frames() == 0);
            if self.surplus > PADDING_PACKETS {
                return Err(explain(Error::ResetRequired));
            }
            audio.copy_to_vecs_planar(&mut self.packet);
            (self.taken, self.decoded) = (0, self.decoded + audio.frames() as u64);
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.ended = true;
        match self.frames {
            Some(declared) if self.decoded < declared => {
                bail!(
                    "the file is truncated or damaged: it should last {:.2} s",
                    self.seconds(declared)
                )
            }
            _ if self.decoded == 0 => bail!("it holds no audio"),
            _ => Ok(()),
        }
    }
}
