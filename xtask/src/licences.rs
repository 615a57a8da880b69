//! The licences of every crate that is linked into what ships.

use crate::platform::Platform;
use crate::workspace::{cargo, metadata};
use anyhow::{Context, Result, ensure};
use crossflux_cli::install::files_below;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const HEAD: &str = "Crossflux contains the Rust standard library (MIT OR Apache-2.0), and the crates below. Each one's source \
is at its address. All are unchanged, except for the patches to nice-plug and baseview in Crossflux's own source.\n";
const NOTICE_NAMES: [&str; 5] = ["licen", "unlicen", "copying", "copyright", "notice"];

/// Each as "name vVERSION".
fn linked(platform: &Platform, packages: &[String]) -> Result<BTreeSet<String>> {
    let mut command = cargo();
    command.args([
        "tree",
        "--locked",
        "--edges=normal,no-proc-macro",
        "--prefix=none",
        "--target",
        &platform.triple,
    ]);
    let output =
        command.args(packages.iter().flat_map(|package| ["--package", package])).output()?;
    ensure!(
        output.status.success(),
        "`cargo tree` failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    let name = |line: &str| line.split(" (").next().unwrap_or_default().to_owned();
    Ok(String::from_utf8(output.stdout)?.lines().map(name).collect())
}

/// The crate's own notices; or if it ships none, the standard texts of its licences.
fn notices(package: &Value) -> Result<Vec<String>> {
    let folder =
        Path::new(package["manifest_path"].as_str().unwrap_or_default()).with_file_name("");
    let (mut texts, mut has_own) = (Vec::new(), false);
    for file in files_below(&folder)? {
        let name = file.to_string_lossy().to_lowercase();
        let is_own = NOTICE_NAMES.iter().any(|start| name.starts_with(start));
        if is_own || name.starts_with("fonts") && name.ends_with(".txt") {
            texts.push(
                String::from_utf8_lossy(&std::fs::read(folder.join(file))?).replace("\r\n", "\n"),
            );
            has_own |= is_own;
        }
    }
    if !has_own {
        let expression = package["license"].as_str().context("it names no licence")?;
        let expression = spdx::Expression::parse_mode(expression, spdx::ParseMode::LAX)?;
        let ids = expression.requirements().filter_map(|required| required.req.license.id());
        texts.extend(ids.map(|id| id.text().to_owned()));
    }
    ensure!(!texts.is_empty(), "it has no licence text");
    Ok(texts)
}

pub fn text(platform: &Platform, packages: &[String]) -> Result<String> {
    let (linked, metadata) =
        (linked(platform, packages)?, metadata(&["--filter-platform", &platform.triple])?);
    let (mut text, mut users) = (HEAD.to_owned(), BTreeMap::<String, Vec<String>>::new());
    for package in
        metadata["packages"].as_array().into_iter().flatten().filter(|p| !p["source"].is_null())
    {
        let field = |key: &str| package[key].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if linked.contains(&name) {
            let authors =
                package["authors"].as_array().into_iter().flatten().filter_map(Value::as_str);
            let authors: String =
                authors.map(|author| format!("    Copyright (c) {author}\n")).collect();
            text +=
                &format!("\n{name}: {}\n    {}\n{authors}", field("license"), field("repository"));
            for notice in notices(package).context(name.clone())? {
                users.entry(notice.trim().to_owned()).or_default().push(name.clone());
            }
        }
    }
    ensure!(!users.is_empty(), "no linked crate was found");
    for (notice, names) in users {
        text += &format!("\n{:=<80}\nFor {}:\n\n{notice}\n", "", names.join(", "));
    }
    Ok(text)
}
