use crate::{Choice, Number, Options, Role, Switch, Unit, parameters};

/// The signal that a plugin listens to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Input,
    Sidechain,
}

const SOURCES: Options<Source> =
    &[(Source::Input, "input", "Input"), (Source::Sidechain, "sidechain", "Sidechain")];

parameters! {
    /// The parameters that every effect has, and that the shell acts on.
    pub struct Common {
        source: Choice<Source> = choice("source", "Source", SOURCES)
            .help("Listen to this track, or to another one routed to the sidechain."),
        mix: Number = number("mix", "Mix", 100.0, 0.0..=100.0, Unit::Percent)
            .help("The share of processed sound; the rest is the input, in time with it."),
        output: Number = number("output", "Output", 0.0, -24.0..=24.0, Unit::Decibels)
            .help("The gain after the mix."),
        bypass: Switch = switch("bypass", "Bypass", false).role(Role::Bypass)
            .help("Passes the input unchanged, at the same latency."),
    }
}
