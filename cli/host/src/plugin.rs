//! The main-thread side of a plugin instance: its parameters, its saved state and its activation.

use crate::bundle::Bundle;
use crate::callbacks::{self, Handlers};
use crate::{ClapParam, Event, Processor, Requests};
use anyhow::{Context, Result, bail};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use crossflux_params::{Duty, Manifest, drum_text};
use serde_json::Value;
use shared_dsp::effects::gate::drum::Example;
use std::sync::Arc;

/// One instance's main-thread side.
pub struct Plugin {
    instance: PluginInstance<Handlers>,
    pub manifest: Manifest,
    /// In the manifest's order.
    pub params: Arc<[ClapParam]>,
    pub requests: Arc<Requests>,
}

impl Plugin {
    /// Creates an instance, which has its default values and is not yet active.
    pub fn new(bundle: &Bundle) -> Result<Self> {
        let info = HostInfo::new("crossflux", "Crossflux", "", env!("CARGO_PKG_VERSION"))?;
        let requests = Arc::new(Requests::default());
        let instance =
            callbacks::instantiate(&bundle.entry, bundle.clap_id()?, &info, requests.clone())?;
        let mut plugin =
            Self { instance, manifest: bundle.manifest.clone(), params: [].into(), requests };
        plugin.params = plugin.query_params(&bundle.manifest)?.into();
        Ok(plugin)
    }

    /// Asks for the CLAP id and range of each parameter. A plugin lists its parameters in the same
    /// order as its manifest does.
    fn query_params(&mut self, manifest: &Manifest) -> Result<Vec<ClapParam>> {
        let (extension, handle) = self.extension::<PluginParams>()?;
        let mut params = Vec::with_capacity(manifest.specs.len());
        for (index, spec) in manifest.specs.iter().enumerate() {
            let mut buffer = ParamInfoBuffer::new();
            let info = extension
                .get_info(&handle, index as u32, &mut buffer)
                .context("the plugin lacks a parameter")?;
            params.push(ClapParam { id: info.id, spec: spec.clone(), max: info.max_value });
        }
        Ok(params)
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
        let (extension, _) = self.extension::<PluginParams>()?;
        let mut events = EventBuffer::new();
        Event::Value(index, value).push(0, &self.params, &mut events);
        let mut handle = self.instance.inactive_plugin_handle().context("the plugin is active")?;
        extension.flush(&mut handle, &events.as_input(), &mut OutputEvents::void());
        Ok(())
    }

    /// The current value of every parameter, in the manifest's order.
    pub fn values(&mut self) -> Result<Vec<f32>> {
        let params = self.params.clone();
        let (extension, handle) = self.extension::<PluginParams>()?;
        let mut values = Vec::with_capacity(params.len());
        for param in params.iter() {
            let value =
                extension.get_value(&handle, param.id).context("the plugin lacks a parameter")?;
            values.push(param.from_clap(value));
        }
        Ok(values)
    }

    /// The state that a DAW would store in its project.
    pub fn save(&mut self) -> Result<Vec<u8>> {
        let (state, handle) = self.extension::<PluginState>()?;
        let mut bytes = Vec::new();
        state.save(&handle, &mut bytes)?;
        Ok(bytes)
    }

    /// Restores a state that [`Self::save`] gave.
    pub fn load(&mut self, mut bytes: &[u8]) -> Result<()> {
        let (state, handle) = self.extension::<PluginState>()?;
        Ok(state.load(&handle, &mut bytes)?)
    }

    /// Gives the Gate a learnt drum. That is no parameter, so it goes by way of the plugin's state.
    pub fn set_drum(&mut self, examples: &[Example]) -> Result<()> {
        // A state is JSON, after its length.
        let saved = self.save()?;
        let json = saved.get(size_of::<u64>()..).context("the plugin's state is empty")?;
        let mut state: Value = serde_json::from_slice(json)?;
        let fields = state.get_mut("fields").and_then(Value::as_object_mut);
        let fields = fields.context("the plugin's state has no fields")?;
        fields.insert("format".to_owned(), drum_text::STATE_FORMAT.into());
        fields.insert(drum_text::STATE_FIELD.to_owned(), drum_text::to_text(examples).into());
        let json = serde_json::to_vec(&state)?;
        self.load(&[&(json.len() as u64).to_le_bytes(), json.as_slice()].concat())
    }

    /// Tells the plugin that this is an offline render, in which it may take its time. Call this
    /// before activation.
    pub fn go_offline(&mut self) -> Result<()> {
        let (render, handle) = self.extension::<PluginRender>()?;
        Ok(render.set(&handle, RenderMode::Offline)?)
    }

    /// The latency in samples. The plugin must be active.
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
        self.select_layout(channels)?;
        let config = PluginAudioConfiguration {
            sample_rate,
            min_frames_count: 1,
            max_frames_count: max_block as u32,
        };
        let stopped = self
            .instance
            .activate(|_, _| (), config)
            .with_context(|| format!("the plugin cannot run at {sample_rate} Hz"))?;
        let has_main_input = self.manifest.duty != Duty::Instrument;
        let params = self.params.clone();
        Processor::start(stopped, params, has_main_input, sample_rate, channels, max_block)
    }

    /// Selects the first of the plugin's bus layouts whose main output has `channels` channels.
    fn select_layout(&mut self, channels: usize) -> Result<()> {
        let (layouts, handle) = self.extension::<PluginAudioPortsConfig>()?;
        for index in 0..layouts.count(&handle) {
            let mut buffer = AudioPortsConfigBuffer::new();
            if let Some(layout) = layouts.get(&handle, index, &mut buffer)
                && let Some(output) = layout.main_output
                && output.channel_count as usize == channels
            {
                layouts.select(&handle, layout.id)?;
                return Ok(());
            }
        }
        bail!("the plugin cannot take {channels} channels")
    }

    /// Stops the `processor` that [`Self::activate`] gave.
    pub fn deactivate(&mut self, processor: Processor) {
        self.instance.deactivate(processor.stop());
    }

    /// Lets the plugin do what it has put off for the main thread.
    pub fn idle(&mut self) {
        self.instance.call_on_main_thread_callback();
    }
}
