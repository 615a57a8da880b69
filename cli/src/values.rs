//! Parameter values from `--preset` and `--set`.

use anyhow::{Context, Result, bail};
use crossflux_params::{Library, Manifest, Preset, UnknownName};
use std::path::Path;

/// The parameter and the text of `Name=text`.
pub fn assignment<'a>(manifest: &Manifest, flag: &str, text: &'a str) -> Result<(usize, &'a str)> {
    let (name, value) = text
        .split_once('=')
        .with_context(|| format!("{flag} {text:?} needs the form Name=value"))?;
    Ok((manifest.find(name)?, value.trim()))
}

/// As in the editor, a preset cannot bypass a plugin or open a socket: those keep their defaults.
pub fn preset_values(manifest: &Manifest, name: &str) -> Result<Vec<f32>> {
    let pairs = manifest.specs.iter().zip(find_preset(manifest, name)?.values);
    Ok(pairs.map(|(spec, value)| if spec.is_in_presets() { value } else { spec.default }).collect())
}

/// By its name, or else by its file.
fn find_preset(manifest: &Manifest, name: &str) -> Result<Preset> {
    let library = Library::open(manifest, Library::user_folder(manifest));
    let names = library.entries().iter().map(|entry| entry.preset.name.as_str());
    let path = Path::new(name);
    match UnknownName::search("preset", name, names) {
        Ok(index) => Ok(library.entries()[index].preset.clone()),
        Err(_)
            if path.exists() || path.extension().is_some_and(|e| e.eq_ignore_ascii_case("txt")) =>
        {
            Preset::read(path, manifest).with_context(|| format!("cannot use the preset {name}"))
        }
        Err(unknown) => {
            bail!("{}", [&[unknown.to_string()], library.problems()].concat().join("\n"))
        }
    }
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
