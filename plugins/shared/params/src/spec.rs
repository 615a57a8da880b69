//! What is known of a parameter, and how its value relates to the position of its knob.
//!
//! A position runs from 0 to 1, and is also what hosts automate:
//!
//! ```text
//! position = ((value − min) / (max − min)) ^ skew
//! ```
//!
//! A skew below 1 gives the low end more of the knob. A skewed range that is symmetric about zero is
//! mirrored: the same curve runs from the middle to each end.
//!
//! These types travel as JSON from a bundle to the command line, which may be older or newer. So a
//! field that is added needs a default.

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
    /// The knob's position is the value's share of the range, raised to this power.
    pub skew: f32,
    /// Whether it takes whole numbers only.
    pub whole: bool,
    /// A word that is shown in place of the least value, such as "Off".
    pub min_label: Option<String>,
    /// The same for the greatest value.
    pub max_label: Option<String>,
}

impl Range {
    /// Whether its curve starts from 0 in the middle, and goes both ways.
    pub fn is_mirrored(&self) -> bool {
        self.min == -self.max && self.skew != 1.0
    }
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

/// What a parameter is for, where code outside its plugin needs to know.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Purpose {
    /// It chooses the sound that the plugin, or one of its routes, listens to.
    Source,
    /// It chooses the feature that a route follows.
    RouteFeature,
    /// It chooses the parameter that a route moves.
    RouteTarget,
    /// It says how all of a plugin's routes receive buses or OSC.
    RouteInput,
    /// It is the switch without which an instrument is silent until it gets a note.
    Drone,
    /// It is one end of the range that a feature is scaled to.
    FeatureRange,
    /// It says how like a learnt drum a hit must be. Only a plugin that learns a drum has one.
    DrumMatch,
    /// None of these. A purpose that only a newer version knows is read as this one too.
    #[default]
    #[serde(other)]
    Other,
}

/// All that is known of one parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spec {
    /// Presets and stored projects know it by this, so it never changes once released.
    pub id: String,
    pub name: String,
    /// The text under its knob. It may be shorter than the name, if the knob's group says the rest.
    pub label: String,
    /// One plain sentence, for the editor's footer and the manual.
    pub help: String,
    pub kind: Kind,
    pub default: f32,
    pub role: Role,
    #[serde(default)]
    pub purpose: Purpose,
    /// The number, from 1, of the route that it belongs to.
    #[serde(default)]
    pub route: Option<usize>,
    /// How many releases after its plugin's first it was added. Some hosts store automation by a
    /// parameter's place in the list, so hosts are given each edition after all earlier ones.
    #[serde(default)]
    pub edition: u32,
}

/// Knob positions closer than this count as the same. It is far less than a hand can set, and more
/// than the rounding of an `f32` on its way through a host.
const POSITION_TOLERANCE: f32 = 1e-5;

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
        if self.is_mirrored() {
            let share = self.constrain(value) / max;
            return 0.5 + 0.5 * share.abs().powf(self.skew()).copysign(share);
        }
        let share = (self.constrain(value) - min) / (max - min);
        power(share, self.skew())
    }

    /// The value at a knob position from 0 to 1.
    pub fn from_position(&self, position: f32) -> f32 {
        let (min, max) = self.bounds();
        if self.is_mirrored() {
            let side = 2.0 * position - 1.0;
            let share = side.abs().powf(self.skew().recip()).copysign(side);
            return self.constrain(share * max);
        }
        let share = power(position.clamp(0.0, 1.0), self.skew().recip());
        self.constrain(share * (max - min) + min)
    }

    /// Whether two values differ by no more than a trip through a host's automation.
    pub fn same(&self, a: f32, b: f32) -> bool {
        (self.to_position(a) - self.to_position(b)).abs() < POSITION_TOLERANCE
    }

    fn is_mirrored(&self) -> bool {
        matches!(&self.kind, Kind::Number(range) if range.is_mirrored())
    }

    fn skew(&self) -> f32 {
        if let Kind::Number(range) = &self.kind { range.skew } else { 1.0 }
    }
}

/// Spares the many linear knobs a call of `powf`.
fn power(base: f32, exponent: f32) -> f32 {
    if exponent == 1.0 { base } else { base.powf(exponent) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OLDER_JSON: &str = r#"{"id": "on", "name": "On", "label": "On", "help": "",
        "kind": "Switch", "default": 0.0, "role": "Sound"}"#;

    #[test]
    fn a_spec_from_an_older_bundle_has_no_purpose_and_no_route() {
        let spec: Spec = serde_json::from_str(OLDER_JSON).unwrap();
        assert_eq!(spec.purpose, Purpose::Other);
        assert_eq!(spec.route, None);
    }

    #[test]
    fn a_purpose_from_a_newer_bundle_reads_as_other() {
        let read = |json| serde_json::from_str::<Purpose>(json).unwrap();
        assert_eq!(read(r#""Drone""#), Purpose::Drone);
        assert_eq!(read(r#""NotYetInvented""#), Purpose::Other);
    }
}
