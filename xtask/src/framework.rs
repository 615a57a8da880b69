//! Builds against a patched copy of the plugin framework. See `docs/architecture.md`.

use crate::workspace::{Workspace, files_below, metadata};
use anyhow::{Context, Result, ensure};
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

const CRATE: &str = "nice-plug";

/// Makes the copy, and returns the value for `cargo --config` that selects it.
pub fn patch(workspace: &Workspace) -> Result<String> {
    let (source, copy) = (locate(&[])?, workspace.target.join("patched").join(CRATE));
    let text = fs::read_to_string(workspace.root.join("patches/nice-plug.patch"))?;
    apply(&text, &source, &copy).context("patches/nice-plug.patch does not apply")?;
    let config = format!("paths=[{}]", toml::Value::from(copy.to_string_lossy().as_ref()));
    let used = locate(&["--config", &config])?;
    ensure!(used.canonicalize()? == copy.canonicalize()?, "Cargo ignores the patched {CRATE}");
    Ok(config)
}

/// Where Cargo takes the crate's source from.
fn locate(arguments: &[&str]) -> Result<PathBuf> {
    let metadata = metadata(&[&["--filter-platform", "host-tuple"], arguments].concat())?;
    let package =
        metadata["packages"].as_array().into_iter().flatten().find(|p| p["name"] == CRATE);
    let folder = package.and_then(|p| Path::new(p["manifest_path"].as_str()?).parent());
    Ok(folder.with_context(|| format!("{CRATE} is not a dependency"))?.to_owned())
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
