//! A preset, and its form as a text file that people can read and edit.

use crate::decimal_marks::{DecimalMark, SeenMarks};
use crate::drum_text::{self, ExampleError};
use crate::manifest::{excerpt, fold};
use crate::text_file::{read_text, without_comment, without_quotes};
use crate::{Manifest, TextFileError, UnknownName, ValueError};
use shared_dsp::effects::gate::drum::Example;
use std::collections::HashSet;
use std::path::Path;

/// A file gets the lowest format that can hold it, so that older versions open what they can.
const PLAIN_FORMAT: u32 = 1;
const DRUM_FORMAT: u32 = 2;
/// The key of each line that holds an example of a learnt drum.
const HIT_KEY: &str = "hit";
/// Far more than any preset needs. It keeps a large file that was chosen by mistake out of memory.
const MAX_BYTES: u64 = 256 * 1024;
/// These take the rest of their line as it stands, since a name may hold `#` or quotes.
const FREE_TEXT_KEYS: [&str; 2] = ["name", "about"];

/// A named set of values.
#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    /// What it is for; may be empty.
    pub about: String,
    /// One for each parameter. Those that a file leaves out have their defaults.
    pub values: Vec<f32>,
}

/// All that a preset's file holds. That is lines of `key = value`; see `docs/formats.md`.
#[derive(Clone, Debug, PartialEq)]
pub struct FullPreset {
    pub preset: Preset,
    /// The examples of its learnt drum; none if it has no drum.
    pub drum: Vec<Example>,
}

/// Why a text is not a preset of this plugin.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PresetError {
    #[error(transparent)]
    File(#[from] TextFileError),
    #[error("it is not a Crossflux preset: it has no line \"{0} = …\"")]
    Missing(&'static str),
    #[error("its format, {0:?}, is not a plain number")]
    BadFormat(String),
    #[error("it has format {0}, which this version does not read; a newer Crossflux may open it")]
    Format(u32),
    #[error("it is a preset for {found:?}, not for {expected:?}")]
    OtherPlugin { found: String, expected: String },
    #[error("line {0}: expected \"name = value\", found {1:?}")]
    Syntax(usize, String),
    #[error("line {0}: {1:?} is set twice")]
    Repeated(usize, String),
    #[error("line {0}: {1}")]
    Unknown(usize, UnknownName),
    #[error("line {0}: {1}: {2}")]
    Value(usize, String, ValueError),
    #[error("line {0}: {1}")]
    Example(usize, ExampleError),
    #[error("it holds a learnt drum, which cannot be used here")]
    HasDrum,
}

/// A line of a file that is neither blank nor a comment.
struct Line<'a> {
    number: usize,
    key: &'a str,
    /// `None` if the line has no `=`.
    value: Option<&'a str>,
}

impl<'a> Line<'a> {
    /// `None` for a blank line or a comment.
    fn parse(number: usize, text: &'a str) -> Option<Self> {
        if let Some((key, value)) = text.split_once('=')
            && FREE_TEXT_KEYS.contains(&fold(key).as_str())
        {
            return Some(Self { number, key, value: Some(value.trim()) });
        }
        let text = without_comment(text).trim();
        // INI files start a comment with a semicolon. A line that starts with # is always one.
        if text.is_empty() || text.starts_with([';', '#']) {
            return None;
        }
        let Some((key, value)) = text.split_once('=') else {
            return Some(Self { number, key: text, value: None });
        };
        // A semicolon starts a comment here too. But a second setting after it must not be lost in
        // silence, so that stays in the value, which is then refused.
        let value = match value.split_once(';') {
            Some((before, comment)) if !comment.contains('=') => before,
            _ => value,
        };
        Some(Self { number, key: without_quotes(key), value: Some(without_quotes(value)) })
    }

    /// Whether it sets a parameter, and is not part of the header.
    fn is_setting(&self) -> bool {
        let key = fold(self.key);
        let is_header =
            key == "format" || key == "plugin" || FREE_TEXT_KEYS.contains(&key.as_str());
        !is_header
    }
}

/// The decimal mark that a preset's numbers use.
fn decimal_mark(lines: &[Line]) -> DecimalMark {
    let mut marks = SeenMarks::default();
    for line in lines.iter().filter(|line| line.is_setting()) {
        marks.add(line.value.unwrap_or_default());
    }
    // A preset with both marks was saved by the editor, which writes points, and then edited.
    match marks.settled() {
        Some(DecimalMark::Comma) => DecimalMark::Comma,
        _ => DecimalMark::ProbablyPoint,
    }
}

/// Reads the settings, and checks that every line has a value and that no key comes twice.
fn read_values(lines: &[Line], manifest: &Manifest) -> Result<Vec<f32>, PresetError> {
    let mark = decimal_mark(lines);
    let mut values = manifest.defaults();
    let mut seen = HashSet::new();
    for line in lines {
        let Line { number, key, value } = *line;
        let text = value.ok_or_else(|| PresetError::Syntax(number, excerpt(key)))?;
        let mut id = fold(key);
        if line.is_setting() {
            let index = manifest.find(key).map_err(|e| PresetError::Unknown(number, e))?;
            let spec = &manifest.specs[index];
            let value = mark.parse_value(text, spec);
            values[index] = value.map_err(|e| PresetError::Value(number, spec.name.clone(), e))?;
            // A parameter can be set by its name or by its id, and both count as the same key.
            id.clone_from(&spec.id);
        }
        if !seen.insert(id) {
            return Err(PresetError::Repeated(number, excerpt(key)));
        }
    }
    Ok(values)
}

