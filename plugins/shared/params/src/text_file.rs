use encoding_rs::{Encoding, UTF_8};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Why a file that a person may have edited could not be read as text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TextFileError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("it is larger than {} KiB, the most that a file of this kind may be", .0 / 1024)]
    TooLarge(u64),
    #[error("line {0} is not UTF-8 text; save the file as UTF-8")]
    NotText(usize),
}

/// Reads UTF-8, or UTF-16 with a byte-order mark, and ends every line with `\n`.
pub(crate) fn read_text(path: &Path, max_bytes: u64) -> Result<String, TextFileError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(max_bytes + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > max_bytes {
        return Err(TextFileError::TooLarge(max_bytes));
    }
    let (encoding, mark_len) = Encoding::for_bom(&bytes).unwrap_or((UTF_8, 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark_len..]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    match text.find(|c| c == '\0' || damaged && c == char::REPLACEMENT_CHARACTER) {
        Some(at) => Err(TextFileError::NotText(text[..at].matches('\n').count() + 1)),
        None => Ok(text),
    }
}

/// `text` on disk under a temporary name.
fn stage(folder: &Path, text: &str) -> io::Result<NamedTempFile> {
    std::fs::create_dir_all(folder)?;
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    Ok(file)
}

/// Replaces a file of `folder` in one step.
pub(crate) fn replace_text(folder: &Path, file: &Path, text: &str) -> io::Result<()> {
    stage(folder, text)?.persist(file).map(drop).map_err(|failed| failed.error)
}

/// Writes a new file, whole or not at all, under the first free name such as `stem-0001.extension`.
pub fn write_numbered(
    folder: &Path,
    stem: &str,
    extension: &str,
    text: &str,
) -> io::Result<PathBuf> {
    let (mut file, mut number) = (stage(folder, text)?, 1);
    loop {
        let path = folder.join(format!("{stem}-{number:04}.{extension}"));
        match file.persist_noclobber(&path) {
            Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => file = taken.file,
            other => return other.map(|_| path).map_err(|failed| failed.error),
        }
        number += 1;
    }
}
