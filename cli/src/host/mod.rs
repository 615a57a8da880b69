//! A small CLAP host. Parameters go by their index in the manifest, and values by their own unit.

mod callbacks;
mod processor;

pub use callbacks::Requests;
pub use processor::{Event, Processor};

use crate::bundle::Bundle;
use anyhow::{Context, Result};
use callbacks::Handlers;
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use crossflux_params::{Duty, Manifest, Spec};
use std::sync::Arc;

/// A parameter as CLAP has it: a stepped one counts its steps, and any other runs from 0 to 1.
#[derive(Clone)]
pub struct ClapParam {
    pub id: ClapId,
    pub spec: Spec,
    max: f64,
}

impl ClapParam {
    pub fn to_clap(&self, value: f32) -> f64 {
        let position = f64::from(self.spec.to_position(value));
        if self.spec.is_stepped() { (position * self.max).round() } else { position }
    }

    pub fn from_clap(&self, value: f64) -> f32 {
        self.spec.from_position((value / self.max) as f32)
    }
}

/// One instance's main-thread side.
pub struct Plugin {
    instance: PluginInstance<Handlers>,
    pub manifest: Manifest,
    pub params: Arc<[ClapParam]>,
    pub requests: Arc<Requests>,
}

impl Plugin {
    pub fn new(bundle: &Bundle) -> Result<Self> {
        let info = HostInfo::new("crossflux", "Crossflux", "", env!("CARGO_PKG_VERSION"))?;
        let requests = Arc::new(Requests::default());
        let instance =
            callbacks::instantiate(&bundle.entry, bundle.clap_id()?, &info, requests.clone())?;
        let mut plugin =
            Self { instance, manifest: bundle.manifest.clone(), params: [].into(), requests };

        let (extension, handle) = plugin.extension::<PluginParams>()?;
        let params = (0..).zip(&bundle.manifest.specs).map(|(index, spec)| {
            let mut buffer = ParamInfoBuffer::new();
            let info = extension.get_info(&handle, index, &mut buffer)?;
            Some(ClapParam { id: info.id, spec: spec.clone(), max: info.max_value })
        });
        plugin.params = params.collect::<Option<_>>().context("the plugin lacks a parameter")?;
        Ok(plugin)
    }

    /// One of the plugin's extensions, and the handle to call it with.
    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(
        &mut self,
    ) -> Result<(E, PluginMainThreadHandle<'_>)> {
        let handle = self.instance.plugin_handle();
        let extension = handle
            .get_extension()
            .with_context(|| format!("the plugin lacks {:?}", E::IDENTIFIERS))?;
        Ok((extension, handle))
    }

    /// Sets a value before activation. While active, send an `Event` instead.
    pub fn set(&mut self, index: usize, value: f32) -> Result<()> {
        let params = self.extension::<PluginParams>()?.0;
        let mut events = EventBuffer::new();
        Event::Value(index, value).push(0, &self.params, &mut events);
        let mut handle = self.instance.inactive_plugin_handle().context("the plugin is active")?;
        params.flush(&mut handle, &events.as_input(), &mut OutputEvents::void());
        Ok(())
    }

    pub fn values(&mut self) -> Result<Vec<f32>> {
        let params = self.params.clone();
        let (extension, handle) = self.extension::<PluginParams>()?;
        let values = params.iter().map(|p| Some(p.from_clap(extension.get_value(&handle, p.id)?)));
        values.collect::<Option<_>>().context("the plugin lacks a parameter")
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        let (state, handle) = self.extension::<PluginState>()?;
        let mut bytes = Vec::new();
        state.save(&handle, &mut bytes)?;
        Ok(bytes)
    }

    pub fn load(&mut self, mut bytes: &[u8]) -> Result<()> {
        let (state, handle) = self.extension::<PluginState>()?;
        Ok(state.load(&handle, &mut bytes)?)
    }

    /// Tells it that there is no hurry. Call before activation.
    pub fn go_offline(&mut self) -> Result<()> {
        let (render, handle) = self.extension::<PluginRender>()?;
        Ok(render.set(&handle, RenderMode::Offline)?)
    }

    /// In samples, once activated.
    pub fn latency(&mut self) -> Result<usize> {
        let (latency, handle) = self.extension::<PluginLatency>()?;
        Ok(latency.get(&handle) as usize)
    }

    /// Starts processing with a main bus and sidechain of `channels` each.
    pub fn activate(
        &mut self,
        sample_rate: f64,
        channels: usize,
        max_block: usize,
    ) -> Result<Processor> {
        let (layouts, handle) = self.extension::<PluginAudioPortsConfig>()?;
        let layout = (0..layouts.count(&handle)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let layout = layouts.get(&handle, index, &mut buffer)?;
            (layout.main_output?.channel_count as usize == channels).then_some(layout.id)
        });
        layouts.select(
            &handle,
            layout.with_context(|| format!("the plugin cannot take {channels} channels"))?,
        )?;

        let config = PluginAudioConfiguration {
            sample_rate,
            min_frames_count: 1,
            max_frames_count: max_block as u32,
        };
        let stopped = self.instance.activate(|_, _| (), config);
        let stopped =
            stopped.with_context(|| format!("the plugin cannot run at {sample_rate} Hz"))?;
        let has_main = self.manifest.duty != Duty::Instrument;
        Processor::start(stopped, self.params.clone(), has_main, sample_rate, channels, max_block)
    }

    pub fn deactivate(&mut self, processor: Processor) {
        self.instance.deactivate(processor.stop());
    }

    /// Lets the plugin do what it has put off for the main thread.
    pub fn idle(&mut self) {
        self.instance.call_on_main_thread_callback();
    }
}
