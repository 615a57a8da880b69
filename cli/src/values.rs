//! Parameter values from `--preset` and `--set`.

use anyhow::{Context, Result, bail};
use crossflux_params::{FullPreset, Library, Manifest, UnknownName};
use std::path::Path;

/// Splits `Name=value` into the parameter's index and the value's text. `flag` is the option that
/// it came with, for the message.
pub fn assignment<'a>(manifest: &Manifest, flag: &str, text: &'a str) -> Result<(usize, &'a str)> {
    let (name, value) = text
        .split_once('=')
        .with_context(|| format!("{flag} {text:?} needs the form Name=value"))?;
    Ok((manifest.find(name)?, value.trim()))
}

/// The preset of `--preset`. As in the editor, a preset cannot bypass a plugin or open a socket, so
/// those parameters keep their defaults.
pub fn load_preset(manifest: &Manifest, name: &str) -> Result<FullPreset> {
    let mut full = find_preset(manifest, name)?;
    for (spec, value) in manifest.specs.iter().zip(&mut full.preset.values) {
        if !spec.is_in_presets() {
            *value = spec.default;
        }
    }
    Ok(full)
}

/// Takes `name` as that of a factory preset or one of the user's, and failing that as a path.
fn find_preset(manifest: &Manifest, name: &str) -> Result<FullPreset> {
    let library = Library::open(manifest, Library::user_folder(manifest));
    let names = library.entries().iter().map(|entry| entry.preset.name.as_str());
    let unknown = match UnknownName::search("preset", name, names) {
        Ok(index) => return Ok(library.full(&library.entries()[index])),
        Err(unknown) => unknown,
    };
    let path = Path::new(name);
    if path.exists() || path.extension().is_some_and(|end| end.eq_ignore_ascii_case("txt")) {
        return FullPreset::read(path, manifest)
            .with_context(|| format!("cannot use the preset {name}"));
    }
    // The preset may be one of the user's files that could not be read, so those are named too.
    let mut lines = vec![unknown.to_string()];
    lines.extend_from_slice(library.problems());
    bail!("{}", lines.join("\n"))
}

/// Applies each `Name=value`.
pub fn apply(manifest: &Manifest, assignments: &[String], values: &mut [f32]) -> Result<()> {
    for text in assignments {
        let (index, value) = assignment(manifest, "--set", text)?;
        let spec = &manifest.specs[index];
        values[index] = spec.parse(value).with_context(|| format!("cannot set {}", spec.name))?;
    }
    Ok(())
}
