//! Each plugin's page in the manual has tables that follow from its bundle.

use crate::workspace::Workspace;
use anyhow::{Context, Result, ensure};
use crossflux_cli::bundle::{Bundle, Format, bundles_in};
use crossflux_params::{Kind, Manifest, Preset, Spec};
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

fn parameters<'a>(specs: impl Iterator<Item = &'a Spec>) -> String {
    let row = |spec: &Spec| {
        let values = match &spec.kind {
            Kind::Choice(_) if spec.id.ends_with("_feature") => {
                "Any [feature](analyzer.md#features)".to_owned()
            }
            Kind::Choice(_) if spec.id.ends_with("_target") => {
                "None, or any automatable, continuous parameter".to_owned()
            }
            _ => spec.describe_range(),
        };
        let fixed = if spec.is_automatable() { "" } else { " Not automatable." };
        let (name, id, default) = (&spec.name, &spec.id, spec.format(spec.default));
        format!("| {name} | `{id}` | {values} | {default} | {}{fixed} |\n", spec.help)
    };
    let head =
        "## Parameters\n\n| Name | Id | Values | Default | What it does |\n|---|---|---|---|---|\n";
    head.to_owned() + &specs.map(row).collect::<String>()
}

/// Whether it belongs to a numbered set, such as a route, that is not the first of its kind.
fn is_repeat(spec: &Spec) -> bool {
    let mut parts = spec.id.split('_');
    matches!(parts.next(), Some("route" | "out"))
        && parts.next().is_some_and(|number| number != "1")
}

/// A plugin's own parameters, and then those of its routes.
fn halves(manifest: &Manifest) -> Result<(&[Spec], &[Spec])> {
    Ok(manifest.specs.split_at(manifest.find("bypass")? + 1))
}

fn tables(manifest: &Manifest) -> Result<String> {
    let (mut text, listed) =
        if manifest.id == "analyzer" { features(manifest)? } else { Default::default() };
    let (own, routes) = halves(manifest)?;
    let shown = own.iter().enumerate().filter(|(i, spec)| !listed.contains(i) && !is_repeat(spec));
    text += &parameters(shown.map(|(_, spec)| spec));
    if !routes.is_empty() {
        let count = routes.iter().filter(|spec| spec.id.ends_with("_target")).count();
        text += &format!("\nIt also has {count} [routes](routes.md).\n");
    }
    text += "\n## Factory presets\n\n| Name | What it does |\n|---|---|\n";
    for preset in &manifest.presets {
        let preset = Preset::parse(preset, manifest)?;
        text += &format!("| {} | {} |\n", preset.name, preset.about);
    }
    Ok(text + "\n")
}

fn write(workspace: &Workspace, page: &str, tables: &str, check: bool) -> Result<()> {
    let name = format!("docs/{page}.md");
    let page = fs::read_to_string(workspace.root.join(&name)).context(name.clone())?;
    let parts =
        page.split_once(START).and_then(|(before, rest)| Some((before, rest.split_once(END)?.1)));
    let (before, after) =
        parts.with_context(|| format!("{name} lacks the marks around its tables"))?;
    let current = format!("{before}{START}{tables}{END}{after}");
    if current != page {
        ensure!(!check, "{name} is out of date; run `cargo xtask manual`");
        fs::write(workspace.root.join(&name), current)?;
        println!("Wrote {name}");
    }
    Ok(())
}

/// Rewrites the tables, or with `check` fails if they are out of date.
pub fn update(workspace: &Workspace, check: bool) -> Result<()> {
    for (_, bundle) in bundles_in(&workspace.bundled(), Format::Clap) {
        let manifest = Bundle::load(&bundle)?.manifest;
        write(workspace, &manifest.id, &tables(&manifest)?, check)?;
    }
    let gate = workspace.bundle("Gate")?.manifest;
    write(
        workspace,
        "routes",
        &(parameters(halves(&gate)?.1.iter().filter(|spec| !is_repeat(spec))) + "\n"),
        check,
    )
}
