use crate::workspace::files_below;
use anyhow::{Context, Result};
use crossflux_cli::bundle::{Format, bundles_in};
use std::fs;
use std::path::{Path, PathBuf};

fn user_folder(format: Format) -> Result<PathBuf> {
    format.user_folder().context("this user has no home folder")
}

/// Copies the bundles in `built` to the user's plugin folders.
pub fn install(built: &Path) -> Result<()> {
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

/// Removes the bundles with these names from the user's plugin folders. Presets stay.
pub fn uninstall(names: &[String]) -> Result<()> {
    let mut removed = 0;
    for format in Format::ALL {
        for name in names {
            let path = user_folder(format)?.join(format!("{name}.{}", format.extension()));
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
