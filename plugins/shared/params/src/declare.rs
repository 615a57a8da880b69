//! Declaring a parameter, and reading its value.
//!
//! A plugin's values are one slice of floats, in the order of its specs. Declaring a parameter
//! appends its [`Spec`], and returns a handle: a [`Number`], a [`Choice`] or a [`Switch`]. The handle
//! knows the parameter's index, and reads its value from the slice with the right type.

use crate::{Alternative, Kind, Purpose, Range, Role, Spec, Unit};
use std::ops::RangeInclusive;

/// The entries of a list: the value, its permanent id, and its name. A list that hosts can
/// automate never grows, since they store a share of its length.
pub type Options<T> = &'static [(T, &'static str, &'static str)];

/// Reads one number from a plugin's values.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub index: usize,
    /// How many of the parameter's unit make one of the processors': 1000 for milliseconds.
    per_base_unit: f32,
}

impl Number {
    /// The value in the processors' units: seconds for milliseconds, and a fraction for percent.
    pub fn get(self, values: &[f32]) -> f32 {
        values[self.index] / self.per_base_unit
    }

    /// The value for which `get` gives `amount`.
    pub fn value_of(self, amount: f32) -> f32 {
        amount * self.per_base_unit
    }
}

/// Reads one list's current entry from a plugin's values.
#[derive(Clone, Copy, Debug)]
pub struct Choice<T: 'static> {
    pub index: usize,
    options: Options<T>,
}

impl<T: Copy> Choice<T> {
    pub fn get(self, values: &[f32]) -> T {
        let chosen = (values[self.index] as usize).min(self.options.len() - 1);
        let (value, _id, _name) = self.options[chosen];
        value
    }
}

/// Reads one switch from a plugin's values.
#[derive(Clone, Copy, Debug)]
pub struct Switch {
    pub index: usize,
}

impl Switch {
    pub fn get(self, values: &[f32]) -> bool {
        values[self.index] >= 0.5
    }
}

/// A parameter being declared. `help` finishes it, and returns the handle that reads it.
#[must_use]
pub struct Declare<'a, Handle> {
    specs: &'a mut Vec<Spec>,
    spec: Spec,
    handle: Handle,
}

impl<'a, Handle> Declare<'a, Handle> {
    fn new(
        specs: &'a mut Vec<Spec>,
        id: &str,
        name: &str,
        kind: Kind,
        default: f32,
        handle: Handle,
    ) -> Self {
        let spec = Spec {
            id: id.to_owned(),
            name: name.to_owned(),
            label: name.to_owned(),
            help: String::new(),
            kind,
            default,
            role: Role::Sound,
            purpose: Purpose::Other,
            route: None,
            edition: 0,
        };
        Self { specs, spec, handle }
    }

    /// Gives it another role than [`Role::Sound`].
    pub fn role(mut self, role: Role) -> Self {
        self.spec.role = role;
        self
    }

    /// Says what it is for, to code that must treat it specially.
    pub fn purpose(mut self, purpose: Purpose) -> Self {
        self.spec.purpose = purpose;
        self
    }

    /// Makes it part of the route with this number, which counts from 1.
    pub fn route(mut self, number: usize) -> Self {
        self.spec.route = Some(number);
        self
    }

    /// Marks it as added after its plugin's first release; see [`Spec::edition`].
    pub fn edition(mut self, edition: u32) -> Self {
        self.spec.edition = edition;
        self
    }

    /// Gives its knob a shorter name.
    pub fn label(mut self, label: &str) -> Self {
        self.spec.label = label.to_owned();
        self
    }

    /// Appends the finished spec, and returns its handle.
    pub fn help(self, help: &str) -> Handle {
        self.specs.push(Spec { help: help.to_owned(), ..self.spec });
        self.handle
    }
}

