//! A plugin's presets, as a CLAP host's own browser lists and loads them.

use crate::{Declaration, Product, state};
use crossflux_params::{FullPreset, Library, Manifest, Preset};
use nice_plug::plugin::PluginState;
use nice_plug::wrapper::clap::presets::{PresetCatalog, PresetInfo, PresetLocation};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::{fs, io};

pub(crate) struct Catalog<P>(pub PhantomData<fn() -> P>);

impl<P: Product> PresetCatalog for Catalog<P> {
    fn built_in(&self) -> Vec<PresetInfo> {
        let factory = Library::open(&Declaration::<P>::new().manifest, None);
        factory.entries().iter().map(|entry| describe(&entry.preset)).collect()
    }

    /// clap-validator 0.4.1 deadlocks on a second preset in one place, so each gets a file.
    fn built_in_folder(&self) -> Option<PathBuf> {
        let folder = dirs::cache_dir()?.join("Crossflux/Factory presets").join(P::ID);
        write_files(&folder, P::PRESETS).ok()?;
        Some(folder)
    }

    fn user_folder(&self) -> Option<PathBuf> {
        Library::user_folder(&Declaration::<P>::new().manifest)
    }

    fn file_extension(&self) -> &'static str {
        "txt"
    }

    fn describe_file(&self, path: &Path) -> Result<PresetInfo, String> {
        let full = read(PresetLocation::File(path), &Declaration::<P>::new().manifest)?;
        Ok(describe(&full.preset))
    }

    fn load(&self, location: PresetLocation, state: &mut PluginState) -> Result<(), String> {
        let manifest = Declaration::<P>::new().manifest;
        load_into(state, &read(location, &manifest)?, &manifest);
        Ok(())
    }
}

/// A file that is already right keeps its date, so that a host need not read it again.
fn write_files(folder: &Path, presets: &[&str]) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    for (index, text) in presets.iter().enumerate() {
        let file = folder.join(format!("{:02}.txt", index + 1));
        if !fs::read(&file).is_ok_and(|old| old == text.as_bytes()) {
            fs::write(file, text)?;
        }
    }
    Ok(())
}

fn describe(preset: &Preset) -> PresetInfo {
    PresetInfo { name: preset.name.clone(), description: preset.about.clone() }
}

fn read(location: PresetLocation, manifest: &Manifest) -> Result<FullPreset, String> {
    match location {
        PresetLocation::File(path) => {
            FullPreset::read(path, manifest).map_err(|error| format!("{}: {error}", path.display()))
        }
        PresetLocation::BuiltIn(name) => {
            let factory = Library::open(manifest, None);
            let found = factory.named(name).map(|entry| factory.full(entry));
            found.ok_or_else(|| format!("There is no factory preset named {name:?}."))
        }
    }
}

/// As in the editor, whatever does not belong in a preset stays as it is.
fn load_into(stored: &mut PluginState, full: &FullPreset, manifest: &Manifest) {
    let FullPreset { preset, drum } = full;
    state::set_drum(&mut stored.fields, drum);
    for (spec, &value) in manifest.specs.iter().zip(&preset.values) {
        if spec.is_in_presets() {
            state::set_value(stored, spec, value);
        }
    }
    state::set_preset_name(stored, &preset.name);
}
