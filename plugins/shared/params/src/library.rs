//! A plugin's presets: the factory's, and the user's own files.
//!
//! Files are numbered, and a preset's name is only written inside its file. So no name can steer a
//! path, and the letter case of a name means nothing to the file system.

use crate::text_file::replace_text;
use crate::{FullPreset, Manifest, Preset, PresetError, preset, write_numbered};
use shared_dsp::effects::gate::drum::Example;
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

/// Room for a descriptive name, but not for a paragraph that was pasted by mistake.
const MAX_NAME_CHARS: usize = 80;

/// A preset on offer.
#[derive(Clone, Debug)]
pub struct Entry {
    pub preset: Preset,
    /// `None` for a factory preset.
    pub file: Option<PathBuf>,
}

/// Why a preset was not saved, renamed or deleted. Whatever was stored before is still whole.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LibraryError {
    #[error("A preset's name must be one line of 1 to {MAX_NAME_CHARS} characters.")]
    BadName,
    #[error("A factory preset has that name; choose another.")]
    FactoryName,
    #[error("A preset of that name has just been saved elsewhere; replace it, or choose another.")]
    Exists,
    #[error("There is no user folder to save in; set CROSSFLUX_PRESETS to one.")]
    NoFolder,
    #[error("Could not save in {}: {}", .0.display(), .1)]
    Io(PathBuf, io::Error),
    #[error("Another preset is already called \"{0}\"; choose another name.")]
    NameTaken(String),
    #[error("A factory preset cannot be renamed or deleted.")]
    Factory,
    #[error("\"{0}\" has been renamed, deleted or damaged elsewhere; open the list again.")]
    Gone(String),
    #[error("Could not read {}: {}", .0.display(), .1)]
    Unreadable(PathBuf, Box<PresetError>),
    #[error("Could not delete {}: {}", .0.display(), .1)]
    Undeletable(PathBuf, io::Error),
}

/// One plugin's factory presets, followed by the user's own in order of name.
pub struct Library {
    folder: Option<PathBuf>,
    entries: Vec<Entry>,
    /// The learnt drum of each entry, by its name.
    drums: HashMap<String, Vec<Example>>,
    problems: Vec<String>,
}

impl Library {
    /// The folder of a plugin's user presets. `CROSSFLUX_PRESETS` replaces all but its last part.
    pub fn user_folder(manifest: &Manifest) -> Option<PathBuf> {
        let root = match std::env::var_os("CROSSFLUX_PRESETS") {
            Some(chosen) if !chosen.is_empty() => PathBuf::from(chosen),
            _ => dirs::data_dir()?.join("Crossflux").join("Presets"),
        };
        Some(root.join(&manifest.id))
    }

    /// Reads the factory presets, and every `.txt` in `folder`.
    pub fn open(manifest: &Manifest, folder: Option<PathBuf>) -> Self {
        let mut library =
            Self { folder, entries: Vec::new(), drums: HashMap::new(), problems: Vec::new() };
        library.rescan(manifest);
        library
    }

    /// Reads all presets again.
    pub fn rescan(&mut self, manifest: &Manifest) {
        self.problems.clear();
        self.entries.clear();
        self.drums.clear();
        let files = self.user_files().unwrap_or_else(|error| {
            // The folder does not exist until the first preset is saved.
            if error.kind() != io::ErrorKind::NotFound {
                self.problems.push(format!("The preset folder cannot be read: {error}"));
            }
            Vec::new()
        });
        for text in &manifest.presets {
            self.add(FullPreset::parse(text, manifest), None);
        }
        for file in files {
            self.add(FullPreset::read(&file, manifest), Some(file));
        }
        // The factory's presets all have the key `None`, so they stay first and in their own order.
        self.entries.sort_by_cached_key(|entry| {
            entry.file.as_ref().map(|_| entry.preset.name.to_lowercase())
        });
    }

    /// Lists a preset, or notes why it could not be read.
    fn add(&mut self, preset: Result<FullPreset, PresetError>, file: Option<PathBuf>) {
        match preset {
            Ok(FullPreset { mut preset, drum }) => {
                // Presets go by name, so a copied file must not share its original's.
                let stem = file.as_deref().and_then(Path::file_stem).unwrap_or_default();
                while self.named(&preset.name).is_some() {
                    preset.name = format!("{} ({})", preset.name, stem.display());
                }
                self.drums.insert(preset.name.clone(), drum);
                self.entries.push(Entry { preset, file });
            }
            Err(error) => {
                let name = file.as_deref().and_then(Path::file_name).unwrap_or_default();
                self.problems.push(format!("Preset {} was skipped: {error}", name.display()));
            }
        }
    }

