use crossflux_features::{AnalysisParams, Ranges};
use crossflux_params::{Number, Role, Spec, Switch, Unit, parameters};

parameters! {
    pub struct MonitorParams {
        on: Switch = switch("monitor", "Monitor", false).role(Role::Monitor)
            .help("Adds a sine at the tracked pitch to the output, to check the tracker by ear."),
        level: Number = number("monitor_level", "Monitor Level", -6.0, -40.0..=0.0, Unit::Decibels).role(Role::Monitor).label("Sine")
            .help("How loud that sine is against the sound that it follows."),
    }
}

#[derive(Clone, Copy)]
pub struct AnalyzerParams {
    pub analysis: AnalysisParams,
    pub monitor: MonitorParams,
    pub ranges: Ranges,
}

impl AnalyzerParams {
    pub fn declare(specs: &mut Vec<Spec>) -> Self {
        Self {
            analysis: AnalysisParams::declare(specs),
            monitor: MonitorParams::declare(specs),
            ranges: Ranges::declare(specs),
        }
    }
}
