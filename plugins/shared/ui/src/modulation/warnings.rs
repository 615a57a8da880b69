//! What keeps a route, a bus or OSC from working.

use super::in_use;
use crate::{Controls, Frame, HISTORY_S};
use crossflux_features::RouteSource;
use crossflux_params::Duty;

#[derive(Default)]
pub(crate) struct Warnings {
    /// For how long the track has played while a route heard nothing in the sidechain.
    keyless_s: f32,
}

impl Warnings {
    pub fn feed<Reading>(&mut self, frame: &Frame<Reading>) {
        self.keyless_s += if frame.is_silent() { 0.0 } else { frame.duration_s };
    }

    /// Puts the first one in the footer.
    pub fn show(&mut self, controls: &mut Controls<'_>) {
        let (link, routes) = (controls.link(), controls.routes());
        if let Some(problem) = link.status().problems.first() {
            return controls.warn(problem);
        }
        let Some(routes) = routes else { return };
        let (senders, used, values) =
            (link.senders(false), in_use(&routes, controls), controls.values());
        let is_keyless = used.iter().any(|(number, route)| {
            route.source(values) == RouteSource::Sidechain
                && routes.target(route, values).is_some()
                && link.meters[*number].feature.get().is_nan()
        });
        self.keyless_s *= f32::from(is_keyless);
        for (number, route) in used {
            let problem = match route.source(values) {
                _ if routes.target(&route, values).is_none() => {
                    "choose the knob that it turns, under Target.".to_owned()
                }
                RouteSource::Input if controls.manifest.duty == Duty::Instrument => {
                    "an instrument has no input. Choose another source.".to_owned()
                }
                RouteSource::Sidechain if self.keyless_s > HISTORY_S / 2.0 => {
                    "the sidechain is silent. Route a track to it in the host.".to_owned()
                }
                source @ RouteSource::Bus(slot) if senders[slot].is_none() => format!(
                    "nothing sends on {}. Put an Analyzer on the source track, and set its Send.",
                    source.name()
                ),
                RouteSource::Osc(_) if !routes.osc_in.get(values) => "OSC In is off.".to_owned(),
                _ => continue,
            };
            return controls.warn(&format!("Route {}: {problem}", number + 1));
        }
    }
}
