use super::Feature;
use std::ops::{Index, IndexMut};

/// The least that `level_db` reads.
pub(super) const SILENCE_DB: f32 = -120.0;

/// What a trigger's detector sees, in the unit of its thresholds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    pub signal: f32,
    /// While armed, it fires when the signal passes this.
    pub fires_at: f32,
    /// Once it has fired, the signal must come back to this.
    pub rearms_at: f32,
    pub armed: bool,
}

/// Every feature at one moment, in its real unit; index it by [`Feature`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    values: [f32; Feature::COUNT],
    traces: [Option<Trace>; TRIGGERS.len()],
    pub(super) audible: bool,
    pub(super) voiced: bool,
}

pub(super) const TRIGGERS: [Feature; 6] = [
    Feature::Onset,
    Feature::AmpTransient,
    Feature::CentroidTransient,
    Feature::KurtosisTransient,
    Feature::PitchUp,
    Feature::PitchDown,
];

impl Frame {
    /// Whether the sound is above the floor.
    pub fn is_audible(&self) -> bool {
        self.audible
    }

    /// Whether the pitch is new, and not held.
    pub fn is_voiced(&self) -> bool {
        self.voiced
    }

    /// `None` unless `trigger` is one whose detector has had a signal.
    pub fn trace(&self, trigger: Feature) -> Option<Trace> {
        self.traces[TRIGGERS.iter().position(|&t| t == trigger)?]
    }

    pub(super) fn set_trigger(&mut self, trigger: Feature, (fired, trace): (bool, Trace)) {
        self[trigger] = f32::from(fired);
        if let Some(index) = TRIGGERS.iter().position(|&t| t == trigger) {
            self.traces[index] = Some(trace);
        }
    }
}

impl Default for Frame {
    /// Before any sound.
    fn default() -> Self {
        let (values, traces) = ([0.0; Feature::COUNT], Default::default());
        let mut frame = Self { values, traces, audible: false, voiced: false };
        (frame[Feature::LevelDb], frame[Feature::EnvelopeCrest]) = (SILENCE_DB, 1.0);
        frame
    }
}

impl Index<Feature> for Frame {
    type Output = f32;

    fn index(&self, feature: Feature) -> &f32 {
        &self.values[feature as usize]
    }
}

impl IndexMut<Feature> for Frame {
    fn index_mut(&mut self, feature: Feature) -> &mut f32 {
        &mut self.values[feature as usize]
    }
}
