//! Puts bundles into the user's plugin folders, and takes them out.

use crate::bundle::{Format, bundles_in};
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};

/// By name, so that nothing else of the user's is ever removed.
pub const NAMES: &[&str] =
    &["Analyzer", "Distortion", "Gate", "Rack", "Shifter", "Synth", "Translator"];

fn user_folder(format: Format) -> Result<PathBuf> {
    format.user_folder().context("this user has no home folder")
}

/// Copies the bundles in `built` to the user's plugin folders.
pub fn install(built: &Path) -> Result<()> {
    let found = Format::ALL.into_iter().any(|format| !bundles_in(built, format).is_empty());
    ensure!(
        found,
        "{} holds no Crossflux plugin; unpack the whole archive, and run it there",
        built.display()
    );
    for format in Format::ALL {
        let folder = user_folder(format)?;
        for (_, bundle) in bundles_in(built, format) {
            let installed = replace(&bundle, &folder).with_context(|| {
                format!(
                    "cannot install in {}; close any host that has the plugin loaded",
                    folder.display()
                )
            })?;
            println!("Installed {}", installed.display());
        }
    }
    Ok(())
}

/// Moves a whole copy into place. Writing over the old library would crash a host that has it loaded.
fn replace(bundle: &Path, folder: &Path) -> Result<PathBuf> {
    fs::create_dir_all(folder)?;
    let stage = tempfile::tempdir_in(folder)?;
    let (new, old) = (stage.path().join("new"), stage.path().join("old"));
    for file in files_below(bundle)? {
        let [from, to] = [bundle, &new].map(|base| base.iter().chain(&file).collect::<PathBuf>());
        fs::create_dir_all(to.parent().unwrap_or(folder))?;
        fs::copy(from, to)?;
    }
    let installed = folder.join(bundle.file_name().unwrap_or_default());
    if installed.symlink_metadata().is_ok() {
        fs::rename(&installed, &old)?;
    }
    fs::rename(new, &installed).inspect_err(|_| _ = fs::rename(old, &installed))?;
    Ok(installed)
}

/// Removes the suite's bundles from the user's plugin folders. Presets stay.
pub fn uninstall() -> Result<()> {
    let mut removed = 0;
    for format in Format::ALL {
        for name in NAMES {
            let path =
                user_folder(format)?.join(format!("Crossflux {name}.{}", format.extension()));
            let Ok(metadata) = path.symlink_metadata() else { continue };
            let outcome =
                if metadata.is_dir() { fs::remove_dir_all(&path) } else { fs::remove_file(&path) };
            outcome.with_context(|| format!("cannot remove {}", path.display()))?;
            println!("Removed {}", path.display());
            removed += 1;
        }
    }
    if removed == 0 {
        println!("No Crossflux plugin is installed for this user.");
    }
    Ok(())
}

/// Every file below `folder`, relative to it; an empty path if it is itself a file.
pub fn files_below(folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.is_dir() {
        return Ok(vec![PathBuf::new()]);
    }
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let below = files_below(&entry.path())?;
        files.extend(
            below
                .iter()
                .map(|file| Path::new(&entry.file_name()).iter().chain(file).collect::<PathBuf>()),
        );
    }
    Ok(files)
}
