//! Each plugin's page in the manual has tables that follow from its bundle.

use crate::workspace::Workspace;
use anyhow::{Context, Result, ensure};
use crossflux_cli::bundle::{Bundle, Format, bundles_in};
use crossflux_params::{Manifest, Preset};
use std::fs;

const START: &str = "<!-- Written by `cargo xtask manual`. -->\n";
const END: &str = "<!-- End of what it writes. -->";

fn tables(manifest: &Manifest) -> Result<String> {
    let mut text =
        "## Parameters\n\n| Name | Id | Values | Default | What it does |\n|---|---|---|---|---|\n"
            .to_owned();
    for spec in &manifest.specs {
        let (range, default) = (spec.describe_range(), spec.format(spec.default));
        let fixed = if spec.is_automatable() { "" } else { " Not automatable." };
        text += &format!(
            "| {} | `{}` | {range} | {default} | {}{fixed} |\n",
            spec.name, spec.id, spec.help
        );
    }
    text += "\n## Factory presets\n\n| Name | What it does |\n|---|---|\n";
    for preset in &manifest.presets {
        let preset = Preset::parse(preset, manifest)?;
        text += &format!("| {} | {} |\n", preset.name, preset.about);
    }
    Ok(text + "\n")
}

/// Rewrites the tables, or with `check` fails if they are out of date.
pub fn update(workspace: &Workspace, check: bool) -> Result<()> {
    for (_, bundle) in bundles_in(&workspace.bundled(), Format::Clap) {
        let manifest = Bundle::load(&bundle)?.manifest;
        let name = format!("docs/{}.md", manifest.id);
        let page = fs::read_to_string(workspace.root.join(&name)).context(name.clone())?;
        let parts = page
            .split_once(START)
            .and_then(|(before, rest)| Some((before, rest.split_once(END)?.1)));
        let (before, after) =
            parts.with_context(|| format!("{name} lacks the marks around its tables"))?;
        let current = format!("{before}{START}{}{END}{after}", tables(&manifest)?);
        if current != page {
            ensure!(!check, "{name} is out of date; run `cargo xtask manual`");
            fs::write(workspace.root.join(&name), current)?;
            println!("Wrote {name}");
        }
    }
    Ok(())
}
