//! One step of the undo history: what one action of the user changed, from what and to what.
//!
//! A step holds changes, not a snapshot. So undoing it leaves alone whatever the host's automation
//! has done to other parameters since.

use crossflux_params::Spec;
use shared_dsp::effects::gate::drum::Example;

/// One thing that is stored with the project, and a value of it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Setting {
    Parameter {
        index: usize,
        value: f32,
    },
    /// One of the link's texts; empty if it is not set.
    Text {
        key: String,
        text: String,
    },
    PresetName(String),
    /// Whether B is the side of A/B that plays.
    OnB(bool),
    /// The side that does not play, as a preset's text.
    OtherSide(Option<String>),
    /// The examples of the learnt drum.
    Drum(Vec<Example>),
}

impl Setting {
    /// Whether both are values of the same thing.
    fn is_same_thing(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Parameter { index: a, .. }, Self::Parameter { index: b, .. }) => a == b,
            (Self::Text { key: a, .. }, Self::Text { key: b, .. }) => a == b,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub before: Setting,
    pub after: Setting,
}

impl Change {
    pub fn of_parameter(index: usize, before: f32, after: f32) -> Self {
        Self {
            before: Setting::Parameter { index, value: before },
            after: Setting::Parameter { index, value: after },
        }
    }

    /// Whether it ends where it began.
    fn is_void(&self, specs: &[Spec]) -> bool {
        match (&self.before, &self.after) {
            (&Setting::Parameter { index, value: a }, &Setting::Parameter { value: b, .. }) => {
                specs[index].same(a, b)
            }
            (before, after) => before == after,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Step {
    /// Completes "Undoes …", as in "changing Threshold".
    pub name: String,
    /// In the order in which they were made, and at most one for each thing.
    pub changes: Vec<Change>,
}

impl Step {
    /// A step that changes only the thing that the user knows as `subject`.
    pub fn single(subject: &str, change: Change) -> Self {
        Self { name: Self::name_for(subject), changes: vec![change] }
    }

    pub fn name_for(subject: &str) -> String {
        format!("changing {subject}")
    }

    pub fn add(&mut self, change: Change) {
        match self.changes.iter_mut().find(|old| old.after.is_same_thing(&change.after)) {
            Some(earlier) => earlier.after = change.after,
            None => self.changes.push(change),
        }
    }

    /// Drops the changes that end where they began. Returns whether any is left.
    pub fn prune(&mut self, specs: &[Spec]) -> bool {
        self.changes.retain(|change| !change.is_void(specs));
        !self.changes.is_empty()
    }
}