impl<'a> Declare<'a, Number> {
    /// A continuous number on a linear knob. `default` and `range` are in `unit`.
    pub fn number(
        specs: &'a mut Vec<Spec>,
        id: &str,
        name: &str,
        default: f32,
        range: RangeInclusive<f32>,
        unit: Unit,
    ) -> Self {
        let (min, max) = range.into_inner();
        let range =
            Range { min, max, unit, skew: 1.0, whole: false, min_label: None, max_label: None };
        let per_base_unit = match unit {
            Unit::Percent => 100.0,
            Unit::Milliseconds => 1000.0,
            _ => 1.0,
        };
        let handle = Number { index: specs.len(), per_base_unit };
        Self::new(specs, id, name, Kind::Number(range), default, handle)
    }

    fn change_range(mut self, change: impl FnOnce(&mut Range)) -> Self {
        if let Kind::Number(range) = &mut self.spec.kind {
            change(range);
        }
        self
    }

    /// Gives the low end more of the knob: the value grows as this power of the position.
    pub fn curve(self, power: f32) -> Self {
        self.change_range(|range| range.skew = power.recip())
    }

    /// Allows whole numbers only.
    pub fn whole(self) -> Self {
        self.change_range(|range| range.whole = true)
    }

    /// Shows a word in place of the least value.
    pub fn min_label(self, label: &str) -> Self {
        self.change_range(|range| range.min_label = Some(label.to_owned()))
    }

    /// Shows a word in place of the greatest value.
    pub fn max_label(self, label: &str) -> Self {
        self.change_range(|range| range.max_label = Some(label.to_owned()))
    }
}

impl<'a, T> Declare<'a, Choice<T>> {
    /// A list whose entries are known at compile time. The first is the default.
    pub fn choice(specs: &'a mut Vec<Spec>, id: &str, name: &str, options: Options<T>) -> Self {
        let list =
            options.iter().map(|&(_, id, name)| Alternative { id: id.into(), name: name.into() });
        let handle = Choice { index: specs.len(), options };
        Self::new(specs, id, name, Kind::Choice(list.collect()), 0.0, handle)
    }

    /// Makes another entry the default.
    pub fn starting_at(mut self, default: T) -> Self
    where
        T: PartialEq,
    {
        let index = self.handle.options.iter().position(|(value, _id, _name)| *value == default);
        self.spec.default = index.unwrap_or(0) as f32;
        self
    }
}

impl<'a> Declare<'a, Number> {
    /// A list that is made at run time, of ids and names. Its handle reads the index.
    pub fn list(
        specs: &'a mut Vec<Spec>,
        id: &str,
        name: &str,
        entries: impl Iterator<Item = [String; 2]>,
        default: usize,
    ) -> Self {
        let list = entries.map(|[id, name]| Alternative { id, name }).collect();
        let handle = Number { index: specs.len(), per_base_unit: 1.0 };
        Self::new(specs, id, name, Kind::Choice(list), default as f32, handle)
    }
}

impl<'a> Declare<'a, Switch> {
    pub fn switch(specs: &'a mut Vec<Spec>, id: &str, name: &str, default: bool) -> Self {
        let handle = Switch { index: specs.len() };
        Self::new(specs, id, name, Kind::Switch, f32::from(default), handle)
    }
}

/// Defines a struct of handles, and `declare`, which appends their specs to a list. Each field is
/// written once, as `field: Handle = constructor(arguments).modifiers().help("…")`, where the
/// constructors and modifiers are those of [`Declare`].
#[macro_export]
macro_rules! parameters {
    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident {
            $($field:ident: $handle:ty = $new:ident($($argument:expr),*)
                $(.$modifier:ident($($value:expr)?))+,)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy)]
        $vis struct $name {
            $(pub $field: $handle,)+
        }

        impl $name {
            $vis fn declare(specs: &mut Vec<$crate::Spec>) -> Self {
                Self {
                    $($field: $crate::Declare::<$handle>::$new(specs, $($argument),*)
                        $(.$modifier($($value)?))+,)+
                }
            }
        }
    };
}
