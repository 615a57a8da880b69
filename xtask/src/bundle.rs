use crate::framework;
use crate::workspace::{Workspace, cargo, run};
use anyhow::Result;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;

/// Builds the bundles that ship into `target/bundled`, and the `crossflux` command.
pub fn release(workspace: &Workspace) -> Result<()> {
    let plugins = workspace.plugins()?.0;
    build(workspace, &[&plugins[..], &["crossflux-cli".into()]].concat(), "release")?;
    plugins.iter().try_for_each(|p| {
        nice_plug_xtask::bundle(&workspace.target, p, &["--release".into()], false)
    })
}

/// Builds the bundles again into `target/checked/bundled`, with debug assertions, so that they abort
/// on an allocation in `process`. The probe plugin joins them.
pub fn checked(workspace: &Workspace) -> Result<()> {
    let packages = [workspace.plugins()?.0, vec!["crossflux-probe".into()]].concat();
    build(workspace, &packages, "dev")?;
    // The bundler reads and writes below one folder, so the libraries move to one of their own.
    let stage = workspace.target.join("checked");
    fs::create_dir_all(stage.join("debug"))?;
    for package in packages {
        let library = format!("debug/{DLL_PREFIX}{}{DLL_SUFFIX}", package.replace('-', "_"));
        fs::copy(workspace.target.join(&library), stage.join(&library))?;
        nice_plug_xtask::bundle(&stage, &package, &[], false)?;
    }
    Ok(())
}

fn build(workspace: &Workspace, packages: &[String], profile: &str) -> Result<()> {
    let config = framework::patch(workspace)?;
    let packages = packages.iter().flat_map(|package| ["--package", package]);
    run(cargo()
        .args(["build", "--locked", "--profile", profile, "--config", &config])
        .args(packages))
}
