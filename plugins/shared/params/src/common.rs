use crate::{Choice, Declare, Number, Options, Role, Spec, Switch, Unit};

/// The signal that a plugin listens to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Input,
    Sidechain,
}

const SOURCES: Options<Source> =
    &[(Source::Input, "input", "Input"), (Source::Sidechain, "sidechain", "Sidechain")];

/// What a plugin does with the audio on its track.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Duty {
    /// Changes it, and has `Mix` and `Output`.
    Effect,
    /// As `Effect`, steered by the input or the sidechain, as `Source` says.
    KeyedEffect,
    /// Passes it bit for bit, with no latency.
    Listener,
    /// As `Listener`, with no `Source`: all that it hears comes through routes.
    Controller,
    /// Has no main input. It has `Output`, and a limiter after that.
    Instrument,
}

/// The parameters that the shell acts on.
#[derive(Clone, Copy)]
pub struct Common {
    pub source: Option<Choice<Source>>,
    pub mix: Option<Number>,
    pub output: Option<Number>,
    pub bypass: Switch,
}

impl Common {
    pub fn declare(specs: &mut Vec<Spec>, duty: Duty) -> Self {
        let is_effect = matches!(duty, Duty::Effect | Duty::KeyedEffect);
        Self {
            source: matches!(duty, Duty::KeyedEffect | Duty::Listener).then(|| {
                Declare::choice(specs, "source", "Source", SOURCES)
                    .help("Listen to this track, or to another one routed to the sidechain.")
            }),
            mix: is_effect.then(|| {
                Declare::number(specs, "mix", "Mix", 100.0, 0.0..=100.0, Unit::Percent)
                    .help("The share of processed sound; the rest is the input, in time with it.")
            }),
            output: (is_effect || duty == Duty::Instrument).then(|| {
                Declare::number(specs, "output", "Output", 0.0, -24.0..=24.0, Unit::Decibels).help(
                    if is_effect {
                        "The gain after the mix."
                    } else {
                        "The gain, before a limiter at full scale."
                    },
                )
            }),
            bypass: Declare::switch(specs, "bypass", "Bypass", false).role(Role::Bypass).help(
                match duty {
                    Duty::Instrument => "Mutes it.",
                    _ => "Passes the input unchanged, at the same latency.",
                },
            ),
        }
    }

    pub fn source(&self, values: &[f32]) -> Source {
        self.source.map_or(Source::Input, |source| source.get(values))
    }

    /// The index of `Source`, if the plugin has one, and then `others`.
    pub fn source_and(&self, others: &[usize]) -> Vec<usize> {
        self.source.iter().map(|source| &source.index).chain(others).copied().collect()
    }

    /// The indices of `Mix` and `Output`, as far as the plugin has them.
    pub fn levels(&self) -> Vec<usize> {
        [self.mix, self.output].into_iter().flatten().map(|number| number.index).collect()
    }
}
