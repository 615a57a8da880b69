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
    /// The knob's position is the share of the range to this power; see `is_mirrored`.
    pub skew: f32,
    pub whole: bool,
    /// Words shown in place of the ends, such as "Off".
    pub min_label: Option<String>,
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
        if self.is_mirrored() {
            let share = self.constrain(value) / max;
            return 0.5 + 0.5 * share.abs().powf(self.skew()).copysign(share);
        }
        power((self.constrain(value) - min) / (max - min), self.skew())
    }

    pub fn from_position(&self, position: f32) -> f32 {
        let (min, max) = self.bounds();
        if self.is_mirrored() {
            let side = 2.0 * position - 1.0;
            return self.constrain(side.abs().powf(self.skew().recip()).copysign(side) * max);
        }
        self.constrain(power(position.clamp(0.0, 1.0), self.skew().recip()) * (max - min) + min)
    }

    /// Whether two values differ by no more than a trip through a host's automation.
    pub fn same(&self, a: f32, b: f32) -> bool {
        (self.to_position(a) - self.to_position(b)).abs() < 1e-5
    }

    fn is_mirrored(&self) -> bool {
        matches!(&self.kind, Kind::Number(range) if range.is_mirrored())
    }

    fn skew(&self) -> f32 {
        if let Kind::Number(range) = &self.kind { range.skew } else { 1.0 }
    }
}

fn power(base: f32, exponent: f32) -> f32 {
    if exponent == 1.0 { base } else { base.powf(exponent) }
}
