use anyhow::{Context, Result, ensure};
use crossflux_cli::bundle::Bundle;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The folders of this checkout.
pub struct Workspace {
    pub root: PathBuf,
    pub target: PathBuf,
    /// Whether the bundles in use are those that the tests load, and not those that ship.
    pub is_checked: bool,
}

impl Workspace {
    /// Also makes the root the working directory, where the bundler looks for `bundler.toml`. Its own
    /// search would take the outermost manifest, which is wrong in a nested work tree.
    pub fn enter(is_checked: bool) -> Result<Self> {
        let here = std::env::var_os("CARGO_MANIFEST_DIR").context("run this as `cargo xtask`")?;
        let root = Path::new(&here).parent().context("xtask is not in a workspace")?.to_owned();
        std::env::set_current_dir(&root)?;
        let target = metadata(&["--no-deps"])?["target_directory"].as_str().map(PathBuf::from);
        Ok(Self { root, target: target.context("Cargo names no target folder")?, is_checked })
    }

    pub fn bundled(&self) -> PathBuf {
        self.target.join(if self.is_checked { "checked/bundled" } else { "bundled" })
    }

    /// The built CLAP of a plugin such as "Gate".
    pub fn bundle(&self, name: &str) -> Result<Bundle> {
        Bundle::load(&self.bundled().join(format!("Crossflux {name}.clap")))
    }

    /// The packages that `bundler.toml` lists, and their bundles' names.
    pub fn plugins(&self) -> Result<(Vec<String>, Vec<String>)> {
        let table: toml::Table =
            std::fs::read_to_string(self.root.join("bundler.toml"))?.parse()?;
        let pairs = table
            .iter()
            .map(|(key, entry)| Some((key.clone(), entry.get("name")?.as_str()?.to_owned())));
        pairs.collect::<Option<_>>().context("a plugin in bundler.toml has no name")
    }
}

pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

pub fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().display().to_string();
    let status = command.status().with_context(|| format!("cannot start {name}"))?;
    ensure!(status.success(), "{name} failed ({status})");
    Ok(())
}

pub fn metadata(arguments: &[&str]) -> Result<Value> {
    let mut command = cargo();
    command.args(["metadata", "--format-version=1", "--locked"]).args(arguments);
    let output = command.stderr(std::process::Stdio::inherit()).output()?;
    ensure!(output.status.success(), "`cargo metadata` failed");
    Ok(serde_json::from_slice(&output.stdout)?)
}
