//! Acts on the parameters that have changed since the last block.
//!
//! Most values go straight to the processor. A route's go to the modulator, and one that needs a
//! file or a socket wakes the service. One that changes the latency may have to wait until the host
//! has restarted the plugin.

use super::Shell;
use crate::active::Active;
use crate::changes::Changes;
use crate::host_params::HostParams;
use crate::routes::Transition;
use crate::{Product, framework};
use crossflux_params::Role;
use nice_plug::prelude::*;

impl<P: Product> Shell<P> {
    /// Hands what has changed to the processor, the routes and the service, and tells the host of a
    /// new latency.
    pub(super) fn apply_changes(&mut self, changes: Changes, context: &impl ProcessContext<Self>) {
        let Some(active) = &mut self.active else { return };
        read_knobs(active, &self.host_params, changes, context);

        if changes.contains(Changes::ROUTES)
            && let Some(routes) = &self.routes
            && let Some(modulator) = &mut active.modulator
        {
            let transition = if active.needs_reset { Transition::Jump } else { Transition::Glide };
            modulator.configure(
                routes,
                &self.host_params.manifest.specs,
                &active.knobs,
                transition,
            );
            modulator.report(&self.host_params.link);
        }

        if changes.contains(Changes::DRUM) {
            self.host_params.drum.deliver(|drum| active.product.replace_drum(drum));
        }

        if changes.contains(Changes::LINKS) {
            if active.is_offline {
                // A bounce must not depend on how soon another thread gets to the update.
                nice_plug::util::permit_alloc(|| self.service.update());
            } else {
                context.execute_background(());
            }
        }

        active.configure(&self.common);
        let latency = active.product.latency();
        active.path.set_latency(latency);
        if latency != active.latency {
            active.latency = latency;
            self.telemetry.set_latency(latency as f32 / active.sample_rate);
            context.set_latency_samples(latency as u32);
        }
    }
}

/// Copies the host's values into `active.knobs`, for the groups of parameters that have changed.
///
/// CLAP lets latency change only on activation, so there a value that changes it is held back, and
/// the host is asked for a restart. Under VST3 it applies at once, since hosts built on JUCE never
/// restart a plugin. Nor does Qtractor under CLAP, so it applies at once there too.
fn read_knobs<P: Product>(
    active: &mut Active<P>,
    host_params: &HostParams,
    changes: Changes,
    context: &impl ProcessContext<Shell<P>>,
) {
    let latency_must_wait =
        context.plugin_api() == PluginApi::Clap && !framework::host_ignores_restarts(context);
    let specs = &host_params.manifest.specs;
    let start = if changes.contains(Changes::OWN) { 0 } else { host_params.first_route };
    let end = if changes.contains(Changes::ROUTES) { specs.len() } else { host_params.first_route };

    let mut needs_restart = false;
    for (index, spec) in (start..).zip(&specs[start..end]) {
        let value = host_params.list[index].modulated();
        if latency_must_wait && spec.role == Role::Latency {
            needs_restart |= active.knobs[index] != value;
        } else {
            active.knobs[index] = value;
        }
    }

    if needs_restart && active.restart_wait.is_none() {
        active.restart_wait = Some(0);
        context.request_restart();
    } else if !needs_restart && changes.contains(Changes::OWN) {
        // Any setting that was waiting has been put back.
        active.restart_wait = None;
    }
}
