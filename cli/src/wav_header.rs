//! Reduces any WAV, RF64 or BW64 file to a plain header and its samples. The decoder knows no RF64,
//! and refuses a whole file for a flaw in a tag or a channel mask.

use anyhow::{Context, Result, ensure};
use std::io::{self, BufRead, BufReader, Cursor, Read};

/// The length of a chunk that is given in `ds64` (EBU Tech 3306), or unknown.
const UNKNOWN: u32 = u32::MAX;
/// What some programs write for a length when their output is a pipe.
const PIPED: std::ops::RangeInclusive<u32> = 0x7fff_e000..=0x7fff_ffff;
/// More than any `fmt ` or `ds64` chunk needs.
const MAX_HEADER: u64 = 1 << 16;
/// The decoder's limit.
const MAX_CHANNELS: u16 = 26;
const INTEGER: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;

pub struct PlainWav {
    /// Claims an unknown length if the true one does not fit, and ends with its samples.
    pub stream: Box<dyn Read + Send + Sync>,
    /// `None` if unknown, or if only the decoder can tell.
    pub frames: Option<u64>,
    /// The samples are 64-bit integers, which the stream presents as twice as many 32-bit channels.
    pub halved: bool,
}

/// From a file's first twelve bytes.
pub fn is_wav(start: &[u8]) -> bool {
    [b"RIFF", b"RF64", b"BW64"].iter().any(|magic| start.starts_with(*magic))
        && start.ends_with(b"WAVE")
}

fn field<const N: usize>(chunk: &[u8], at: usize) -> Result<[u8; N]> {
    let bytes = chunk.get(at..).and_then(|rest| rest.first_chunk().copied());
    bytes.context("the file is damaged (its WAV header lacks the format or the length)")
}

/// `rest` is the file after its first twelve bytes.
pub fn simplify(rest: impl Read + Send + Sync + 'static) -> Result<PlainWav> {
    let mut file = BufReader::new(rest);
    let (mut sizes, mut format) = (Vec::new(), Vec::new());
    let declared = loop {
        let mut header = Vec::new();
        ensure!(file.by_ref().take(8).read_to_end(&mut header)? == 8, "the file is truncated");
        let len = u32::from_le_bytes(field(&header, 4)?);
        let mut body = file.by_ref().take(len.into());
        match &header[..4] {
            b"data" => break len,
            b"ds64" => _ = body.by_ref().take(MAX_HEADER).read_to_end(&mut sizes)?,
            b"fmt " => _ = body.by_ref().take(MAX_HEADER).read_to_end(&mut format)?,
            _ => {}
        }
        io::copy(&mut body, &mut io::sink())?;
        // Some programs leave out the byte that pads an odd chunk.
        if len % 2 == 1 && file.fill_buf()?.first().is_some_and(|c| !c.is_ascii_alphabetic()) {
            file.consume(1);
        }
    };
    let is_chunk =
        |next: &[u8]| next.iter().take(4).all(|&c| c == b' ' || c.is_ascii_alphanumeric());
    let bytes = match declared {
        UNKNOWN if !sizes.is_empty() => Some(u64::from_le_bytes(field(&sizes, 8)?)),
        len => (len != UNKNOWN && !PIPED.contains(&len)).then_some(len.into()),
    };
    // A recorder that was cut off has not gone back to fill in the length.
    let ends_here = is_chunk(file.fill_buf()?);
    let bytes = bytes.filter(|&len| len > 0 || ends_here);

    let word = |at: usize| field(&format, at).map(u16::from_le_bytes);
    let coding = if word(0)? == EXTENSIBLE { word(24)? } else { word(0)? };
    let (channels, frame_bytes) = (word(2)?, word(12)?);
    ensure!(channels > 0 && frame_bytes > 0, "it has no channels");
    let (is_pcm, bits) =
        (matches!(coding, INTEGER | FLOAT), (frame_bytes / channels).saturating_mul(8));
    let halved = coding == INTEGER && bits == 64;
    let most = if halved { MAX_CHANNELS / 2 } else { MAX_CHANNELS };
    ensure!(channels <= most, "it has {channels} channels, and at most {most} can be read");
    if is_pcm {
        // Fewer valid bits lie at the top of their container, so they need no care.
        let [channels, bits] = if halved { [channels * 2, 32] } else { [channels, bits] };
        let (rates, [a, b, c, d]) =
            (field::<8>(&format, 4)?, [coding, channels, frame_bytes, bits].map(u16::to_le_bytes));
        format = [&a[..], &b, &rates, &c, &d].concat();
    }
    let [unknown, format_len, data_len] =
        [UNKNOWN, format.len() as u32, bytes.and_then(|n| n.try_into().ok()).unwrap_or(UNKNOWN)]
            .map(u32::to_le_bytes);
    let header =
        [b"RIFF", &unknown[..], b"WAVEfmt ", &format_len, &format, b"data", &data_len].concat();
    Ok(PlainWav {
        stream: Box::new(Cursor::new(header).chain(file.take(bytes.unwrap_or(u64::MAX)))),
        frames: bytes.filter(|_| is_pcm).map(|bytes| bytes / u64::from(frame_bytes)),
        halved,
    })
}