    fn user_files(&self) -> io::Result<Vec<PathBuf>> {
        let Some(folder) = &self.folder else { return Ok(Vec::new()) };
        let mut files = Vec::new();
        for entry in std::fs::read_dir(folder)? {
            let path = entry?.path();
            let is_text = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("txt"));
            if is_text && path.is_file() {
                files.push(path);
            }
        }
        // A copy has the longer name, and so comes after its original.
        files.sort_by_cached_key(|file| (file.as_os_str().len(), file.clone()));
        Ok(files)
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The examples of an entry's learnt drum; none if it has no drum.
    pub fn drum(&self, entry: &Entry) -> &[Example] {
        self.drums.get(&entry.preset.name).map_or(&[], Vec::as_slice)
    }

    /// An entry's preset, with its drum.
    pub fn full(&self, entry: &Entry) -> FullPreset {
        FullPreset { preset: entry.preset.clone(), drum: self.drum(entry).to_vec() }
    }

    /// One sentence for each file that could not be used.
    pub fn problems(&self) -> &[String] {
        &self.problems
    }

    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    /// The preset that saving under this name would collide with.
    pub fn named(&self, name: &str) -> Option<&Entry> {
        let name = name.trim().to_lowercase();
        self.entries.iter().find(|entry| entry.preset.name.to_lowercase() == name)
    }

    /// Stores `values` atomically; with `replace`, over a user preset of the same name.
    pub fn save(
        &mut self,
        manifest: &Manifest,
        name: &str,
        values: &[f32],
        replace: bool,
    ) -> Result<(), LibraryError> {
        self.save_with_drum(manifest, name, values, &[], replace)
    }

    /// As `save`, with the examples of a learnt drum.
    pub fn save_with_drum(
        &mut self,
        manifest: &Manifest,
        name: &str,
        values: &[f32],
        drum: &[Example],
        replace: bool,
    ) -> Result<(), LibraryError> {
        let name = checked_name(name)?;
        self.rescan(manifest);
        let existing = self.named(name);
        match existing {
            Some(Entry { file: None, .. }) => return Err(LibraryError::FactoryName),
            Some(_) if !replace => return Err(LibraryError::Exists),
            _ => {}
        }
        let folder = self.folder.as_deref().ok_or(LibraryError::NoFolder)?;
        // A preset that is replaced keeps its description and its file.
        let about = existing.map(|entry| entry.preset.about.clone()).unwrap_or_default();
        let preset = Preset { name: name.to_owned(), about, values: values.to_vec() };
        let text = FullPreset { preset, drum: drum.to_vec() }.to_text(manifest);
        let written = match existing.and_then(|entry| entry.file.as_deref()) {
            Some(file) => replace_text(folder, file, &text),
            None => write_numbered(folder, "preset", "txt", &text).map(drop),
        };
        written.map_err(|e| LibraryError::Io(folder.to_owned(), e))?;
        self.rescan(manifest);
        Ok(())
    }

    /// Gives a user preset a name that no other has. Its file keeps its path and its other lines.
    pub fn rename(
        &mut self,
        manifest: &Manifest,
        name: &str,
        new_name: &str,
    ) -> Result<(), LibraryError> {
        let new_name = checked_name(new_name)?;
        let file = self.user_file(manifest, name)?;
        if let Some(other) = self.named(new_name) {
            match &other.file {
                None => return Err(LibraryError::FactoryName),
                Some(other_file) if *other_file != file => {
                    return Err(LibraryError::NameTaken(other.preset.name.clone()));
                }
                // Its own name, perhaps in another letter case.
                Some(_) => {}
            }
        }
        let text = preset::read_renamed(&file, new_name)
            .map_err(|error| LibraryError::Unreadable(file.clone(), Box::new(error)))?;
        let folder = self.folder.as_deref().ok_or(LibraryError::NoFolder)?;
        replace_text(folder, &file, &text)
            .map_err(|error| LibraryError::Io(folder.to_owned(), error))?;
        self.rescan(manifest);
        Ok(())
    }

    /// Removes a user preset's file.
    pub fn delete(&mut self, manifest: &Manifest, name: &str) -> Result<(), LibraryError> {
        let file = self.user_file(manifest, name)?;
        std::fs::remove_file(&file).map_err(|error| LibraryError::Undeletable(file, error))?;
        self.rescan(manifest);
        Ok(())
    }

    /// The file of the user preset that was listed under `name`. It reads the folder again, since
    /// another editor may have given that name, or that file's number, to a different preset.
    fn user_file(&mut self, manifest: &Manifest, name: &str) -> Result<PathBuf, LibraryError> {
        let gone = || LibraryError::Gone(name.to_owned());
        let listed = self.named(name).ok_or_else(gone)?;
        let file = listed.file.clone().ok_or(LibraryError::Factory)?;
        self.rescan(manifest);
        match self.named(name) {
            Some(entry) if entry.file.as_ref() == Some(&file) => Ok(file),
            _ => Err(gone()),
        }
    }
}

/// `name` without the space around it, if it is fit to be a preset's.
fn checked_name(name: &str) -> Result<&str, LibraryError> {
    let name = name.trim();
    let has_fit_length = (1..=MAX_NAME_CHARS).contains(&name.chars().count());
    if !has_fit_length || name.contains(char::is_control) {
        return Err(LibraryError::BadName);
    }
    Ok(name)
}
