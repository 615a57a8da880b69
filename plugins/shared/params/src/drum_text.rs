//! A learnt drum as text, for presets and DAW state. Each example is one line: a word for what it
//! is, and its fingerprint in hexadecimal digits. `docs/formats.md` has the details.

use crate::manifest::{excerpt, fold};
use shared_dsp::effects::gate::drum::{Example, Fingerprint, MAX_EXAMPLES};

/// The field of a DAW state that holds the lines.
pub const STATE_FIELD: &str = "drum";
/// The format of a DAW state that has this field. An older version refuses it, where it would
/// otherwise open the project without its drum.
pub const STATE_FORMAT: &str = "2";

/// What an example is. The words are stored, so they never change.
struct Label {
    word: &'static str,
    is_drum: bool,
    is_corrected: bool,
}

const LABELS: [Label; 4] = [
    Label { word: "drum", is_drum: true, is_corrected: false },
    Label { word: "spill", is_drum: false, is_corrected: false },
    Label { word: "drum!", is_drum: true, is_corrected: true },
    Label { word: "spill!", is_drum: false, is_corrected: true },
];

/// Why a line is not an example of a drum.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExampleError {
    #[error("a learnt hit starts with \"drum\" or \"spill\", and not with {0:?}")]
    Label(String),
    #[error("a learnt hit has {expected} hexadecimal digits, and this one is cut or damaged", expected = 2 * Fingerprint::BYTES)]
    Digits,
    #[error("there are more than {MAX_EXAMPLES} learnt hits")]
    TooMany,
}

/// One example's line, with no line ending.
pub(crate) fn line(example: &Example) -> String {
    let is_its_label = |label: &&Label| {
        label.is_drum == example.is_drum && label.is_corrected == example.is_corrected
    };
    let word = LABELS.iter().find(is_its_label).map_or("", |label| label.word);
    let bytes = example.fingerprint.to_bytes();
    let digits: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{word} {digits}")
}

/// Reads one line, and adds its example to `examples`.
pub(crate) fn push_line(examples: &mut Vec<Example>, line: &str) -> Result<(), ExampleError> {
    if examples.len() == MAX_EXAMPLES {
        return Err(ExampleError::TooMany);
    }
    let (word, digits) = line.trim().split_once(char::is_whitespace).unwrap_or((line, ""));
    let label = LABELS.iter().find(|label| label.word == fold(word));
    let Label { is_drum, is_corrected, .. } =
        *label.ok_or_else(|| ExampleError::Label(excerpt(word)))?;
    let fingerprint = parse_fingerprint(digits.trim()).ok_or(ExampleError::Digits)?;
    examples.push(Example { fingerprint, is_drum, is_corrected });
    Ok(())
}

fn parse_fingerprint(digits: &str) -> Option<Fingerprint> {
    let mut bytes = [0; Fingerprint::BYTES];
    if digits.len() != 2 * bytes.len() {
        return None;
    }
    for (byte, &[high, low]) in bytes.iter_mut().zip(digits.as_bytes().as_chunks().0) {
        *byte = (char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?) as u8;
    }
    Some(Fingerprint::from_bytes(&bytes))
}

/// The text of a state's field.
pub fn to_text(examples: &[Example]) -> String {
    examples.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// Reads a state's field.
pub fn parse(text: &str) -> Result<Vec<Example>, ExampleError> {
    let mut examples = Vec::new();
    for line in text.lines() {
        push_line(&mut examples, line)?;
    }
    Ok(examples)
}
