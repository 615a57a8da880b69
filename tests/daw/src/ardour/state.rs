//! A plugin's state, as Ardour has saved it in the project's file. `docs/formats.md` describes it.

use crate::tracks::Track;
use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Map, Value};

/// Hosts hold a value as a 32-bit share of its range, so it comes back within about this share of itself.
const ROUNDING: f64 = 1e-4;

/// Whether two values of a parameter are the same, but for a host's rounding.
pub fn is_near(value: f64, wanted: f64) -> bool {
    (value - wanted).abs() <= ROUNDING * wanted.abs().max(1.0)
}

pub struct State(Value);

impl State {
    pub fn read(project: &str, track: Track) -> Result<Self> {
        let missing = || format!("the project has no plugin state for {}", track.name);
        let name = format!(r#" name="{}" "#, track.name);
        let is_named = |route: &&str| route.lines().next().is_some_and(|tag| tag.contains(&name));
        let route = project.split("<Route ").find(is_named).with_context(missing)?;
        let (_, rest) = route.split_once("<chunk>").with_context(missing)?;
        let (chunk, _) = rest.split_once("</chunk>").with_context(missing)?;

        // The plugin's JSON lies between the binary header and the index of a VST3 preset.
        let bytes = BASE64_STANDARD.decode(chunk.trim())?;
        let start = bytes.windows(2).position(|pair| pair == b"{\"").with_context(missing)?;
        let mut values = serde_json::Deserializer::from_slice(&bytes[start..]).into_iter();
        Ok(Self(values.next().with_context(missing)??))
    }

    /// In the parameter's unit, but with percentages as shares of 1, and switches as 0 or 1. A missing
    /// parameter is NaN, which fails every check.
    pub fn number(&self, id: &str) -> f64 {
        let stored = &self.0["params"][id];
        let switch = stored["bool"].as_bool().map(f64::from);
        stored["f32"].as_f64().or(stored["i32"].as_f64()).or(switch).unwrap_or(f64::NAN)
    }

    /// The ids of the parameters and fields that have another value in `other`.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let ids = |part: &str| other.0[part].as_object().into_iter().flat_map(Map::keys);
        let numbers = ids("params").filter(|id| !is_near(self.number(id), other.number(id)));
        let fields = ids("fields").filter(|id| self.0["fields"][id] != other.0["fields"][id]);
        numbers.chain(fields).cloned().collect()
    }

    /// How many examples of the Gate's learnt drum are the drum, and not spill.
    pub fn drum_hits(&self) -> usize {
        let lines = self.0["fields"]["drum"].as_str().unwrap_or_default().lines();
        lines.filter(|line| line.starts_with("drum")).count()
    }

    /// The id of a list's chosen entry.
    pub fn choice(&self, id: &str) -> &str {
        self.0["fields"][format!("choice.{id}")].as_str().unwrap_or("nothing")
    }

    /// As "source feature target". Routes count from 1.
    pub fn route(&self, number: u32) -> String {
        let part = |name| self.choice(&format!("route_{number}_{name}"));
        ["source", "feature", "target"].map(part).join(" ")
    }
}
