//! Activation, which builds the processor and all else that depends on the sample rate and the
//! channel layout. Everything that the audio thread will need is allocated here.

use super::Shell;
use crate::active::Active;
use crate::clock::Clock;
use crate::layouts::Widths;
use crate::rest::Rest;
use crate::routes::{Modulator, Transition};
use crate::signal_path::SignalPath;
use crate::{Product, framework};
use nice_plug::prelude::*;
use shared_dsp::primitives::to_samples;
use std::ops::RangeInclusive;

/// A host that asks for a rate beyond these is broken, and buffers sized by such a rate could
/// exhaust memory.
const SAMPLE_RATES: RangeInclusive<f32> = 1e3..=1e7;

impl<P: Product> Shell<P> {
    /// Returns whether the plugin can run as the host asks.
    pub(super) fn try_activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let sample_rate = config.sample_rate;
        if !SAMPLE_RATES.contains(&sample_rate) {
            nice_error!("{} cannot run at a sample rate of {sample_rate} Hz", P::NAME);
            return false;
        }
        let widths = Widths::of(layout, &self.common);
        let mut product = P::activate(self.params, sample_rate, widths.processor);
        // The link is the plugin's way to the bus and to OSC.
        product.connect(&self.host_params.link);

        // All values are about to be read, so only changes from here on concern `process`.
        self.host_params.take_changes();
        // The knobs include the host's modulation, but not what the plugin's own routes add.
        let knobs = self.host_params.modulated_values();
        product.configure(&knobs);
        product.replace_drum(self.host_params.drum.get());
        // Opens the bus and the sockets that the settings ask for, before the first block needs them.
        self.service.update();

        let latency = product.latency();
        context.set_latency_samples(latency as u32);
        self.telemetry.set_format(sample_rate, widths.processor);
        // This may be the restart that a change of latency was waiting for.
        self.telemetry.set_restart_overdue(false);
        self.telemetry.set_latency(latency as f32 / sample_rate);

        let max_latency = to_samples(P::MAX_LATENCY_S, sample_rate);
        let active = Active {
            product,
            // Mix, output gain and bypass. The duty says which of them this kind of plugin has.
            path: SignalPath::new(P::DUTY, sample_rate, widths.processor, max_latency),
            modulator: self.new_modulator(config, widths, &knobs),
            widths,
            clock: Clock::default(),
            // Notices silence before the song's start, so that each bounce begins alike.
            rest: Rest::new(sample_rate),
            // What the processor is given: its own parameters, to which the routes are then added.
            values: knobs[..self.host_params.first_route].to_vec(),
            knobs,
            is_offline: config.process_mode == ProcessMode::Offline,
            sample_rate,
            latency,
            restart_wait: None,
            needs_reset: true,
        };
        framework::set_tail(context, active.tail());
        self.active = Some(active);
        true
    }

    /// What runs the routes, or `None` for a product that has none. `REMOTE_STRIDE` lets it update
    /// less often while every route listens to a bus or to OSC.
    fn new_modulator(
        &self,
        config: &BufferConfig,
        widths: Widths,
        knobs: &[f32],
    ) -> Option<Modulator> {
        let routes = self.routes.as_ref()?;
        let mut modulator = Modulator::new(routes, P::REMOTE_STRIDE, config, widths);
        modulator.configure(routes, &self.host_params.manifest.specs, knobs, Transition::Jump);
        Some(modulator)
    }
}
