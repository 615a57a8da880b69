//! Builds against patched copies of the plugin framework and its window library. See `docs/architecture.md`.

use crate::workspace::{Workspace, metadata};
use anyhow::{Context, Result, ensure};
use crossflux_cli::install::files_below;
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Each has a file of its name in `patches`.
const CRATES: [&str; 2] = ["nice-plug", "baseview"];

/// Makes the copies, and returns the value for `cargo --config` that selects them.
pub fn patch(workspace: &Workspace) -> Result<String> {
    let copies = CRATES.map(|name| workspace.target.join("patched").join(name));
    for ((name, source), copy) in CRATES.iter().zip(locate(&[])?).zip(&copies) {
        let file = format!("patches/{name}.patch");
        let text = fs::read_to_string(workspace.root.join(&file))?;
        apply(&text, &source, copy).with_context(|| format!("{file} does not apply"))?;
    }
    let paths: Vec<String> =
        copies.iter().map(|copy| copy.to_string_lossy().into_owned()).collect();
    let config = format!("paths={}", toml::Value::from(paths));
    for (used, copy) in locate(&["--config", &config])?.iter().zip(&copies) {
        ensure!(used.canonicalize()? == copy.canonicalize()?, "Cargo ignores {}", copy.display());
    }
    Ok(config)
}

/// Where Cargo takes each crate's source from.
fn locate(arguments: &[&str]) -> Result<Vec<PathBuf>> {
    let metadata = metadata(&[&["--filter-platform", "host-tuple"], arguments].concat())?;
    let folder = |name: &&str| {
        let package = metadata["packages"].as_array()?.iter().find(|p| p["name"] == *name)?;
        Some(Path::new(package["manifest_path"].as_str()?).parent()?.to_owned())
    };
    CRATES
        .iter()
        .map(|name| folder(name).with_context(|| format!("{name} is not a dependency")))
        .collect()
}

fn apply(patch: &str, source: &Path, copy: &Path) -> Result<()> {
    let mut changed = HashMap::new();
    for part in patch.split("--- a/").skip(1) {
        let (name, text) = (part.lines().next().unwrap_or_default(), format!("--- a/{part}"));
        let original = fs::read_to_string(source.join(name)).context(name.to_owned())?;
        let patched =
            diffy::apply(&original, &diffy::Patch::from_str(&text)?).context(name.to_owned())?;
        changed.insert(PathBuf::from(name), patched.into_bytes());
    }
    ensure!(!changed.is_empty(), "it changes no file");
    for file in files_below(source)? {
        let wanted = changed.remove(&file).map_or_else(|| fs::read(source.join(&file)), Ok)?;
        let path = copy.join(file);
        // An untouched file keeps its time, so that Cargo does not rebuild.
        if fs::read(&path).ok().as_ref() != Some(&wanted) {
            fs::create_dir_all(path.parent().unwrap_or(copy))?;
            fs::write(path, wanted)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_patch_applies_to_its_source_and_to_no_other() {
        let (source, copy) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let patch = "--- a/f.rs\n+++ b/f.rs\n@@ -1,2 +1,2 @@\n one\n-two\n+three\n";
        fs::write(source.path().join("f.rs"), "one\ntwo\n").unwrap();
        apply(patch, source.path(), copy.path()).unwrap();
        assert_eq!(fs::read_to_string(copy.path().join("f.rs")).unwrap(), "one\nthree\n");

        fs::write(source.path().join("f.rs"), "one\n2\n").unwrap();
        assert!(apply(patch, source.path(), copy.path()).is_err());
    }
}
