//! Each plugin's page in the manual has tables that follow from its bundle.

use crate::workspace::Workspace;
use anyhow::{Context, Result, ensure};
use crossflux_cli::bundle::{Bundle, Format, bundles_in};
use crossflux_params::{Manifest, Preset};
use shared_dsp::features::Feature;
use std::fs;

const START: &str = "<!-- Written by `cargo xtask manual`. -->\n";
const END: &str = "<!-- End of what it writes. -->";

/// The table of the features, which stands in for their ranges' parameters; and those parameters.
fn features(manifest: &Manifest) -> Result<(String, Vec<usize>)> {
    let mut text = "## Features\n\n| Id | Unit | Meaning | Good for | Default range |\n".to_owned();
    text += "|---|---|---|---|---|\n";
    let mut listed = Vec::new();
    for feature in Feature::ALL {
        let (info, mut range) = (feature.info(), "trigger".to_owned());
        if !feature.is_trigger() {
            range = format!("{} to {}", info.range[0], info.range[1]);
            for end in 0..2 {
                listed.push(manifest.find(&format!("{}_at_{end}", info.id))?);
            }
        }
        text += &format!(
            "| `{}` | {} | {} | {} | {range} |\n",
            info.id, info.unit, info.meaning, info.good_for
        );
    }
    Ok((text + "\n", listed))
}

fn tables(manifest: &Manifest) -> Result<String> {
    let (mut text, listed) =
        if manifest.id == "analyzer" { features(manifest)? } else { Default::default() };
    text +=
        "## Parameters\n\n| Name | Id | Values | Default | What it does |\n|---|---|---|---|---|\n";
    for (_, spec) in manifest.specs.iter().enumerate().filter(|(i, _)| !listed.contains(i)) {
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