fn read_drum(lines: &[Line]) -> Result<Vec<Example>, PresetError> {
    let mut examples = Vec::new();
    for line in lines {
        drum_text::push_line(&mut examples, line.value.unwrap_or_default())
            .map_err(|error| PresetError::Example(line.number, error))?;
    }
    Ok(examples)
}

/// The newest format that a preset of this plugin can have.
fn newest_format(manifest: &Manifest) -> u32 {
    if manifest.learns_drum() { DRUM_FORMAT } else { PLAIN_FORMAT }
}

impl FullPreset {
    /// Reads a file. One without a `name` line takes the file's name.
    pub fn read(path: &Path, manifest: &Manifest) -> Result<Self, PresetError> {
        let mut full = Self::parse(&read_text(path, MAX_BYTES)?, manifest)?;
        if full.preset.name.is_empty() {
            full.preset.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        Ok(full)
    }

    pub fn parse(text: &str, manifest: &Manifest) -> Result<Self, PresetError> {
        let (hit_lines, lines): (Vec<Line>, Vec<Line>) = (1..)
            .zip(text.lines())
            .filter_map(|(number, line)| Line::parse(number, line))
            .partition(|line| manifest.learns_drum() && fold(line.key) == HIT_KEY);
        let header = |key: &str| {
            let line = lines.iter().find(|line| line.value.is_some() && fold(line.key) == key);
            line.and_then(|line| line.value)
        };
        // The version comes first, since a newer file may differ in any other way.
        let format = header("format").ok_or(PresetError::Missing("format"))?;
        let format = format.parse().map_err(|_| PresetError::BadFormat(excerpt(format)))?;
        if !(PLAIN_FORMAT..=DRUM_FORMAT).contains(&format) {
            return Err(PresetError::Format(format));
        }
        let plugin = header("plugin").ok_or(PresetError::Missing("plugin"))?;
        if fold(plugin) != fold(&manifest.id) {
            return Err(PresetError::OtherPlugin {
                found: excerpt(plugin),
                expected: manifest.id.clone(),
            });
        }
        if format > newest_format(manifest) {
            return Err(PresetError::Format(format));
        }

        let preset = Preset {
            name: header("name").unwrap_or_default().to_owned(),
            about: header("about").unwrap_or_default().to_owned(),
            values: read_values(&lines, manifest)?,
        };
        Ok(Self { preset, drum: read_drum(&hit_lines)? })
    }

    /// The file's text. The name and the description must each be one line.
    pub fn to_text(&self, manifest: &Manifest) -> String {
        let Preset { name, about, values } = &self.preset;
        let format = if self.drum.is_empty() { PLAIN_FORMAT } else { DRUM_FORMAT };
        let mut text = format!("format = {format}\nplugin = {}\nname = {name}\n", manifest.id);
        if !about.is_empty() {
            text += &format!("about = {about}\n");
        }
        text.push('\n');
        for (spec, &value) in manifest.specs.iter().zip(values) {
            // Unused routes would fill the file, and an older version refuses a parameter that it
            // does not know. So both are left out while they have their defaults.
            let is_optional = spec.route.is_some() || spec.edition > 0;
            let is_left_out = is_optional && spec.same(value, spec.default);
            if spec.is_in_presets() && !is_left_out {
                text += &format!("{} = {}\n", spec.id, spec.format_exact(value));
            }
        }
        if !self.drum.is_empty() {
            text.push('\n');
        }
        for example in &self.drum {
            text += &format!("{HIT_KEY} = {}\n", drum_text::line(example));
        }
        text
    }

    fn without_drum(self) -> Result<Preset, PresetError> {
        if self.drum.is_empty() { Ok(self.preset) } else { Err(PresetError::HasDrum) }
    }
}

impl From<Preset> for FullPreset {
    fn from(preset: Preset) -> Self {
        Self { preset, drum: Vec::new() }
    }
}

/// These are as those of [`FullPreset`]. They refuse a learnt drum, which they would lose.
impl Preset {
    pub fn read(path: &Path, manifest: &Manifest) -> Result<Self, PresetError> {
        FullPreset::read(path, manifest)?.without_drum()
    }

    pub fn parse(text: &str, manifest: &Manifest) -> Result<Self, PresetError> {
        FullPreset::parse(text, manifest)?.without_drum()
    }

    pub fn to_text(&self, manifest: &Manifest) -> String {
        FullPreset::from(self.clone()).to_text(manifest)
    }
}

/// The text of a preset's file under another name. Every other line stays, comments included.
pub(crate) fn read_renamed(path: &Path, name: &str) -> Result<String, PresetError> {
    let text = read_text(path, MAX_BYTES)?;
    let name_line = format!("name = {name}");
    let is_name_line =
        |line: &str| line.split_once('=').is_some_and(|(key, _)| fold(key) == "name");
    let mut lines: Vec<&str> = text.lines().collect();
    match lines.iter().position(|line| is_name_line(line)) {
        Some(number) => lines[number] = &name_line,
        // Until now it went by its file's name.
        None => lines.insert(0, &name_line),
    }
    Ok(lines.join("\n") + "\n")
}
