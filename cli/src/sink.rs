//! Where a command writes text or a picture: a file, or standard output.

use crate::audio_reader::{has_audio_extension, holds_audio};
use crate::output_file::OutputFile;
use anyhow::{Context, Result, ensure};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

type Writer = BufWriter<Box<dyn Write>>;

/// A larger buffer means fewer system calls, but a reader at the end of a pipe waits longer.
const BUFFER_BYTES: usize = 1 << 16;

/// A file or standard output. It is no error if the reader of a pipe leaves early, as `head` does.
pub struct Sink {
    /// What follows "cannot write" in a message.
    name: String,
    /// `None` for standard output.
    file: Option<OutputFile>,
    /// `None` once the reader has left.
    writer: Option<Writer>,
}

impl Sink {
    pub fn stdout() -> Self {
        let writer = Writer::with_capacity(BUFFER_BYTES, Box::new(io::stdout()));
        Self { name: "to standard output".to_owned(), file: None, writer: Some(writer) }
    }

    /// `-` is standard output.
    pub fn file(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::stdout());
        }
        let name = path.display().to_string();
        ensure!(
            !has_audio_extension(path) && !holds_audio(path),
            "cannot write {name}: text and pictures never take the place of an audio file"
        );
        let file = OutputFile::create(path).with_context(|| format!("cannot write {name}"))?;
        let writer = Writer::with_capacity(BUFFER_BYTES, Box::new(file.writer()?));
        Ok(Self { name, file: Some(file), writer: Some(writer) })
    }

    pub fn is_closed(&self) -> bool {
        self.writer.is_none()
    }

    /// Calls `write`, unless the reader has left.
    pub fn write(&mut self, write: impl FnOnce(&mut Writer) -> io::Result<()>) -> Result<()> {
        let Some(writer) = &mut self.writer else { return Ok(()) };
        match write(writer) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.writer = None,
            other => other.with_context(|| format!("cannot write {}", self.name))?,
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.write(Write::flush)?;
        if let Some(file) = self.file {
            file.finish().with_context(|| format!("cannot write {}", self.name))?;
        }
        Ok(())
    }
}
