//! A plugin's whole list of parameters, and finding a name in it.

use crate::{Purpose, Spec};
use serde::{Deserialize, Serialize};

/// A message quotes no more of a user's text, so that it still fits on a line or two.
const MAX_EXCERPT_CHARS: usize = 60;

/// What a bundle tells the command line about itself, as JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    /// The plugin's short id, such as `gate`.
    pub id: String,
    pub duty: crate::Duty,
    /// In a bundle's JSON, they are in the order that hosts list them.
    pub specs: Vec<Spec>,
    /// The text of each factory preset.
    pub presets: Vec<String>,
}

impl Manifest {
    /// The C function, of no arguments, that returns the JSON as a static string.
    pub const SYMBOL: &str = "crossflux_manifest_v1";

    /// The index of the parameter with this name or id, in any letter case.
    pub fn find(&self, name: &str) -> Result<usize, UnknownName> {
        let wanted = fold(name);
        if let Some(index) = self.specs.iter().position(|spec| fold(&spec.id) == wanted) {
            return Ok(index);
        }
        let names = self.specs.iter().map(|spec| spec.name.as_str());
        UnknownName::search("parameter", name, names)
    }

    /// Whether the plugin learns a drum, which its presets and its state then hold.
    pub fn learns_drum(&self) -> bool {
        self.specs.iter().any(|spec| spec.purpose == Purpose::DrumMatch)
    }

    /// The indices of the specs, in the order that hosts list them.
    pub fn host_order(&self) -> Vec<usize> {
        let mut indices: Vec<usize> = (0..self.specs.len()).collect();
        indices.sort_by_key(|&index| self.specs[index].edition);
        indices
    }

    pub fn defaults(&self) -> Vec<f32> {
        self.specs.iter().map(|spec| spec.default).collect()
    }
}

/// A name that matches nothing, with the nearest one that does.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("there is no {what} named {name:?}{}", suggestion(nearest.as_deref()))]
pub struct UnknownName {
    /// The kind of thing that was looked for, such as "parameter".
    what: &'static str,
    name: String,
    nearest: Option<String>,
}

fn suggestion(nearest: Option<&str>) -> String {
    match nearest {
        Some(name) => format!("; did you mean {name:?}?"),
        None => String::new(),
    }
}

impl UnknownName {
    /// The index of `name` among `names`, whatever its letter case and word separators.
    pub fn search<'a>(
        what: &'static str,
        name: &str,
        names: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<usize, Self> {
        // An exact match comes first, since two names may differ only in what `fold` drops.
        if let Some(index) = names.clone().position(|candidate| candidate == name) {
            return Ok(index);
        }
        let wanted = fold(name);
        if let Some(index) = names.clone().position(|candidate| fold(candidate) == wanted) {
            return Ok(index);
        }
        let likeness = |candidate: &str| strsim::jaro_winkler(&fold(candidate), &wanted);
        let nearest = names.max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        Err(Self { what, name: excerpt(name), nearest: nearest.map(str::to_owned) })
    }
}

/// A name without its letter case and word separators.
pub(crate) fn fold(name: &str) -> String {
    let kept = name.chars().filter(|&c| !c.is_whitespace() && c != '_' && c != '-');
    kept.flat_map(char::to_lowercase).collect()
}

/// As much of a user's text as a message should quote.
pub(crate) fn excerpt(text: &str) -> String {
    text.trim().chars().take(MAX_EXCERPT_CHARS).collect()
}
