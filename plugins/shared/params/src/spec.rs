use serde::{Deserialize, Serialize};

/// The unit in which a number is stored, shown and typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Unit {
    None,
    Percent,
    Decibels,
    Milliseconds,
    Hertz,
    Semitones,
    Octaves,
    Cents,
    Seconds,
    Degrees,
}

/// The values that a number can take.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Range {
    pub min: f32,
    pub max: f32,
    pub unit: Unit,
    /// The knob's position is the share of the range to this power.
    pub skew: f32,
    pub whole: bool,
    /// Words shown in place of the ends, such as "Off".
    pub min_label: Option<String>,
    pub max_label: Option<String>,
}

/// One entry of a list. Stored state and presets name it by `id`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alternative {
    pub id: String,
    pub name: String,
}

/// Every value is an `f32`: a number in its unit, an index into a list, or 0 and 1 for a switch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    Number(Range),
    Choice(Vec<Alternative>),
    Switch,
}

/// How hosts and presets treat a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Role {
    /// Automatable, and part of a preset.
    Sound,
    /// Changes latency, so it is not automatable.
    Latency,
    /// Not automatable, but part of a preset.
    Setup,
    /// Opens a socket or a file, or says which. It is not automatable, and presets leave it alone.
    Link,
    /// For listening in, so presets leave it alone.
    Monitor,
    /// The host's bypass. Presets leave it alone.
    Bypass,
}

/// All that is known of one parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spec {
    /// Never changes once released.
    pub id: String,
    pub name: String,
    /// Under its knob, where its group says the rest.
    pub label: String,
    /// One plain sentence, for the editor's footer and the manual.
    pub help: String,
    pub kind: Kind,
    pub default: f32,
    pub role: Role,
}

impl Spec {
    /// The least and greatest value.
    pub fn bounds(&self) -> (f32, f32) {
        match &self.kind {
            Kind::Number(range) => (range.min, range.max),
            Kind::Choice(list) => (0.0, (list.len() - 1) as f32),
            Kind::Switch => (0.0, 1.0),
        }
    }

    /// Whether it takes whole values only.
    pub fn is_stepped(&self) -> bool {
        !matches!(self.kind, Kind::Number(Range { whole: false, .. }))
    }

    pub fn is_automatable(&self) -> bool {
        !matches!(self.role, Role::Latency | Role::Setup | Role::Link)
    }

    pub fn is_in_presets(&self) -> bool {
        matches!(self.role, Role::Sound | Role::Latency | Role::Setup)
    }

    /// The nearest value that it can take; the default for NaN.
    pub fn constrain(&self, value: f32) -> f32 {
        let (min, max) = self.bounds();
        let value = if value.is_nan() { self.default } else { value.clamp(min, max) };
        if self.is_stepped() { value.round() } else { value }
    }

    /// A value as a knob position from 0 to 1, which is also what hosts automate.
    pub fn to_position(&self, value: f32) -> f32 {
        let (min, max) = self.bounds();
        power((self.constrain(value) - min) / (max - min), self.skew())
    }

    pub fn from_position(&self, position: f32) -> f32 {
        let (min, max) = self.bounds();
        self.constrain(power(position.clamp(0.0, 1.0), self.skew().recip()) * (max - min) + min)
    }

    /// Whether two values differ by no more than a trip through a host's automation.
    pub fn same(&self, a: f32, b: f32) -> bool {
        (self.to_position(a) - self.to_position(b)).abs() < 1e-5
    }

    fn skew(&self) -> f32 {
        if let Kind::Number(range) = &self.kind { range.skew } else { 1.0 }
    }
}

fn power(base: f32, exponent: f32) -> f32 {
    if exponent == 1.0 { base } else { base.powf(exponent) }
}

/// What a bundle tells the command line about itself, as JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    /// The plugin's short id, such as `gate`.
    pub id: String,
    pub duty: crate::Duty,
    /// In the order that hosts list them.
    pub specs: Vec<Spec>,
    /// The text of each factory preset.
    pub presets: Vec<String>,
}

impl Manifest {
    /// The C function, of no arguments, that returns the JSON as a static string.
    pub const SYMBOL: &str = "crossflux_manifest_v1";

    /// The index of the parameter with this name or id, in any letter case.
    pub fn find(&self, name: &str) -> Result<usize, UnknownName> {
        let by_id = self.specs.iter().position(|spec| fold(&spec.id) == fold(name));
        let names = self.specs.iter().map(|spec| spec.name.as_str());
        by_id.map_or_else(|| UnknownName::search("parameter", name, names), Ok)
    }

    pub fn defaults(&self) -> Vec<f32> {
        self.specs.iter().map(|spec| spec.default).collect()
    }
}

/// A name that matches nothing, with the nearest one that does.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("there is no {what} named {name:?}{}", nearest.as_ref().map_or(String::new(), |n| format!("; did you mean {n:?}?")))]
pub struct UnknownName {
    what: &'static str,
    name: String,
    nearest: Option<String>,
}

impl UnknownName {
    /// The index of `name` among `names`, whatever its letter case and word separators.
    pub fn search<'a>(
        what: &'static str,
        name: &str,
        names: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<usize, Self> {
        let wanted = fold(name);
        let exact = names.clone().position(|candidate| candidate == name);
        exact.or_else(|| names.clone().position(|candidate| fold(candidate) == wanted)).ok_or_else(
            || {
                let likeness = |candidate: &&str| strsim::jaro_winkler(&fold(candidate), &wanted);
                let nearest = names.max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
                Self { what, name: excerpt(name), nearest: nearest.map(str::to_owned) }
            },
        )
    }
}

/// A name without its letter case and word separators.
pub(crate) fn fold(name: &str) -> String {
    let kept = name.chars().filter(|&c| !c.is_whitespace() && c != '_' && c != '-');
    kept.flat_map(char::to_lowercase).collect()
}

/// As much of a user's text as a message should quote.
pub(crate) fn excerpt(text: &str) -> String {
    text.trim().chars().take(60).collect()
}
