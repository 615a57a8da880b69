//! One archive with all that a user needs.

use crate::platform::Platform;
use crate::workspace::Workspace;
use crate::{bundle, licences};
use anyhow::Result;
use crossflux_cli::bundle::Format;
use crossflux_cli::install::files_below;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

const DOCUMENTS: [&str; 5] =
    ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "assets/README.md"];

/// A file, and its path in the archive.
type Entry = (PathBuf, String);

fn entries(source: &Path, name: &str) -> Result<Vec<Entry>> {
    let entry = |file: PathBuf| {
        let parts = file.iter().map(|part| format!("/{}", part.display()));
        (source.iter().chain(&file).collect(), name.to_owned() + &parts.collect::<String>())
    };
    Ok(files_below(source)?.into_iter().map(entry).collect())
}

/// Builds it, and returns its path.
pub fn make(workspace: &Workspace, platform: &Platform) -> Result<PathBuf> {
    bundle::release(workspace, platform)?;
    let (folder, (packages, names)) = (workspace.target.join("package"), workspace.plugins()?);
    let notices = folder.join("THIRD-PARTY.txt");
    fs::create_dir_all(&folder)?;
    fs::write(
        &notices,
        licences::text(platform, &[packages, vec!["crossflux-cli".into()]].concat())?,
    )?;

    let script = if platform.is_windows() { "install.cmd" } else { "install.sh" };
    let mut loose =
        vec![platform.program(), workspace.root.join("packaging").join(script), notices];
    for (name, format) in names.iter().flat_map(|name| Format::ALL.map(|format| (name, format))) {
        loose.push(platform.target.join("bundled").join(format!("{name}.{}", format.extension())));
    }
    let (top, mut all) =
        (format!("crossflux-{}-{}", env!("CARGO_PKG_VERSION"), platform.triple), Vec::new());
    for path in &loose {
        all.extend(entries(
            path,
            &format!("{top}/{}", path.file_name().unwrap_or_default().display()),
        )?);
    }
    for name in DOCUMENTS {
        all.extend(entries(&workspace.root.join(name), &format!("{top}/{name}"))?);
    }
    all.sort_by(|a, b| a.1.cmp(&b.1));

    let (partial, write) =
        (folder.join("partial"), if platform.is_windows() { write_zip } else { write_tar });
    write(File::create(&partial)?, &all)?;
    let path =
        folder.join(format!("{top}.{}", if platform.is_windows() { "zip" } else { "tar.gz" }));
    fs::rename(partial, &path)?;
    println!("Wrote {}", path.display());
    Ok(path)
}

fn write_tar(file: File, entries: &[Entry]) -> Result<()> {
    let mut archive =
        tar::Builder::new(flate2::write::GzEncoder::new(file, flate2::Compression::default()));
    // No owner, and of the permissions only whether a file can be run.
    archive.mode(tar::HeaderMode::Deterministic);
    entries.iter().try_for_each(|(path, name)| archive.append_path_with_name(path, name))?;
    archive.into_inner()?.finish()?;
    Ok(())
}

fn write_zip(file: File, entries: &[Entry]) -> Result<()> {
    let mut archive = zip::ZipWriter::new(file);
    for (path, name) in entries {
        archive.start_file(name, zip::write::SimpleFileOptions::default())?;
        archive.write_all(&fs::read(path)?)?;
    }
    archive.finish()?;
    Ok(())
}
